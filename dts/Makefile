# SPDX-License-Identifier: GPL-2.0-only
# The Raspberry Pi overlays: "make -C dts O=FOLDER". No kernel tree is needed.

O ?= .
DTC ?= dtc
CPP = cpp

overlays := $(patsubst %-overlay.dts,$(O)/%.dtbo,$(wildcard *-overlay.dts))

# dtc takes a __dormant__ fragment for a device, and an RGB LED has the unit
# address of an LED that it disables.
checks := -Wno-unit_address_vs_reg -Wno-unique_unit_address -Wunique_unit_address_if_enabled

.PHONY: all clean
.DELETE_ON_ERROR:

all: $(overlays)

# Without -@ there are no symbols, which would clash when an overlay is loaded twice.
$(O)/%.dtbo: %-overlay.dts $(wildcard *.dtsi) Makefile
	@mkdir -p $(@D)
	$(CPP) -nostdinc -undef -x assembler-with-cpp -o $@.tmp $<
	$(DTC) $(checks) -I dts -O dtb -o $@ $@.tmp
	@rm $@.tmp

clean:
	rm -f $(overlays) $(overlays:=.tmp)
