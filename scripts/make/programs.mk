# SPDX-License-Identifier: GPL-2.0-or-later
#
# Everything that runs in user space. Objects are compiled twice: into
# build/obj for the programs, and with sanitizers into build/san for the tests.

CFLAGS ?= -O2 -g
PKG_CONFIG ?= pkg-config

WARNINGS := -Wall -Wextra -Werror -Wno-unused-parameter -Wmissing-prototypes \
	-Wstrict-prototypes
SANITIZE := -O1 -fsanitize=address,undefined -fno-sanitize-recover=all \
	-fno-omit-frame-pointer

# pkg-config runs on first use, so that "make test" can install it beforehand.
PACKAGES := libnl-genl-3.0 libmnl jansson libbsd smartcols gnutls libcap libsystemd libbpf
cflags = $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(1)))
PKG_CFLAGS = $(eval PKG_CFLAGS := $(call cflags,$(PACKAGES)))$(PKG_CFLAGS)
libs = $(shell $(PKG_CONFIG) --libs $(1))

BASE_CFLAGS = -std=gnu11 -D_GNU_SOURCE -Iagent -Iuapi $(PKG_CFLAGS) $(WARNINGS)
TEST_CFLAGS := -Iselftests -Iselftests/unit -DCHECK_INVARIANTS
AGENT_LIBS = $(call libs,$(PACKAGES)) -lev -lm -pthread
CLI_LIBS = $(AGENT_LIBS) $(call libs,libpcap)
TOOL_LIBS = $(call libs,libnl-genl-3.0 libmnl jansson libbsd) -lm

AGENT_SRC := $(sort $(shell find agent -name '*.c'))
DAEMON_SRC := $(filter agent/daemon/%,$(AGENT_SRC))
CLI_SRC := $(filter agent/cli/% agent/decode/%,$(AGENT_SRC))
LIB_SRC := $(filter-out $(DAEMON_SRC) $(CLI_SRC),$(AGENT_SRC))
UNIT_SRC := $(wildcard selftests/unit/*_test.c)
SIM_SRC := $(wildcard selftests/sim/*_test.c)
UNIT_HARNESS := $(filter-out $(UNIT_SRC),$(wildcard selftests/unit/*.c))
SIM_HARNESS := $(filter-out $(SIM_SRC),$(wildcard selftests/sim/*.c))
TOOL_DIR := selftests/netns/tools
PLUGIN_SRC := $(TOOL_DIR)/recorder.c $(TOOL_DIR)/run_in.c
TOOL_SRC := $(filter-out $(PLUGIN_SRC), \
	$(wildcard $(TOOL_DIR)/*.c $(TOOL_DIR)/*/*.c))

PROGRAMS := $(if $(DAEMON_SRC),build/bin/rsvpted) \
	$(if $(CLI_SRC),build/bin/rsvpctl)
TOOLS := $(addprefix build/tools/,$(sort $(foreach file, \
	$(TOOL_SRC:$(TOOL_DIR)/%.c=%),$(firstword $(subst /, ,$(file))))))
PLUGINS := $(PLUGIN_SRC:$(TOOL_DIR)/%.c=build/tools/%.so)
UNIT_TESTS := $(UNIT_SRC:selftests/unit/%.c=build/test/%)
SIM_TESTS := $(SIM_SRC:selftests/sim/%.c=build/test/%)

obj = $(patsubst %.c,build/obj/%.o,$(1))
san = $(patsubst %.c,build/san/%.o,$(1))

define link
$(call say,LD,$@)
@mkdir -p $(@D)
$(Q)$(CC) $(CFLAGS) $(LDFLAGS) -Wl,--as-needed -o $@ $^ $(1)
endef

define compile
$(call say,CC,$@)
@mkdir -p $(@D)
$(Q)$(CC) $(BASE_CFLAGS) $(CPPFLAGS) $(CFLAGS) $(1) -MMD -MP -c -o $@ $<
endef

.PHONY: programs tools test-programs
programs: $(PROGRAMS)
tools: $(TOOLS) $(PLUGINS)
test-programs: $(UNIT_TESTS) $(SIM_TESTS)

build/obj/%.o: %.c scripts/make/programs.mk
	$(call compile)

build/san/%.o: %.c scripts/make/programs.mk
	$(call compile,$(TEST_CFLAGS) $(SANITIZE))

build/obj/libagent.a: $(call obj,$(LIB_SRC))

# Tests may call into either program: everything but main() is there for them,
# and so is the encoder that checks "rsvpctl decode".
TESTED_SRC := $(LIB_SRC) $(filter-out %/main.c,$(DAEMON_SRC) $(CLI_SRC)) \
	selftests/decode/encode.c
build/san/libagent.a: $(call san,$(TESTED_SRC))

# Appended to an empty archive, since two folders may use one file name.
build/%/libagent.a:
	$(call say,AR,$@)
	@mkdir -p $(@D)
	$(Q)rm -f $@ && $(AR) qcs $@ $^

build/bin/rsvpted: $(call obj,$(DAEMON_SRC)) build/obj/libagent.a
	$(call link,$(AGENT_LIBS))

build/bin/rsvpctl: $(call obj,$(CLI_SRC)) build/obj/libagent.a
	$(call link,$(CLI_LIBS))

$(TOOLS): build/tools/%: \
		$$(call obj,$$(wildcard $(TOOL_DIR)/$$*.c $(TOOL_DIR)/$$*/*.c))
	$(call link,$(TOOL_LIBS))

# Lint compiles it too.
$(foreach tree,obj san lint,build/$(tree)/$(TOOL_DIR)/run_in.%): \
	BASE_CFLAGS += $(call cflags,bash)
$(call obj,$(PLUGIN_SRC)): override CFLAGS += -fPIC
$(PLUGINS): build/tools/%.so: build/obj/$(TOOL_DIR)/%.o
	$(call link,-shared)

$(UNIT_TESTS): build/test/%: build/san/selftests/unit/%.o \
		$(call san,$(UNIT_HARNESS)) build/san/libagent.a
	$(call link,$(SANITIZE) $(CLI_LIBS) $(call libs,check))

$(SIM_TESTS): build/test/%: build/san/selftests/sim/%.o \
		$(call san,$(SIM_HARNESS) $(UNIT_HARNESS)) build/san/libagent.a
	$(call link,$(SANITIZE) $(AGENT_LIBS) $(call libs,check))

-include $(shell find build/obj build/san -name '*.d' 2>/dev/null)
