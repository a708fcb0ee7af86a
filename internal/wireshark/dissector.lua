-- Taking the IsiArgument apart and showing its PDU.

local MAX_BER_DEPTH = 16
local SOURCE, DESTINATION, MESSAGE = 0, 1, 2

local own = {
  source = ProtoField.uint32("isi.source", "Source entity", base.DEC, entities),
  destination = ProtoField.uint32("isi.destination", "Destination entity", base.DEC, entities),
  pdu = ProtoField.string("isi.pdu", "PDU"),
  itsi = ProtoField.string("isi.itsi", "Any ITSI"),
}
local all = {}
for _, field in pairs(own) do all[#all + 1] = field end
for _, field in pairs(declared) do all[#all + 1] = field end
isi.fields = all

local damaged = ProtoExpert.new("isi.damaged", "Damaged ISI PDU", expert.group.MALFORMED, expert.severity.ERROR)
isi.experts = {damaged}

-- Returns the BER element at offset at and the offset after it, or nil if it is
-- damaged. The data of a constructed element is that of its parts, joined.
local function read_ber(data, at, stop, depth)
  if at + 2 > stop or depth > MAX_BER_DEPTH then return nil end
  local tag = data:byte(at + 1)
  if tag % 32 == 31 then -- a high tag number, as an extension may have
    repeat at = at + 1 until at + 2 > stop or data:byte(at + 1) < 0x80
    if at + 2 > stop then return nil end
  end
  local length = data:byte(at + 2)
  local element, indefinite = {tag = tag}, length == 0x80
  at = at + 2
  if length > 0x80 then
    local octets = length - 0x80
    if at + octets > stop then return nil end
    length = 0
    for i = 1, octets do length = math.min(256 * length + data:byte(at + i), stop) end
    at = at + octets
  end
  if not indefinite then
    if at + length > stop then return nil end
    stop = at + length
  end
  if math.floor(tag / 32) % 2 == 0 then
    element.data, element.at = data:sub(at + 1, stop), at
    return not indefinite and element or nil, stop
  end
  element.data = ""
  while indefinite and data:sub(at + 1, at + 2) ~= "\0\0" or not indefinite and at < stop do
    local part
    part, at = read_ber(data, at, stop, depth + 1)
    if not part then return nil end
    element[#element + 1], element.data = part, element.data .. part.data
  end
  return element, indefinite and at + 2 or at
end

local function member(argument, number)
  for _, element in ipairs(argument or {}) do
    if element.tag == 0x80 + number or element.tag == 0xa0 + number then return element end
  end
end

local function integer(element)
  local v = 0
  for i = 1, #element.data do v = math.min(256 * v + element.data:byte(i), 0x7fffffff) end
  return v
end

local function show(node, tree, message, names)
  local first = math.min(math.floor(node.from / 8), math.max(message:len() - 1, 0))
  local range = message:range(first, math.ceil(node.to / 8) - first)
  local item
  if node.field then
    item = tree:add(node.field.proto, range, node.shown)
    if node.field.kind == "itsi" or node.field.kind == "address" and node.shown:find("-") then
      tree:add(own.itsi, range, node.shown):set_hidden()
    end
  elseif node.pdu then
    item = tree:add(own.pdu, range, node.pdu)
    if not node.pdu:find("^isiss%.call") then names[#names + 1] = node.pdu end
  else
    item = tree:add(range, node.label)
  end
  for _, child in ipairs(node) do show(child, item, message, names) end
  if node.fault then item:add_proto_expert_info(damaged, node.pdu .. ": " .. node.fault) end
end

function isi.dissector(tvb, pinfo, root)
  local tree = root:add(isi, tvb())
  local argument = read_ber(tvb:raw(), 0, tvb:len(), 0)
  local source, destination, message = member(argument, SOURCE), member(argument, DESTINATION), member(argument, MESSAGE)
  if not (source and destination and message) or message.data == "" then
    tree:add_proto_expert_info(damaged, "The argument lacks an entity or its tetraMessage")
    return tvb:len()
  end
  local function place(element) return element.at and tvb(element.at, #element.data) or tvb() end
  tree:add(own.source, place(source), integer(source))
  tree:add(own.destination, place(destination), integer(destination))

  local entity, data, names = integer(destination), message.data, {}
  local node = entity == ISISS and read_container(data) or read_pdu(entity, data, 0, 8 * #data)
  show(node, tree, message.at and place(message) or ByteArray.new(data, true):tvb("tetraMessage"), names)
  pinfo.cols.info:append(" [" .. table.concat(names, ", ") .. "]")
  return tvb:len()
end

DissectorTable.get("q932.ros.global.arg"):add("0.4.0.392.0", isi)
