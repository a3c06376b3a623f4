# SPDX-License-Identifier: GPL-2.0-or-later
#
# Each fuzz target is built twice: by clang with libFuzzer into build/fuzz, and
# like the other tests into build/test, where it replays its seeds and finds.

FUZZ_CC ?= clang
FUZZ_SRC := $(wildcard selftests/fuzz/*_fuzz.c)
FUZZ_NAMES := $(FUZZ_SRC:selftests/fuzz/%_fuzz.c=%)
FUZZ_TARGETS ?= $(FUZZ_NAMES)
FUZZ_SECONDS ?= 600
FUZZ_REPLAYS := $(FUZZ_NAMES:%=build/test/%_fuzz)

fuzz_parts = $(addprefix selftests/fuzz/,$(1) fuzz.c stand_ins.c)
fuzzed = $(patsubst %.c,build/fuzz/obj/%.o,$(1))

.PHONY: fuzz
fuzz:
	$(Q)scripts/deps fuzz
	$(Q)$(MAKE) -k $(FUZZ_TARGETS:%=fuzz-%)

$(FUZZ_NAMES:%=fuzz-%): fuzz-%: build/fuzz/%_fuzz
	$(call say,FUZZ,$*)
	@mkdir -p build/fuzz/corpus/$*
	$(Q)UBSAN_OPTIONS=print_stacktrace=1 FUZZ_CORPUS=build/fuzz/corpus/$* \
		$< build/fuzz/corpus/$* \
		-max_total_time=$(FUZZ_SECONDS) -timeout=60 -artifact_prefix=$<- \
		>$<.log 2>&1 || { grep -v '^#[0-9]' $<.log; exit 1; }
	@tail -n 1 $<.log

build/fuzz/%: override CC = $(FUZZ_CC)

# gcc's build is the judge of warnings.
build/fuzz/obj/%.o: %.c scripts/make/programs.mk
	$(call compile,$(TEST_CFLAGS) $(SANITIZE) -fsanitize=fuzzer-no-link -w)

# From an archive, a target takes only the parts that it uses.
build/fuzz/libagent.a: $(call fuzzed,$(TESTED_SRC) $(SIM_HARNESS))
build/san/sim/libagent.a: $(call san,$(TESTED_SRC) $(SIM_HARNESS))

build/fuzz/%_fuzz: $(call fuzzed,$(call fuzz_parts,%_fuzz.c libfuzzer.c)) \
		build/fuzz/libagent.a
	$(call link,$(SANITIZE) -fsanitize=fuzzer $(CLI_LIBS))

test-programs: $(FUZZ_REPLAYS)

$(FUZZ_REPLAYS): build/test/%: $(call san,$(call fuzz_parts,%.c replay.c)) \
		build/san/sim/libagent.a
	$(call link,$(SANITIZE) $(CLI_LIBS))

-include $(shell find build/fuzz/obj -name '*.d' 2>/dev/null)
