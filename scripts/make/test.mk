# SPDX-License-Identifier: GPL-2.0-or-later
#
# These first get what they lack, and only then start the build.
# TESTS="NAME..." chooses tests by a part of their file names, and SUITE a Debian.

ON_DEBIAN = scripts/debian $(SUITE:%=--suite %)
# What depends on the kernel, and on a suite's FRR, systemd or packaging tools.
SUITE_TESTS := kmod_ firewall multicast frr protector_ manual install xdp

.PHONY: demo check test test-suite test-debug
demo:
	$(Q)$(ON_DEBIAN) lab scripts/demo

check:
	$(Q)$(ON_DEBIAN) check scripts/test --no-guest $(TESTS)

test:
	$(Q)$(ON_DEBIAN) test scripts/test $(TESTS)

# Debian 12's DKMS has no compiler for the newest kernel.
test-suite:
	$(Q)scripts/test --suite $(or $(SUITE),trixie) \
		--kernel $(if $(filter bookworm,$(SUITE)),6.12,newest) $(or $(TESTS),$(SUITE_TESTS))

test-debug:
	$(Q)$(ON_DEBIAN) debug scripts/kernel debug >/dev/null
	$(Q)$(ON_DEBIAN) debug make -s tools
	$(Q)$(ON_DEBIAN) debug selftests/kbuild/in_tree.sh
	$(Q)$(ON_DEBIAN) debug scripts/test --kernel debug $(or $(TESTS),kmod_)
