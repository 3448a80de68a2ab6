# SPDX-License-Identifier: GPL-2.0-only

KDIR ?= /lib/modules/$(shell uname -r)/build
KERNEL ?= 6.12
DURATION ?= 600
SEED ?= 1
RIG = PYTHONPATH='$(CURDIR)/tools' python3 -B -m rig
INSTALLER = DESTDIR='$(DESTDIR)' sh packaging/install.sh

.PHONY: modules clean install install-dkms uninstall deb
.PHONY: test stress demo shell bench picture coverage lint docs

modules:
	@test -f '$(KDIR)/Makefile' || { \
		echo "$(KDIR) has no kernel headers: install them, or give KDIR=" >&2; exit 1; }
	$(MAKE) -C '$(KDIR)' M='$(CURDIR)' modules

clean:
	rm -rf build
	if test -f '$(KDIR)/Makefile'; then $(MAKE) -C '$(KDIR)' M='$(CURDIR)' clean; fi

install: modules
	@$(INSTALLER) module '$(KDIR)'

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
	cp -R --parents debian dkms.conf Kbuild drivers dts packaging Documentation build/deb/source
	cd build/deb/source && MAKEFLAGS= dpkg-buildpackage --build=binary --no-sign
	@ls build/deb/*.deb

test:
	@$(RIG) test --kernel='$(KERNEL)' --test='$(TEST)'

stress:
	@$(RIG) stress --seconds='$(DURATION)' --seed='$(SEED)'

demo shell bench picture coverage lint docs:
	@$(RIG) $@
