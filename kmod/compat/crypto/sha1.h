/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_COMPAT_CRYPTO_SHA1_H
#define MPP_COMPAT_CRYPTO_SHA1_H

#include_next <crypto/sha1.h>

#ifndef MPP_HAVE_SHA1
#include <linux/build_bug.h>
#include <linux/string.h>
#include <asm/byteorder.h>

#define MPP_SHA1_END_MARK 0x80

/* Only for a constant length that fits one block with its padding. */
static __always_inline void sha1(const u8 *data, size_t len, u8 *digest)
{
	u32 state[SHA1_DIGEST_WORDS], workspace[SHA1_WORKSPACE_WORDS];
	struct {
		u8 text[SHA1_BLOCK_SIZE - sizeof(__be64)];
		__be64 bits;
	} block = { .bits = cpu_to_be64(len * 8) };
	__be32 result[SHA1_DIGEST_WORDS];

	BUILD_BUG_ON(len >= sizeof(block.text));
	memcpy(block.text, data, len);
	block.text[len] = MPP_SHA1_END_MARK;
	sha1_init(state);
	sha1_transform(state, (const char *)&block, workspace);
	cpu_to_be32_array(result, state, SHA1_DIGEST_WORDS);
	memcpy(digest, result, sizeof(result));

	memzero_explicit(&block, sizeof(block));
	memzero_explicit(workspace, sizeof(workspace));
}
#endif

#endif
