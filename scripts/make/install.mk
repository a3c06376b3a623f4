# SPDX-License-Identifier: GPL-2.0-or-later
#
# make install and make deb. docs/install.md says what goes where.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
SBINDIR ?= $(PREFIX)/sbin
DATADIR ?= $(PREFIX)/share
DOCDIR ?= $(DATADIR)/doc/rsvpted
UNITDIR ?= $(PREFIX)/lib/systemd/system
MODULES_LOAD_DIR ?= $(PREFIX)/lib/modules-load.d

# rsvpted and modprobe look in these places whatever the prefix.
INSTALLED_CONFIG := /etc/rsvpted/rsvpted.conf
MODULE_DIR = /lib/modules/$(KERNEL_RELEASE)/updates
KERNEL_RELEASE = $(shell sed -n 's/.*UTS_RELEASE "\(.*\)"/\1/p' \
	'$(KDIR)/include/generated/utsrelease.h')

MAN_PAGES := $(patsubst docs/%.scd,build/%,$(wildcard docs/man/*.scd))
MANUAL = $(shell find docs -type f ! -path 'docs/man/*')

# put MODE,FILE,PATH
define put
$(call say,INSTALL,$(3))
$(Q)install -D -m $(1) $(2) '$(DESTDIR)$(3)'

endef

put_man_page = $(call put,644,$(1),$(DATADIR)/man/man$(subst .,,$(suffix $(1)))/$(notdir $(1)))

.PHONY: man install install-agent install-module deb
man: $(MAN_PAGES)

build/man/%: docs/man/%.scd docs/man/expand $(wildcard docs/*.md)
	$(call say,SCDOC,$@)
	@mkdir -p $(@D)
	$(Q)docs/man/expand $< >$@.scd
	$(Q)scdoc <$@.scd >$@

install: install-agent install-module

install-agent: programs man
	$(call put,755,build/bin/rsvpted,$(SBINDIR)/rsvpted)
	$(call put,755,build/bin/rsvpctl,$(BINDIR)/rsvpctl)
	$(call put,644,dist/rsvpted.service,$(UNITDIR)/rsvpted.service)
	$(Q)sed -i 's|@BINDIR@|$(BINDIR)|; s|@SBINDIR@|$(SBINDIR)|' \
		'$(DESTDIR)$(UNITDIR)/rsvpted.service'
	$(foreach page,$(MAN_PAGES),$(call put_man_page,$(page)))
	$(call put,644,dist/rsvpctl.bash,$(DATADIR)/bash-completion/completions/rsvpctl)
	$(call put,644,dist/sero.lua,$(DATADIR)/rsvpted/sero.lua)
	$(call put,644,CHANGELOG.md,$(DOCDIR)/CHANGELOG.md)
	$(call say,INSTALL,$(DOCDIR))
	$(Q)set -e; for file in $(MANUAL:docs/%=%); do \
		install -D -m 644 docs/$$file '$(DESTDIR)$(DOCDIR)'/$$file; \
	done
	$(if $(shell test -e '$(DESTDIR)$(INSTALLED_CONFIG)' && echo yes), \
		$(call say,KEEP,$(INSTALLED_CONFIG)), \
		$(call put,644,dist/rsvpted.conf,$(INSTALLED_CONFIG)))

install-module: kmod
	$(call put,644,build/kmod/kmod/mpls_protect.ko,$(MODULE_DIR)/mpls_protect.ko)
	$(call put,644,dist/modules-load.conf,$(MODULES_LOAD_DIR)/mpls-protect.conf)
	$(if $(DESTDIR),,$(Q)PATH=$$PATH:/usr/sbin:/sbin depmod $(KERNEL_RELEASE))

# dpkg-buildpackage writes into the tree and beside it, so it gets a copy. The
# variables of this make must not reach the one that debian/rules starts.
deb:
	$(Q)scripts/deps deb
	$(Q)rm -rf build/deb
	$(Q)mkdir -p build/deb/source
	$(Q)cp -R $(filter-out build,$(wildcard *)) build/deb/source
	$(Q)cd build/deb/source && env -u MAKEFLAGS -u MAKELEVEL \
		dpkg-buildpackage --build=binary --no-sign
	$(Q)rm -rf build/deb/source
