# SPDX-License-Identifier: GPL-2.0-or-later
#
# For the kernel's kselftest framework, which runs the tests on this machine:
#
#   make -C selftests/netns KSFT_DIR=LINUX/tools/testing/selftests run_tests
#
# "make test" at the top of the tree runs the same scripts in the lab's guests.

KSFT_DIR ?= ..

TEST_PROGS := $(wildcard *.sh)
TEST_FILES := lib settings

all: programs

include $(KSFT_DIR)/lib.mk

.PHONY: programs
programs:
	$(MAKE) -C ../.. programs tools
