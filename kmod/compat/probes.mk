# SPDX-License-Identifier: GPL-2.0-only
#
# What the kernel's headers offer. Its version would not tell, since stable and
# enterprise kernels take features from later ones.

# probe NAME,HEADER,REGEX: defines MPP_HAVE_NAME if a line of the header matches.
probe = $(shell grep -qsE '$(3)' $(srctree)/include/$(2) && echo -DMPP_HAVE_$(1))

ccflags-y := $(ccflags-y) \
	$(call probe,BH_WORK,linux/workqueue.h,\<system_bh_wq;) \
	$(call probe,GENL_INFO_DUMP,net/genetlink.h,\<genl_info_dump\>) \
	$(call probe,GENL_SPLIT_OPS,net/genetlink.h,^struct genl_split_ops \{) \
	$(call probe,GSO_H,net/gso.h,.) \
	$(call probe,HRTIMER_SETUP,linux/hrtimer.h,void hrtimer_setup\>) \
	$(call probe,LLTX_FIELD,linux/netdevice.h,\<lltx:1;) \
	$(call probe,SHA1,crypto/sha1.h,^void sha1\>)
