# shellcheck shell=bash
#
# The seven machines of frr.md on one host. Source it in a root shell, in this
# folder. A machine is a network namespace with its own folders for FRR and rsvpted.

LAB=/run/rsvp-lab
LAB_MACHINES="ce1 r1 r2 r3 l1 la ce2"
LAB_FOLDERS="/etc/frr /etc/rsvpted /run/frr /run/rsvpted /var/lib/frr /var/lib/rsvpted"

# on MACHINE COMMAND...
on()
{
	# shellcheck disable=SC2016 # for the inner shell
	ip netns exec "lab-$1" sh -c 'mount -n --all --fstab "$0" && exec "$@"' \
		"$LAB/$1/fstab" "${@:2}"
}

# Machines with nothing but their cables.
lab_create()
{
	local name folder port peer peer_port

	for name in $LAB_MACHINES; do
		ip netns add "lab-$name" || return
		mkdir -p {"$LAB/$name",}/{etc,run,var/lib}/{frr,rsvpted}
		chown frr:frr "$LAB/$name"/{etc,run,var/lib}/frr
		echo "service integrated-vtysh-config" >"$LAB/$name/etc/frr/vtysh.conf"
		for folder in $LAB_FOLDERS; do
			echo "$LAB/$name$folder $folder none bind"
		done >"$LAB/$name/fstab"
	done
	while read -r name port peer peer_port; do
		echo "link add $port netns lab-$name type veth peer $peer_port netns lab-$peer"
	done <cables | ip -batch -
}

lab_destroy()
{
	local name

	for name in $LAB_MACHINES; do
		ip netns pids "lab-$name" | xargs -r kill -s KILL
		ip netns del "lab-$name"
	done
	rm -r "$LAB"
}
