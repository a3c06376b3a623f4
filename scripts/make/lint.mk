# SPDX-License-Identifier: GPL-2.0-or-later

FILES ?= $(shell find agent kmod selftests -type f)
C_FILES = $(filter-out uapi/%,$(filter %.c %.h,$(FILES)))
USER_SRC = $(filter-out kmod/% selftests/bench/rig/%,$(filter %.c,$(C_FILES)))

# scripts_of INTERPRETER: by their first lines, as most have no suffix.
scripts_of = $(shell find .ci docs/man scripts selftests uapi -type f ! -name '*.pyc' \
	-exec awk '/^\043!.*$(1)/ { print FILENAME } { nextfile }' {} +)
SHELL_FILES = $(sort $(call scripts_of,sh) $(shell find docs scripts selftests -name '*.sh') \
	$(wildcard dist/*.bash))
PYTHON_PROGRAMS = $(call scripts_of,python)
PYTHON_MODULES = $(shell find scripts -name '*.py')

LINTS := $(addprefix lint-,format shell python uapi kmod checkpatch layers tidy)

.PHONY: format lint $(LINTS)
format:
	$(Q)clang-format -i $(C_FILES) </dev/null

lint:
	$(Q)scripts/deps lint
	$(Q)$(MAKE) -k -j$$(nproc) --output-sync $(LINTS)

lint-format:
	$(call say,LINT,clang-format)
	$(Q)clang-format --dry-run -Werror $(C_FILES) </dev/null

lint-shell:
	$(call say,LINT,shellcheck and assertions)
	$(Q)scripts/lint-assertions $(filter selftests/%,$(SHELL_FILES))
	$(Q)shellcheck $(SHELL_FILES)

lint-python:
	$(call say,LINT,flake8 and mypy)
	$(Q)flake8 --max-line-length 100 $(PYTHON_PROGRAMS) $(PYTHON_MODULES)
	$(Q)mypy --strict --scripts-are-modules \
		--cache-dir build/mypy $(PYTHON_PROGRAMS) $(PYTHON_MODULES)

lint-uapi:
	$(call say,LINT,generated files)
	$(Q)uapi/generate --check

# Kbuild goes on after sparse has complained, so any output is a failure.
# quiet_kmod KERNEL,KBUILD-ARGUMENTS
define quiet_kmod
$(Q)set -e; kdir=$$(scripts/kernel $(1))/build; \
output=$$(scripts/kmod "$$kdir" build/lint/kmod-$(1) -s W=1 $(2) 2>&1) && \
	[ -z "$$output" ] || { echo "$$output"; exit 1; }
endef

# The lab's builds, the newest kernel's among them, fail at any warning too.
lint-kmod: rig
	$(call say,LINT,sparse and W=1)
	$(call quiet_kmod,6.1,C=2 KCFLAGS=-g0)
	$(call quiet_kmod,6.12,C=2)
	$(call quiet_kmod,arm64,ARCH=arm64 CROSS_COMPILE=aarch64-linux-gnu- KCFLAGS=-g0 \
		CONFIG_DEBUG_INFO_BTF_MODULES=)

CHECKPATCH = "$$(scripts/kernel source)/scripts/checkpatch.pl" --no-tree --strict \
	--quiet --terse --file
lint-checkpatch:
	$(call say,LINT,checkpatch)
	$(Q)$(CHECKPATCH) Kconfig kmod/Kbuild kmod/*.[ch] kmod/compat/*/*.h uapi/linux/*.h \
		selftests/bench/rig/*.c

lint-layers: $(call san,$(AGENT_SRC))
	$(call say,LINT,layers)
	$(Q)scripts/layers $^

lint-tidy: $$(patsubst %.c,build/lint/%.tidy,$$(USER_SRC))

# The object stands for the headers, and brings in the compiler's warnings.
build/lint/%.tidy: %.c build/san/%.o .clang-tidy
	$(call say,TIDY,$<)
	@mkdir -p $(@D)
	$(Q)clang-tidy --quiet $< -- $(BASE_CFLAGS) $(TEST_CFLAGS) >$@.log 2>&1 || \
		{ cat $@.log; exit 1; }
	@mv $@.log $@
