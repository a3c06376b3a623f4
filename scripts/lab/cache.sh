# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# The cache, which holds the lab's kernels and Debian roots.

export MPLS_PROTECT_CACHE=${MPLS_PROTECT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/mpls-protect}

# provide NAME RECIPE COMMAND...: runs COMMAND in an empty directory, unless an
# earlier run finished, and prints the directory. A changed RECIPE gets one of its
# own, so nothing changes under a guest that is running.
provide()
(
	set -e
	[[ $MPLS_PROTECT_CACHE =~ ^/[[:alnum:]/._+@-]+$ ]] ||
		die "Kbuild cannot work in '$MPLS_PROTECT_CACHE';" \
			"set MPLS_PROTECT_CACHE to a plain absolute path"
	dir=$MPLS_PROTECT_CACHE/$1-$(sha256sum <<<"$2" | cut -c1-8)
	if [ ! -e "$dir/.complete" ]; then
		mkdir -p "$MPLS_PROTECT_CACHE"
		exec 9>"$dir.lock"
		flock -n 9 || {
			echo "Waiting for another process to finish $dir" >&2
			flock 9
		}
	fi
	if [ ! -e "$dir/.complete" ]; then
		rm -rf "$dir"
		mkdir "$dir"
		cd "$dir"
		"${@:3}" >&2
		touch .complete
	fi
	echo "$dir"
)
