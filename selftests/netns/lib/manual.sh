# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# A configuration in the manual opens with "```conf NAME". The name is a file in
# docs/examples/ of which it is an excerpt, or a word by which a test asks for it
# here. selftests/docs.sh sees that each has one or the other.

# manual_block PAGE NAME [NUMBER]: the first block of that name, or a later one.
manual_block()
{
	awk -v opening="\`\`\`conf $2" -v number="${3:-1}" '
		/^```/ { inside = $0 == opening && ++seen == number; next }
		inside { print; found = 1 }
		END { exit !found }' "$TOP_DIR/docs/$1" || fail "docs/$1 has no block named $2"
}

# is_excerpt TEXT FILE: the file has its lines and statements, in that order.
is_excerpt()
{
	awk '
		{
			sub(/^[ \t]*[#!].*/, "")
			gsub(/[;{}]/, "&\n")
			count = split($0, parts, "\n")
			for (i = 1; i <= count; i++) {
				$0 = parts[i]
				if (!NF)
					continue
				$1 = $1
				if (FILENAME == "-")
					wanted[total++] = $0
				else if ($0 == wanted[found + 0])
					found++
			}
		}
		END {
			if (found < total)
				print FILENAME " lacks: " wanted[found + 0]
			exit found < total
		}' - "$2" <<<"$1" >&2
}

# manual_shows PAGE NAME FILE: that block is an excerpt of what the test runs.
manual_shows()
{
	local block

	block=$(manual_block "$1" "$2") && is_excerpt "$block" "$3"
}
