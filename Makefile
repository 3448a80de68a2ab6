# SPDX-License-Identifier: GPL-2.0-only

KDIR ?= /lib/modules/$(shell uname -r)/build
KERNEL ?= 6.12
DURATION ?= 600
SEED ?= 1
RIG = PYTHONPATH='$(CURDIR)/tools' python3 -B -m rig

.PHONY: modules clean test stress demo shell bench picture coverage lint docs

modules:
	@test -f '$(KDIR)/Makefile' || { \
		echo "$(KDIR) has no kernel headers: install them, or give KDIR=" >&2; exit 1; }
	$(MAKE) -C '$(KDIR)' M='$(CURDIR)' modules

clean:
	rm -rf build
	if test -f '$(KDIR)/Makefile'; then $(MAKE) -C '$(KDIR)' M='$(CURDIR)' clean; fi

test:
	@$(RIG) test --kernel='$(KERNEL)' --test='$(TEST)'

stress:
	@$(RIG) stress --seconds='$(DURATION)' --seed='$(SEED)'

demo shell bench picture coverage lint docs:
	@$(RIG) $@
