# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# Which Debian this system is, and where it gets its packages.

# this_suite: bookworm or trixie, sid in the root of that name, or else nothing.
this_suite()
{
	if [ -n "${LAB_SUITE:-}" ]; then
		echo "$LAB_SUITE"
	elif grep -qsx ID=debian /etc/os-release; then
		sed -nE 's/^VERSION_CODENAME=(bookworm|trixie)$/\1/p' /etc/os-release
	fi
}

# system_mirror SUFFIX: apt's source for this system's suite with that suffix, if
# it has one. Until apt has fetched its lists, only the names tell them apart.
# shellcheck disable=SC2016 # apt's own variables
system_mirror()
{
	local suite uri list=(apt-get indextargets --format '$(REPO_URI)' 'Component: main')

	suite=$(this_suite)
	[ -n "$suite" ] || return 0
	uri=$("${list[@]}" 'Origin: Debian' "Codename: $suite$1"
		"${list[@]}" --no-release-info "Release: $suite$1")
	uri=${uri%%$'\n'*}
	# Cloud images name a file of mirrors, which a root does not have.
	if [[ $uri =~ ^mirror\+file:(.*)/$ ]]; then
		awk '/^[a-z]/ { print $1; exit }' "${BASH_REMATCH[1]}"
	else
		echo "$uri"
	fi
}

# sources_of SUITE: lines for sources.list, or none if this system is no Debian.
sources_of()
{
	local main security deb="deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]"

	main=$(system_mirror "")
	security=$(system_mirror -security)
	[ -z "$main" ] || echo "$deb $main $1 main"
	case $1 in
	bookworm | trixie) [ -z "$security" ] || echo "$deb $security $1-security main" ;;
	esac
}

# apt_settings: an apt.conf that reaches the mirror in the way that the system does.
apt_settings()
{
	apt-config dump | grep -iE '^Acquire::(https?::|Check-)' || true
	echo 'Acquire { Languages "none"; Retries "3"; };'
}
