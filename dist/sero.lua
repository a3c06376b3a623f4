-- SPDX-License-Identifier: GPL-2.0-or-later
--
-- A Wireshark dissector for RSVP's SECONDARY_EXPLICIT_ROUTE object (RFC 4873
-- section 4.1) and its egress protection subobjects (RFC 8400 section 4.1), also
-- in the form of draft-ietf-teas-rsvp-egress-protection-08.
--
--   tshark -X lua_script:sero.lua -r link.pcap -O sero -Y sero
--
-- Wireshark's RSVP dissector has no table for object classes. So this one runs
-- after it, and adds a tree of its own for each SERO that the other has passed.

local CLASS_SERO = 200
local CTYPE_SERO, CTYPE_P2MP_SERO = 1, 2
local CTYPE_SEGMENT_PROTECTION, CTYPE_EGRESS_PROTECTION = 2, 3
local HEADER_SIZE = 4
local LOOSE, TYPE_MASK = 0x80, 0x7f
local TYPE_PROTECTION = 37

local HOP_TYPES = { "IPv4 prefix", "IPv6 prefix", [TYPE_PROTECTION] = "Protection" }
local EGRESS_TYPES = { "IPv4 primary egress", "IPv6 primary egress",
	"IPv4 P2P LSP ID", "IPv6 P2P LSP ID", "Opaque data" }
local TYPE_OPAQUE_DATA = 5

local sero = Proto("sero", "RSVP Secondary Explicit Route")
local object_class = Field.new("rsvp.object")
local malformed = ProtoExpert.new("sero.malformed", "Malformed SERO",
	expert.group.MALFORMED, expert.severity.ERROR)
sero.experts = { malformed }

local fields = {}

local function define(name, kind, label, ...)
	fields[name] = ProtoField[kind]("sero." .. name, label, ...)
end

define("ctype", "uint8", "C-Type")
define("loose", "bool", "Loose", 8, nil, LOOSE)
define("type", "uint8", "Type", base.DEC, HOP_TYPES, TYPE_MASK)
define("length", "uint16", "Length")
define("prefix_length", "uint8", "Prefix length")
define("data", "bytes", "Data")
define("protection.ctype", "uint8", "C-Type", base.DEC,
	{ [CTYPE_EGRESS_PROTECTION] = "Egress protection" })
define("flags", "uint32", "E-Flags", base.HEX, nil, 0x3)
define("flags.local_protection", "bool", "Egress local protection", 32, nil, 0x1)
define("flags.s2l_backup", "bool", "S2L sub-LSP backup desired", 32, nil, 0x2)
define("teas08.flags", "uint32", "E-Flags", base.HEX, nil, 0xf)
define("teas08.flags.local_protection", "bool", "Egress local protection", 32, nil, 0x1)
define("teas08.flags.other_sends_labels", "bool", "Other sending UA label", 32, nil, 0x2)
define("teas08.flags.s2l_backup", "bool", "S2L sub-LSP backup desired", 32, nil, 0x4)
define("egress.type", "uint8", "Type", base.DEC, EGRESS_TYPES)
define("backup_lsp.tunnel_id", "uint16", "Tunnel ID")

local ADDRESSES = {
	["branch_node"] = "Branch node",
	["hop"] = "Hop",
	["merge_node"] = "Merge node",
	["backup_egress"] = "Backup egress",
	["primary_egress"] = "Primary egress",
	["backup_lsp.destination"] = "Backup LSP to",
	["backup_lsp.extended_tunnel_id"] = "Extended tunnel ID",
}
for name, label in pairs(ADDRESSES) do
	define(name, "ipv4", label)
	define(name .. "6", "ipv6", label)
end
sero.fields = fields

-- The two forms of egress protection. The E-Flags are in the word before the
-- subobjects, whose Length has one byte in the RFC and two in the draft.
local RFC8400 = {
	title = "Egress protection", subobjects_at = 8, length_size = 1,
	flags = "flags", bits = { "local_protection", "s2l_backup" },
}
local TEAS08 = {
	title = "Egress protection (teas-08)", subobjects_at = 12, length_size = 2,
	flags = "teas08.flags", bits = { "local_protection", "other_sends_labels", "s2l_backup" },
}

-- In both kinds of subobject, an odd type is IPv4 and the next one is IPv6.
local function address_size(kind)
	return kind % 2 == 1 and 4 or 16
end

-- Returns words for a summary.
local function add_address(tree, name, range)
	local is_ipv4 = range:len() == 4

	tree:add(fields[is_ipv4 and name or name .. "6"], range)
	return ADDRESSES[name] .. " " .. tostring(is_ipv4 and range:ipv4() or range:ipv6())
end

local function add_data(tree, range, offset)
	if range:len() > offset then
		tree:add(fields.data, range(offset))
	end
end

local function has_length(tree, range, expected)
	if range:len() ~= expected then
		tree:add_proto_expert_info(malformed,
			("The length is %d, not %d"):format(range:len(), expected))
	end
	return range:len() == expected
end

-- Returns the subobjects from an offset on, and whether they fill the range.
local function split(tree, range, offset, length_size)
	local subobjects = {}

	while offset < range:len() do
		local left = range:len() - offset
		local length = left >= HEADER_SIZE and range(offset + 1, length_size):uint() or left

		if length < HEADER_SIZE or length % 4 ~= 0 or length > left then
			tree:add_proto_expert_info(malformed,
				("A subobject has length %d, with %d bytes left"):format(length, left))
			return subobjects, false
		end
		table.insert(subobjects, range(offset, length))
		offset = offset + length
	end
	return subobjects, true
end

-- RFC 8400 sections 4.1.1 and 4.1.2.
local function dissect_egress_subobject(parent, range, form)
	local kind = range(0, 1):uint()
	local size = address_size(kind)
	local tree = parent:add(range, EGRESS_TYPES[kind] or "Unknown subobject")

	tree:add(fields["egress.type"], range(0, 1))
	tree:add(fields.length, range(1, form.length_size))
	if not EGRESS_TYPES[kind] or kind == TYPE_OPAQUE_DATA then
		add_data(tree, range, HEADER_SIZE)
	elseif kind <= 2 then
		if has_length(tree, range, HEADER_SIZE + size) then
			tree:set_text(add_address(tree, "primary_egress", range(HEADER_SIZE)))
		end
	elseif has_length(tree, range, HEADER_SIZE + size + 4 + size) then
		local body = range(HEADER_SIZE)
		local tunnel_id = body(size + 2, 2)
		local summary = add_address(tree, "backup_lsp.destination", body(0, size))

		tree:add(fields["backup_lsp.tunnel_id"], tunnel_id)
		add_address(tree, "backup_lsp.extended_tunnel_id", body(size + 4))
		tree:set_text(summary .. ", tunnel " .. tunnel_id:uint())
	end
end

local function type_of(range)
	return range(0, 1):bitfield(1, 7)
end

-- Returns nil for any other subobject. The draft's has RFC 4873's C-Type, and
-- differs from that by an E-Flag or a subobject.
local function egress_protection_form(range)
	local ctype = type_of(range) == TYPE_PROTECTION and range(3, 1):uint()
	local fixed = TEAS08.subobjects_at

	if ctype == CTYPE_EGRESS_PROTECTION then
		return RFC8400
	elseif ctype == CTYPE_SEGMENT_PROTECTION and range:len() >= fixed and
		(range:len() > fixed or range(fixed - 1, 1):bitfield(5, 3) ~= 0) then
		return TEAS08
	end
end

local function dissect_protection(tree, range)
	local form = egress_protection_form(range)

	tree:add(fields["protection.ctype"], range(3, 1))
	if not form then
		add_data(tree, range, HEADER_SIZE)
		return
	end
	tree:set_text(form.title)
	if range:len() == HEADER_SIZE then
		tree:add_proto_expert_info(malformed, "The E-Flags are missing")
		return
	end

	local word = range(form.subobjects_at - 4, 4)
	local flags = tree:add(fields[form.flags], word)

	for _, name in ipairs(form.bits) do
		flags:add(fields[form.flags .. "." .. name], word)
	end
	for _, subobject in ipairs((split(tree, range, form.subobjects_at, form.length_size))) do
		dissect_egress_subobject(tree, subobject, form)
	end
end

local function dissect_subobject(parent, range, role)
	local kind = type_of(range)
	local size = address_size(kind)
	local tree = parent:add(range, HOP_TYPES[kind] or "Subobject of type " .. kind)

	tree:add(fields.loose, range(0, 1))
	tree:add(fields.type, range(0, 1))
	tree:add(fields.length, range(1, 1))
	if kind == TYPE_PROTECTION then
		dissect_protection(tree, range)
	elseif not HOP_TYPES[kind] then
		add_data(tree, range, 2)
	elseif has_length(tree, range, 2 + size + 2) then
		tree:set_text(add_address(tree, role, range(2, size)))
		tree:add(fields.prefix_length, range(2 + size, 1))
	end
end

-- An address has its role from its place. With egress protection, the backup
-- egress stands where the merge node would. A P2MP SERO has neither.
local function dissect_object(tree, range)
	local ctype = range(3, 1):uint()
	local last_role = "hop"

	tree:add(fields.ctype, range(3, 1))
	if ctype ~= CTYPE_SERO and ctype ~= CTYPE_P2MP_SERO then
		add_data(tree, range, HEADER_SIZE)
		return
	end

	local subobjects, complete = split(tree, range, HEADER_SIZE, 1)

	for place, subobject in ipairs(subobjects) do
		local is_last = complete and place == #subobjects

		dissect_subobject(tree, subobject,
			place == 1 and "branch_node" or is_last and last_role or "hop")
		if egress_protection_form(subobject) then
			last_role = "backup_egress"
		elseif type_of(subobject) == TYPE_PROTECTION and last_role == "hop" then
			last_role = "merge_node"
		end
	end
end

function sero.dissector(_, _, root)
	for _, class in ipairs({ object_class() }) do
		if class.value == CLASS_SERO then
			-- The source is the frame, or the datagram made of its fragments.
			local rest = class.source(class.offset - 2)
			local length = rest(0, 2):uint()

			if length >= HEADER_SIZE and length <= rest:len() then
				dissect_object(root:add(sero, rest(0, length)), rest(0, length))
			else
				root:add(sero, rest):add_proto_expert_info(malformed,
					("The object has length %d, with %d bytes left"):format(
						length, rest:len()))
			end
		end
	end
end

register_postdissector(sero)
