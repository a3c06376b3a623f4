# SPDX-License-Identifier: GPL-2.0-or-later
#
# The module. Kconfig options are make variables: make kmod CONFIG_NAME=VALUE.

KDIR ?= /lib/modules/$(shell uname -r)/build
KMOD_TARGETS := $(addprefix kmod-,6.1 6.12 rt debug)
KMOD_OPTIONS = $(foreach name,$(filter CONFIG_MPLS_PROTECT_%,$(.VARIABLES)), \
	'$(name)=$($(name))')

# Kbuild takes a second to find nothing to do, and every start of a guest asks.
# The stamp names the kernel, options and files of the last build instead.
KMOD_INPUTS := Kconfig scripts/kmod \
	$(shell find kmod uapi -type f 2>/dev/null | sort)

# build_kmod SHELL-WORD-FOR-KDIR,OUT
define build_kmod
$(Q)set -e; kdir=$(1); \
stamp=$$(echo "$$kdir" $(KMOD_OPTIONS); cat $(KMOD_INPUTS) | cksum; \
	cksum "$$kdir/Module.symvers" 2>&1 || true); \
if [ "$$stamp" != "$$(cat $(2)/.stamp 2>/dev/null)" ] || \
   [ ! -e $(2)/kmod/mpls_protect.ko ]; then \
	printf '  %-7s %s\n' KBUILD $(2)/kmod/mpls_protect.ko; \
	rm -f $(2)/.stamp; \
	scripts/kmod "$$kdir" $(2) $(KMOD_OPTIONS) $(if $(V),V=1,-s); \
	echo "$$stamp" >$(2)/.stamp; \
fi
endef

.PHONY: kmod kmod-newest $(KMOD_TARGETS)
kmod:
	$(call build_kmod,'$(KDIR)',build/kmod)

$(KMOD_TARGETS): kmod-%:
	$(call build_kmod,$$(scripts/kernel $*)/build,build/$@)

# The newest kernel's compiler and tools are Debian 13's, and do not run on 12.
ON_BOOKWORM = $(filter bookworm,$(shell bash -c '. scripts/lab/archive.sh && this_suite'))

kmod-newest:
ifeq ($(ON_BOOKWORM),)
	$(call build_kmod,$$(scripts/kernel newest)/build,build/$@)
else
	$(Q)scripts/debian --suite trixie lab make -s $@
	$(Q)ln -sfn trixie/$@ build/$@
endif
