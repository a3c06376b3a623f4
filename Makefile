# SPDX-License-Identifier: GPL-2.0-or-later
#
# One non-recursive build. Sources are found by their place in the tree, so a
# new file needs no change here. docs/testing.md lists the targets.

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
.SECONDARY:
.SECONDEXPANSION:

# V=1 shows whole commands.
Q := $(if $(V),,@)
say = $(if $(V),,@printf '  %-7s %s\n' '$(1)' '$(2)')

.PHONY: all clean
all: programs

include scripts/make/programs.mk
include scripts/make/fuzz.mk
include scripts/make/install.mk
include scripts/make/kmod.mk
include scripts/make/lint.mk
include scripts/make/test.mk
include scripts/make/bench.mk

clean:
	rm -rf build
