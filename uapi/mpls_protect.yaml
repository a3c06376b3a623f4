# SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note
---
name: mpls_protect
protocol: genetlink-legacy
version: 1
uapi-header: linux/mpls_protect.h

doc: |
  MPLS forwarding with protection switching and BFD. All state belongs to the
  network namespace of the socket.

  An id is a nonzero u32 that the caller chooses. A "set" creates the object
  or replaces it atomically and whole, so an attribute left out returns to its
  default; counters and protocol state carry over. An object that another one
  refers to cannot be deleted (EBUSY). A refused request changes nothing and
  has an extended ack. Requests may be batched in one send; each succeeds or
  fails alone, in order. Events have the attributes of a get reply.

  An address is 4 or 16 bytes in network order. A label stack is an array of
  u32 label values in host order, outermost first. A cookie is stored for the
  caller and means nothing to the kernel. Read with a buffer of 32 KiB.

definitions:
  - {type: const, name: max-label, value: 1048575, doc: Largest label value.}
  - {type: const, name: max-push, value: 8, doc: "Labels in a leg, a path or a BFD session, each."}
  - {type: const, name: max-depth, value: 32, doc: Labels on a packet whose payload must be found.}
  - {type: const, name: max-lookups, value: 8, doc: Label lookups for one packet.}
  - {type: const, name: max-legs, value: 128, doc: Legs of a label entry.}
  - {type: const, name: max-monitors, value: 8, doc: Monitors of one side of a group.}
  - {type: const, name: max-history, value: 8, doc: Switches that a group remembers.}
  - {type: const, name: max-key-len, value: 20, doc: Bytes in a BFD key.}
  - type: enum
    name: path-state
    entries:
      - {name: dead, doc: The device is gone. Only a new set revives the path.}
      - {name: down, doc: The device is down or has no carrier.}
      - {name: unresolved, doc: The gateway's link address is not known.}
      - {name: ready, doc: Packets leave at once.}
  - type: enum
    name: bfd-state
    doc: Session states, with the values of RFC 5880 section 4.1.
    entries: [admin-down, down, init, up]
  - type: enum
    name: bfd-diag
    doc: Diagnostic codes, with the values of RFC 5880 section 4.1.
    entries: [none, detect-expired, echo-failed, neighbor-down, forwarding-reset, path-down,
              concat-path-down, admin-down, reverse-concat-path-down]
  - type: enum
    name: bfd-auth
    doc: Kinds of authentication. These are not the values on the wire.
    entries: [none, keyed-sha1, meticulous-sha1]
  - type: enum
    name: health
    doc: What a monitor, or all the monitors of a side, can tell.
    entries:
      - {name: unknown, doc: "No monitor, or a session that was never Up or is held down here."}
      - {name: up, doc: Known to work.}
      - {name: down, doc: Known to be dead.}
      - {name: admin-down, doc: The peer of a session that was Up has signalled AdminDown.}
  - type: enum
    name: side
    entries:
      - {name: primary, doc: The protected route.}
      - {name: bypass, doc: Another way to the same downstream router.}
      - {name: backup, doc: The backup egress.}
  - type: enum
    name: mode
    entries:
      - {name: auto, doc: The monitors decide.}
      - {name: forced, doc: The operator chose the active side.}
      - {name: locked-out, doc: The group does not switch.}
  - type: enum
    name: request
    entries:
      - name: switch
        doc: >-
          Move away for good, to the given side or else the best one. Succeeds
          without effect if the group is there already, or, with no side given,
          has left the primary. ENETDOWN if the side is dead or not configured,
          ESTALE if the group has left it, EBUSY under lock-out.
      - name: force
        doc: >-
          Use the given side (default backup) until a clear, or until it dies
          while the home side lives. Refused like a switch.
      - {name: lock-out, doc: "End any force, then do not switch until a clear."}
      - name: clear
        doc: >-
          End a force or a lock-out. After a force the group returns to the side
          that it left, unless that side has failed meanwhile.
  - type: enum
    name: cause
    entries:
      - {name: bfd, doc: A BFD session went down.}
      - {name: carrier, doc: A device lost its carrier or vanished.}
      - {name: admin-down, doc: A BFD peer signalled AdminDown.}
      - {name: request, doc: A switch request.}
      - {name: force, doc: A force request.}
      - {name: clear, doc: A force was ended.}
      - {name: removed, doc: The active side was left out of a set.}
  - type: enum
    name: action
    doc: What a leg does. Each one first removes the label that was looked up.
    entries:
      - name: forward
        doc: >-
          Push the leg's labels (none for PHP), then the path's, and send.
          Table 0 only.
      - name: pop
        doc: >-
          Look the next label up in the same table; from table 0, one that is
          not there goes to the kernel's own MPLS table. With no label left,
          table 0 delivers to the main IP table and a context table uses its
          default service.
      - name: context
        doc: >-
          Look the next label up in the leg's table, or use its default service.
          Tables nest two deep: one that a context table leads to has no such
          leg itself (ELOOP).
      - {name: deliver, doc: "Route the IP payload in a VRF or the main table, or from an lsp device."}
      - {name: neighbor, doc: Send the IP payload to the gateway of a path that has no labels.}
      - {name: drop, doc: Count the packet and drop it.}
  - type: enum
    name: payload
    doc: The IP version that a leg hands on.
    entries: [any-ip, ipv4, ipv6]
  - type: enum
    name: ttl-mode
    doc: The models of RFC 3443.
    entries: [uniform, pipe]
  - type: enum
    name: drop
    doc: Why a packet was dropped.
    entries:
      - {name: malformed, doc: Truncated label stack or invalid IP header.}
      - {name: unknown-label, doc: An lsp device was given a label that table 0 lacks.}
      - {name: unbound, doc: An lsp device has no label for an unlabelled packet.}
      - {name: context-miss, doc: The label is not in the context table.}
      - {name: no-default, doc: "No label was left, and the context table has no default service."}
      - {name: context-loop, doc: A packet from a context table would have entered an LSP.}
      - {name: no-active-leg, doc: No leg of the entry is on its group's active side.}
      - {name: drop-leg, doc: The leg's action is drop.}
      - {name: ttl-expired, doc: The TTL ran out.}
      - {name: too-big, doc: The packet exceeds the MTU and may not be fragmented.}
      - {name: too-deep, doc: "Too many labels, lookups or nested passes."}
      - {name: not-bottom, doc: Labels remain below one that ends the LSP.}
      - {name: not-ip, doc: "The payload is not IP, or not the leg's version."}
      - {name: martian, doc: The payload's addresses may not be routed.}
      - {name: no-route, doc: "The payload has no route, or forwarding is off."}
      - {name: path-down, doc: The device of the path or the leg is down or gone.}
      - {name: labelled-path, doc: The path of a neighbor leg has labels.}
      - {name: no-neighbor, doc: The neighbour table is full.}
      - {name: transmit, doc: The device or its queue refused the packet.}
      - {name: no-memory, doc: An allocation failed.}
      - {name: bfd-malformed, doc: A BFD packet failed the checks of RFC 5880 section 6.8.6.}
      - {name: bfd-ttl, doc: A BFD packet came from too far away.}
      - {name: bfd-auth, doc: A BFD packet failed authentication.}
      - {name: bfd-transmit, doc: A BFD packet could not be sent.}
      - {name: echo-rate, doc: MPLS echo requests came faster than they are reported.}
      - {name: outsider-rsvp, doc: "RSVP from outside would have entered the backbone, or passed for our own."}
      - {name: outsider-bfd, doc: "BFD came from a local user, or from a stranger to a session that is Up."}
      - {name: outsider-echo, doc: An echo request from outside would have entered the backbone.}

attribute-sets:
  - name: iface
    doc: >-
      An interface on which labelled packets and BFD are received. Name the
      VLAN, bond or bridge device, not its port.
    attributes:
      - {name: ifindex, type: u32}
      - {name: bfd-only, type: flag, doc: "Take BFD but no labels, as towards a customer."}
  - name: path
    doc: A next hop that legs and BFD sessions share. A set moves them all at once.
    attributes:
      - {name: pad, type: pad}
      - {name: id, type: u32}
      - {name: cookie, type: u64}
      - {name: ifindex, type: u32, doc: Required.}
      - {name: gateway, type: binary, display-hint: ipv4-or-v6, doc: Required.}
      - {name: labels, type: binary, sub-type: u32, doc: Pushed on top of the user's labels.}
      - {name: state, type: u32, enum: path-state}
      - {name: users, type: u32, doc: Legs and sessions that refer to the path.}
  - name: bfd
    doc: >-
      A BFD session. A single-hop one receives only while its interface is
      enabled. A set cannot change its addresses, interface or VRF. Deleting it
      sends AdminDown.
    attributes:
      - {name: pad, type: pad}
      - {name: id, type: u32}
      - {name: cookie, type: u64}
      - {name: local, type: binary, display-hint: ipv4-or-v6, doc: Required.}
      - {name: peer, type: binary, display-hint: ipv4-or-v6, doc: Required.}
      - {name: ifindex, type: u32, doc: The link of a single-hop session.}
      - {name: multihop, type: flag, doc: RFC 5883 instead of RFC 5881.}
      - {name: vrf, type: u32, doc: Ifindex of a multihop session's VRF.}
      - {name: path, type: u32, doc: Send through this path instead of routing.}
      - {name: labels, type: binary, sub-type: u32, doc: Pushed below the path's labels.}
      - {name: min-tx-us, type: u32, doc: Desired transmit interval. Required.}
      - {name: min-rx-us, type: u32, doc: Shortest receive interval. Required.}
      - {name: multiplier, type: u32, doc: Required.}
      - {name: min-ttl, type: u32, doc: Lowest TTL that a multihop session accepts.}
      - {name: auth, type: u32, enum: bfd-auth}
      - {name: key-id, type: u32}
      - {name: key, type: binary, doc: Never reported.}
      - {name: admin-down, type: flag}
      - {name: state, type: u32, enum: bfd-state}
      - {name: diag, type: u32, enum: bfd-diag}
      - {name: health, type: u32, enum: health, doc: What groups see.}
      - {name: discr, type: u32, doc: "Only for CAP_NET_ADMIN, and in no event."}
      - {name: remote-state, type: u32, enum: bfd-state}
      - {name: remote-diag, type: u32, enum: bfd-diag}
      - {name: remote-discr, type: u32, doc: The same.}
      - {name: remote-min-tx-us, type: u32}
      - {name: remote-min-rx-us, type: u32}
      - {name: remote-multiplier, type: u32}
      - {name: tx-interval-us, type: u32, doc: "As negotiated, before jitter."}
      - {name: detect-time-us, type: u64, doc: As negotiated.}
      - {name: max-rx-gap-us, type: u64, doc: Longest wait for a packet while Up.}
      - {name: rx-packets, type: u64}
      - {name: rx-dropped, type: u64}
      - {name: tx-packets, type: u64}
      - {name: ups, type: u32, doc: Times that the session came Up.}
      - {name: downs, type: u32, doc: Times that it left Up.}
      - {name: changed-ns, type: u64, doc: CLOCK_MONOTONIC at the last change of state.}
      - name: echo
        type: flag
        doc: >-
          Unaffiliated BFD Echo (RFC 9747). The packets are addressed to local, and the peer
          only forwards them back. Single-hop.
  - name: monitor
    doc: Exactly one of bfd and carrier.
    attributes:
      - {name: bfd, type: u32, doc: Id of a session.}
      - {name: carrier, type: u32, doc: Ifindex of a device.}
      - {name: health, type: u32, enum: health, doc: Ignored in requests.}
  - name: side
    doc: A configured side. It is dead as soon as one of its monitors is down.
    attributes:
      - {name: id, type: u32, enum: side, doc: Required.}
      - {name: monitor, type: nest, nested-attributes: monitor, multi-attr: true}
      - {name: health, type: u32, enum: health, doc: Ignored in requests.}
  - name: switch
    doc: The record of one change of active side.
    attributes:
      - {name: pad, type: pad}
      - {name: from, type: u32, enum: side}
      - {name: to, type: u32, enum: side}
      - {name: cause, type: u32, enum: cause}
      - {name: monitor, type: u32, doc: The session id or ifindex behind the cause.}
      - {name: monotonic-ns, type: u64}
      - {name: realtime-ns, type: u64}
  - name: group
    doc: >-
      A protection group. It starts on the primary. By itself it only moves
      towards the backup, and never to a side that is dead or not configured.
      It takes the bypass if a BFD session there is Up or the backup is
      unusable. A peer's AdminDown moves it to the backup only, and not while
      another session of the primary or the bypass is Up.
    attributes:
      - {name: pad, type: pad}
      - {name: id, type: u32}
      - {name: cookie, type: u64}
      - name: side
        type: nest
        nested-attributes: side
        multi-attr: true
        doc: The primary is configured even if it is left out.
      - {name: hold-off-us, type: u32, doc: How long a failure must last.}
      - {name: active, type: u32, enum: side}
      - {name: home, type: u32, enum: side, doc: The side that would be active without a force.}
      - {name: mode, type: u32, enum: mode}
      - {name: switches, type: u32, doc: Changes of active side so far.}
      - name: history
        type: nest
        nested-attributes: switch
        multi-attr: true
        doc: "The latest switches, oldest first."
      - {name: users, type: u32, doc: Legs tied to the group.}
      - {name: request, type: u32, enum: request}
      - {name: target, type: u32, enum: side, doc: The side for a switch or a force.}
  - name: leg
    attributes:
      - {name: action, type: u32, enum: action, doc: Required.}
      - {name: path, type: u32, doc: For forward and neighbor.}
      - {name: labels, type: binary, sub-type: u32, doc: For forward.}
      - {name: table, type: u32, doc: For context.}
      - name: ifindex
        type: u32
        doc: >-
          For deliver: a VRF, or an lsp device on which the payload is to
          arrive. Absent for the main table.
      - {name: group, type: u32, doc: Use the leg only while side is this group's active one.}
      - {name: side, type: u32, enum: side, doc: Default primary.}
      - {name: payload, type: u32, enum: payload, doc: For deliver and neighbor.}
      - name: instead-of
        type: u32
        doc: >-
          For forward, with a group, in an entry of table 0 whose only other kind
          of leg is one deliver into a VRF: the ifindex of a customer's link.
          While active, the leg takes the packets that the VRF would route over
          that link. The first such leg that is active also takes those for
          which the VRF has no route, or one into an LSP. The rest are delivered.
          The device need not exist. Replies list the deliver leg first.
  - name: table
    doc: >-
      A context table. Labels 0 and 2 are popped in it without an entry.
      Deleting it deletes its entries.
    attributes:
      - {name: pad, type: pad}
      - {name: id, type: u32}
      - {name: cookie, type: u64}
      - name: default
        type: nest
        nested-attributes: leg
        doc: "Service for a packet with no label left: deliver, neighbor, context or drop."
      - {name: entries, type: u32}
      - {name: users, type: u32, doc: Legs that lead to the table.}
      - {name: misses, type: u64}
      - {name: default-packets, type: u64}
  - name: counter
    doc: Packets given to the legs of one side. A leg with no group counts as primary.
    attributes:
      - {name: pad, type: pad}
      - {name: side, type: u32, enum: side}
      - {name: packets, type: u64}
      - {name: bytes, type: u64}
  - name: label
    doc: >-
      A label entry. A packet goes to each of its active legs, unless balance or
      instead-of picks one. Replies list the legs of one group together.
    attributes:
      - {name: pad, type: pad}
      - {name: table, type: u32, doc: "Default 0, the main table. A dump without it has all tables."}
      - {name: label, type: u32, doc: "16 or more; in table 0 also 0 or 2."}
      - {name: cookie, type: u64}
      - {name: ttl-mode, type: u32, enum: ttl-mode, doc: Default uniform.}
      - {name: leg, type: nest, nested-attributes: leg, multi-attr: true, doc: At least one.}
      - {name: counter, type: nest, nested-attributes: counter, multi-attr: true}
      - name: mtu
        type: u32
        doc: >-
          The largest packet, with its new labels, that the entry's forward and
          neighbor legs send. The link's MTU applies too. Absent or 0 for none.
      - name: balance
        type: flag
        doc: >-
          A packet takes one active leg, chosen by its flow. When a group
          switches, only the flows of that group move.
      - name: shadow
        type: flag
        doc: >-
          The entry, of table 0, stands in front of the kernel's own route for
          the label. Once the socket that last set a shadow has closed, the entry
          is deleted if that route changes, or has changed since the entry was set.
      - name: witness
        type: u32
        doc: >-
          For a shadow: another label of the kernel's, whose changes count like
          those of its own. Never reported.
  - name: head
    doc: >-
      The binding of a device of link kind "lsp" to a label. Such a device looks
      labelled packets up in table 0 whether bound or not.
    attributes:
      - {name: ifindex, type: u32}
      - {name: label, type: u32, doc: The entry of table 0 for unlabelled packets.}
      - {name: inner-label, type: u32, doc: "Pushed below the label; 16 or more."}
  - name: channel
    doc: >-
      The binding of the multicast groups in a prefix, on one lsp device, to a
      label. The longest prefix wins, and any wins over the device's own binding.
    attributes:
      - {name: ifindex, type: u32, doc: Required.}
      - {name: prefix, type: binary, display-hint: ipv4-or-v6, doc: Required. No host bits.}
      - {name: prefix-len, type: u32, doc: Required. The prefix holds only multicast groups.}
      - {name: label, type: u32, doc: The entry of table 0 for unlabelled packets.}
      - {name: inner-label, type: u32, doc: "Pushed below the label; 16 or more."}
  - name: qos
    doc: The namespace's traffic classes (RFC 3270 section 3).
    attributes:
      - name: classes
        type: binary
        display-hint: hex
        doc: >-
          64 bytes: for each DSCP, the class of a packet that is forwarded into an
          lsp device. By default its top three bits, but 0 in place of 6 and 7.
      - name: priorities
        type: binary
        sub-type: u32
        doc: >-
          For each of the 8 classes, the priority with which its packets are
          queued, or 0 to leave that alone. By default 7 for classes 6 and 7.
  - name: removal
    attributes:
      - {name: portid, type: u32, doc: "The netlink port of the request, or 0 for stale shadows."}
  - name: drop
    attributes:
      - {name: pad, type: pad}
      - {name: reason, type: u32, enum: drop}
      - {name: name, type: string}
      - {name: packets, type: u64}
  - name: usage
    attributes:
      - {name: name, type: string, doc: "iface, path, bfd, group, table or label."}
      - {name: count, type: u32}
      - {name: limit, type: u32, doc: A set beyond it fails with ENOSPC.}
  - name: stats
    attributes:
      - {name: drop, type: nest, nested-attributes: drop, multi-attr: true}
      - {name: usage, type: nest, nested-attributes: usage, multi-attr: true}
  - name: hop
    doc: What one leg does, with its path spelled out.
    attributes:
      - {name: action, type: u32, enum: action}
      - {name: ifindex, type: u32, doc: "The path's device, or the one that a deliver leg names."}
      - {name: gateway, type: binary, display-hint: ipv4-or-v6}
      - {name: outer-labels, type: binary, sub-type: u32, doc: The path's.}
      - {name: labels, type: binary, sub-type: u32, doc: The leg's.}
      - {name: mtu, type: u32}
  - name: echo
    doc: >-
      An MPLS echo request (RFC 8029): UDP to port 3503 of an address in
      127.0.0.0/8 or ::ffff:127.0.0.0/104.
    attributes:
      - {name: packet, type: binary, display-hint: hex, doc: Any labels and the IP packet.}
      - {name: path, type: u32, doc: "Take the entry's legs over this path, active or not."}
      - name: table
        type: u32
        doc: >-
          To send: take the entry's legs to this context table, active or not.
          In an event: the context table in which the packet ended.
      - {name: ifindex, type: u32, doc: Where it arrived.}
      - {name: labelled, type: flag, doc: The packet starts with a label.}
      - {name: used, type: u32, doc: Labels that were looked up and found.}
      - {name: reason, type: u32, enum: drop, doc: Why other traffic would be dropped here.}
      - name: hop
        type: nest
        nested-attributes: hop
        multi-attr: true
        doc: "The leg that it took, if any, and then the other active legs of that entry."

operations:
  list:
    - name: iface-set
      doc: Enable an interface.
      attribute-set: iface
      flags: [uns-admin-perm]
      do:
        request: &iface {attributes: [ifindex, bfd-only]}
    - name: iface-del
      doc: Disable an interface.
      attribute-set: iface
      flags: [uns-admin-perm]
      do:
        request: &by-ifindex {attributes: [ifindex]}
    - name: iface-get
      doc: Read enabled interfaces.
      attribute-set: iface
      do: {request: *by-ifindex, reply: *iface}
      dump: {reply: *iface}
    - name: iface-gone-ntf
      doc: An interface left the namespace or became a port, and is no longer enabled.
      notify: iface-get
      mcgrp: events

    - name: path-set
      doc: Create or replace a path.
      attribute-set: path
      flags: [uns-admin-perm]
      do:
        request: {attributes: [id, cookie, ifindex, gateway, labels]}
    - name: path-del
      doc: Delete a path.
      attribute-set: path
      flags: [uns-admin-perm]
      do:
        request: &by-id {attributes: [id]}
    - name: path-get
      doc: Read paths.
      attribute-set: path
      do:
        request: *by-id
        reply: &path {attributes: [id, cookie, ifindex, gateway, labels, state, users]}
      dump: {reply: *path}
    - name: path-ntf
      doc: A path changed state.
      notify: path-get
      mcgrp: events

    - name: bfd-set
      doc: Create a BFD session or change it live.
      attribute-set: bfd
      flags: [uns-admin-perm]
      do:
        request:
          attributes: [id, cookie, local, peer, ifindex, multihop, vrf, path, labels, min-tx-us,
                       min-rx-us, multiplier, min-ttl, auth, key-id, key, admin-down, echo]
    - name: bfd-del
      doc: Delete a BFD session.
      attribute-set: bfd
      flags: [uns-admin-perm]
      do: {request: *by-id}
    - name: bfd-get
      doc: Read BFD sessions.
      attribute-set: bfd
      do:
        request: *by-id
        reply: &bfd
          attributes: [id, cookie, local, peer, ifindex, multihop, vrf, path, labels, min-tx-us,
                       min-rx-us, multiplier, min-ttl, auth, key-id, admin-down, state, diag,
                       health, discr, remote-state, remote-diag, remote-discr, remote-min-tx-us,
                       remote-min-rx-us, remote-multiplier, tx-interval-us, detect-time-us,
                       max-rx-gap-us, rx-packets, rx-dropped, tx-packets, ups, downs, changed-ns,
                       echo]
      dump: {reply: *bfd}
    - name: bfd-ntf
      doc: A BFD session changed state.
      notify: bfd-get
      mcgrp: events

    - name: group-set
      doc: Create a group, or replace its sides and keep its active side and mode.
      attribute-set: group
      flags: [uns-admin-perm]
      do:
        request: {attributes: [id, cookie, side, hold-off-us]}
    - name: group-del
      doc: Delete a group.
      attribute-set: group
      flags: [uns-admin-perm]
      do: {request: *by-id}
    - name: group-get
      doc: Read groups.
      attribute-set: group
      do:
        request: *by-id
        reply: &group
          attributes: [id, cookie, side, hold-off-us, active, home, mode, switches, history, users]
      dump: {reply: *group}
    - name: group-request
      doc: Switch, force, lock out or clear a group.
      attribute-set: group
      flags: [uns-admin-perm]
      do:
        request: {attributes: [id, request, target]}
    - name: group-ntf
      doc: A group's active side, home side or mode changed, or the health of a side.
      notify: group-get
      mcgrp: events

    - name: table-set
      doc: Create a context table, or replace its default service and keep its entries.
      attribute-set: table
      flags: [uns-admin-perm]
      do:
        request: {attributes: [id, cookie, default]}
    - name: table-del
      doc: Delete a context table.
      attribute-set: table
      flags: [uns-admin-perm]
      do: {request: *by-id}
    - name: table-get
      doc: Read context tables.
      attribute-set: table
      do:
        request: *by-id
        reply: &table
          attributes: [id, cookie, default, entries, users, misses, default-packets]
      dump: {reply: *table}

    - name: label-set
      doc: Create or replace a label entry.
      attribute-set: label
      flags: [uns-admin-perm]
      do:
        request: {attributes: [table, label, cookie, ttl-mode, leg, mtu, balance, shadow, witness]}
    - name: label-del
      doc: Delete a label entry.
      attribute-set: label
      flags: [uns-admin-perm]
      do:
        request: &by-label {attributes: [table, label]}
    - name: label-get
      doc: Read label entries.
      attribute-set: label
      do:
        request: *by-label
        reply: &label
          attributes: [table, label, cookie, ttl-mode, leg, counter, mtu, balance, shadow]
      dump:
        request: {attributes: [table]}
        reply: *label

    - name: head-set
      doc: Bind an lsp device to a label.
      attribute-set: head
      flags: [uns-admin-perm]
      do:
        request: &head {attributes: [ifindex, label, inner-label]}
    - name: head-del
      doc: Unbind an lsp device.
      attribute-set: head
      flags: [uns-admin-perm]
      do: {request: *by-ifindex}
    - name: head-get
      doc: Read the bindings of lsp devices.
      attribute-set: head
      do: {request: *by-ifindex, reply: *head}
      dump: {reply: *head}

    - name: stats-get
      doc: Read the drop counters, and each kind of object's count and limit.
      attribute-set: stats
      do:
        reply: {attributes: [drop, usage]}
    - name: flush
      doc: Delete every object in the namespace. The lsp devices stay, unbound.
      attribute-set: stats
      flags: [uns-admin-perm]
      do: {}

    - name: echo-send
      doc: >-
        Send a labelled echo request through the entry of its top label, with
        that label's TTL in either TTL mode. No entry counts it. ENOENT if there
        is no such entry or leg.
      attribute-set: echo
      flags: [uns-admin-perm]
      do:
        request: {attributes: [packet, path, table]}
    - name: echo-ntf
      doc: >-
        An echo request expired or left its LSP here, and went no further. A
        namespace reports 50 in 100 ms. Listening needs CAP_NET_ADMIN.
      attribute-set: echo
      event: {attributes: [packet, table, ifindex, labelled, used, reason, hop]}
      mcgrp: echo

    - name: qos-set
      doc: Set the traffic classes. A flush restores the defaults.
      attribute-set: qos
      flags: [uns-admin-perm]
      do:
        request: {attributes: [classes, priorities]}
    - name: removal-ntf
      doc: >-
        A socket has asked for a deletion or a flush. Its further ones are not
        reported until another socket has asked for a change. Or the module has
        deleted stale shadows.
      attribute-set: removal
      event: {attributes: [portid]}
      mcgrp: events

    - name: channel-set
      doc: Bind multicast groups on an lsp device to a label.
      attribute-set: channel
      flags: [uns-admin-perm]
      do:
        request: &channel {attributes: [ifindex, prefix, prefix-len, label, inner-label]}
    - name: channel-del
      doc: Unbind them.
      attribute-set: channel
      flags: [uns-admin-perm]
      do:
        request: &by-prefix {attributes: [ifindex, prefix, prefix-len]}
    - name: channel-get
      doc: Read the bindings of multicast groups.
      attribute-set: channel
      do: {request: *by-prefix, reply: *channel}
      dump: {reply: *channel}

mcast-groups:
  list:
    - name: events
    - name: echo
