# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# tshark with the dissector in $DISSECTOR. Source it after lib.sh.

# dissect CAPTURE OPTION...: Wireshark may refuse Lua to root, so root becomes
# nobody. It then gets its files through a folder that anyone may read.
dissect()
{
	local folder user=() status=0

	[ "$EUID" != 0 ] || user=(setpriv --reuid 65534 --regid 65534 --clear-groups)
	folder=$(mktemp -d -p /tmp) || return
	chmod 755 "$folder" &&
		install -m 644 "$DISSECTOR" "$folder/sero.lua" &&
		HOME=$folder "${user[@]}" tshark -n -X "lua_script:$folder/sero.lua" -r - \
			"${@:2}" <"$1" || status=$?
	rm -r "$folder"
	return "$status"
}

# sero_fields CAPTURE FILTER FIELD...: a line for each packet that matches, with
# the fields of "sero." between bars. A Lua error shows at the end of its line. A flag
# is 1 or 0, though tshark 4.2 and later spell it out.
sero_fields()
{
	local field options=()

	for field in "${@:3}"; do
		options+=(-e "sero.$field")
	done
	dissect "$1" -Y "($2) || _ws.lua.error" -T fields -E 'separator=|' "${options[@]}" \
		-e _ws.lua.error | sed 's/|$//; s/\<True\>/1/g; s/\<False\>/0/g'
}
