# SPDX-License-Identifier: GPL-2.0-only
#
# What the kernel's headers offer. Its version would not tell, since stable and
# enterprise kernels take features from later ones.

# probe NAME,HEADER,REGEX: defines MPP_HAVE_NAME if a line of the header matches.
probe = $(shell grep -qsE '$(3)' $(srctree)/include/$(2) && echo -DMPP_HAVE_$(1))

ccflags-y := $(ccflags-y) \
	$(call probe,BH_WORK,linux/workqueue.h,\<system_bh_wq;) \
	$(call probe,DSCP_MATCH,net/ip_fib.h,\<fib_dscp_masked_match\>) \
	$(call probe,DSTATS,linux/netdevice.h,\<dev_dstats_tx_add\>) \
	$(call probe,FLOWI_DSCP,net/flow.h,\<flowi4_dscp\>) \
	$(call probe,GENL_INFO_DUMP,net/genetlink.h,\<genl_info_dump\>) \
	$(call probe,GENL_SPLIT_OPS,net/genetlink.h,^struct genl_split_ops \{) \
	$(call probe,GSO_H,net/gso.h,.) \
	$(call probe,HRTIMER_SETUP,linux/hrtimer.h,void hrtimer_setup\>) \
	$(call probe,LLTX_FIELD,linux/netdevice.h,\<lltx:1;) \
	$(call probe,RPS_H,net/rps.h,.) \
	$(call probe,RX_QUEUE_H,net/netdev_rx_queue.h,.) \
	$(call probe,SHA1,crypto/sha1.h,^void sha1\>) \
	$(call probe,TCX,linux/netdevice.h,\<tcx_egress;)

# XDP calls the module through a kfunc, which is found by the module's type information.
MPP_XDP := $(if $(call probe,KFUNCS,linux/btf_ids.h,\<BTF_KFUNCS_START\>),$(CONFIG_DEBUG_INFO_BTF_MODULES))
