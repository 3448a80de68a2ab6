# SPDX-License-Identifier: GPL-2.0-only
# The Raspberry Pi overlays: "make -C dts O=FOLDER". No kernel tree is needed.
# FOLDER gets the usual build, and a folder for each other that buses.dtsi explains.

O ?= .
DTC ?= dtc
CPP = cpp

sources := $(wildcard *.dtsi) Makefile
files := $(patsubst %-overlay.dts,%.dtbo,$(wildcard *-overlay.dts))
overlays := $(addprefix $(O)/,$(files) $(files:%=downstream/%) $(files:%=rp1/%))

# dtc takes a __dormant__ fragment for a device, and an RGB LED has the unit
# address of an LED that it disables.
checks := -Wno-unit_address_vs_reg -Wno-unique_unit_address -Wunique_unit_address_if_enabled

.PHONY: all clean
.DELETE_ON_ERROR:

all: $(overlays)

# Without -@ there are no symbols, which would clash when an overlay is loaded twice.
# The Pi's dtoverlay leaves parameters 4 KiB to grow in, and -p gives them more.
define build
@mkdir -p $(@D)
$(CPP) -nostdinc -undef -x assembler-with-cpp -DBUILD=$(1) -o $@.tmp $<
$(DTC) $(checks) -p 4096 -I dts -O dtb -o $@ $@.tmp
@rm $@.tmp
endef

$(O)/%.dtbo: %-overlay.dts $(sources)
	$(call build,common)

$(O)/downstream/%.dtbo: %-overlay.dts $(sources)
	$(call build,downstream)

$(O)/rp1/%.dtbo: %-overlay.dts $(sources)
	$(call build,rp1)

clean:
	rm -f $(overlays) $(overlays:=.tmp)
