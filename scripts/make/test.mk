# SPDX-License-Identifier: GPL-2.0-or-later
#
# These first install what they lack, and only then start the build.
# TESTS="NAME..." chooses tests by a part of their file names.

.PHONY: demo check test test-debug
demo:
	$(Q)scripts/deps lab
	$(Q)scripts/demo

check:
	$(Q)scripts/deps check
	$(Q)scripts/test --no-guest $(TESTS)

test:
	$(Q)scripts/deps test
	$(Q)scripts/test $(TESTS)

test-debug:
	$(Q)scripts/deps debug
	$(Q)scripts/kernel debug >/dev/null
	$(Q)selftests/kbuild/in_tree.sh
	$(Q)scripts/test --kernel debug $(or $(TESTS),kmod_)
