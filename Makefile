# SPDX-License-Identifier: GPL-2.0-only

# Yocto says KERNEL_SRC. Its O= and its tools reach the kernel's Makefile by themselves.
KERNEL_SRC ?= /lib/modules/$(shell uname -r)/build
KDIR ?= $(KERNEL_SRC)
KERNEL ?= 6.12
DURATION ?= 600
SEED ?= 1
# It counts only on the command line: other tools put this name in the environment.
CONTAINER =
# The system's Python before a virtual environment's, which lacks the system's modules.
RIG = PYTHONPATH="$$PWD/tools" $(or $(wildcard /usr/bin/python3),python3) -B -X utf8 -m rig
INSTALLER = DESTDIR='$(DESTDIR)' sh packaging/install.sh
KBUILD = $(MAKE) -C '$(KDIR)' M='$(CURDIR)'
# As for the kernel, O= counts only on the command line, and from the kernel's source.
KOUT = $(if $(filter command,$(origin O)),$(if $(filter /%,$(O)),,$(KDIR)/)$(O),$(KDIR))

# The rig reads these from the environment. make would expand a $ in them on the way.
SHELL_VARIABLES = CONFIG DTS FILES PACKAGES RULES STRICT
$(foreach name,$(SHELL_VARIABLES),$(if $(value $(name)), \
	$(eval override export $(name) := $$(value $(name)))))

# What kbuild cannot take in a path. Its own complaint would not say so.
UNFIT = $(if $(word 2,$(CURDIR)),a space,$(findstring :,$(CURDIR))$(findstring %,$(CURDIR)))

.PHONY: modules modules_install patch clean install install-dkms uninstall deb
.PHONY: help test stress demo shell bench picture coverage lint docs

modules modules_install:
	$(if $(UNFIT),$(error "$(CURDIR)" has $(UNFIT) in its path, \
		which the kernel's build system cannot take: move the checkout))
	$(if $(and $(filter %install,$(MAKECMDGOALS)),$(word 2,$(DESTDIR))), \
		$(error DESTDIR has a space in it, which the kernel's build system cannot take))
	@test -f '$(KDIR)/Makefile' || { packaging/check-word-size && \
		echo "$(KDIR) has no kernel headers: install them, or give KDIR=" && \
		packaging/explain-headers '$(KDIR)'; exit 1; } >&2
	$(KBUILD) $(if $(INSTALL_MOD_PATH),,$(if $(DESTDIR),INSTALL_MOD_PATH='$(abspath $(DESTDIR))')) $@

patch:
	@sh packaging/kernel-patch.sh '$(LINUX)' build/leds-pca95xx.patch

clean:
	rm -rf build
	$(if $(UNFIT),,if test -f '$(KDIR)/Makefile'; then $(KBUILD) clean; fi)

install: modules
	@$(INSTALLER) module '$(KOUT)'

install-dkms:
	@$(INSTALLER) dkms

uninstall:
	@$(INSTALLER) uninstall

# From a copy, because dpkg-buildpackage writes into the sources and beside them.
deb:
	@command -v dpkg-buildpackage >/dev/null || { \
		echo "error: dpkg-buildpackage is missing (Debian has it in dpkg-dev)" >&2; exit 1; }
	rm -rf build/deb
	mkdir -p build/deb/source
	cp -R --parents debian dkms.conf Kbuild drivers dts packaging tools/pca95xx-check* \
		Documentation build/deb/source
	cd build/deb/source && MAKEFLAGS= dpkg-buildpackage --build=binary --no-sign
	@ls build/deb/*.deb

define HELP
With no hardware, on an emulated Raspberry Pi:
  demo             blink LEDs, and show every byte on the bus
  shell            a prompt, with the LEDs on screen
                     CONFIG=config.txt  your panel, as on a Raspberry Pi
                     DTS=board.dts      or as a device tree
                     FILES=path         your own files and programs
                     PACKAGES='a b'     Debian's packages, for the guest
                     RULES=udev.rules   your udev rules
                     STRICT=1           fail on a mistake in the panel
For this machine:
  modules          build the driver; the default  [KDIR=kernel-headers]
  install-dkms     install the driver for every kernel, and the overlays
  install          the same, for one kernel and without DKMS
  modules_install  install only the module
  uninstall        undo install or install-dkms
  deb              build the Debian package
  patch            write a patch for a kernel tree  LINUX=tree
  clean            remove what was built here
For developers:
  test             run the tests  [KERNEL=6.1|all TEST=suite:case]
  lint             run the linters  [CHECK=one]
  stress           many users and faults at once  [DURATION=seconds SEED=n]
  coverage         list the driver's lines that no test runs
  bench            compare with the in-tree driver  [PART=driver|tools]
  picture          draw the README's pictures again
  docs             build the manual in build/html
Not on Debian 12 or 13? Add CONTAINER=podman or CONTAINER=docker to demo, shell or test.
endef

help:
	@:$(info $(HELP))

test:
	@$(RIG) test --kernel='$(KERNEL)' --test='$(TEST)'

stress:
	@$(RIG) stress --seconds='$(DURATION)' --seed='$(SEED)'

demo shell bench picture coverage lint docs:
	@$(RIG) $@
