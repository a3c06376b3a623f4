# SPDX-License-Identifier: GPL-2.0-or-later
#
# docs/internals/benchmark.md describes ONLY, ON and LSPS.

.PHONY: bench
bench:
	$(Q)scripts/deps bench
	$(Q)$(if $(filter host,$(ON)),$(MAKE) programs tools kmod)
	$(Q)selftests/bench/run $(ON:%=--on %) $(LSPS:%=--lsps %) $(ONLY)
