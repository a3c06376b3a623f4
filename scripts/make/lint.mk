# SPDX-License-Identifier: GPL-2.0-or-later

FILES ?= $(shell find $(wildcard agent kmod selftests) -type f)

.PHONY: format
format:
	$(Q)clang-format -i $(filter-out uapi/%,$(filter %.c %.h,$(FILES))) </dev/null
