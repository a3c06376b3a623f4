# SPDX-License-Identifier: GPL-2.0-or-later
#
# docs/internals/benchmark.md describes ONLY, ON and LSPS.

RIG_KDIR = $(if $(filter host,$(ON)),$(KDIR),$$(scripts/kernel 6.12)/build)

.PHONY: bench rig
bench:
	$(Q)scripts/deps bench
	$(Q)$(MAKE) rig $(if $(filter host,$(ON)),programs tools kmod)
	$(Q)selftests/bench/run $(ON:%=--on %) $(LSPS:%=--lsps %) $(ONLY)

# Kbuild writes objects beside their sources.
rig:
	$(call say,KBUILD,build/rig/mpls_rig.ko)
	@mkdir -p build/rig
	$(Q)cp -u selftests/bench/rig/* build/rig/
	$(Q)MAKEFLAGS= $(MAKE) -s -C "$(RIG_KDIR)" M="$(CURDIR)/build/rig" W=1 KCFLAGS=-Werror \
		CONFIG_DEBUG_INFO_BTF_MODULES= modules
