-- Reading a PDU into nodes. Only arithmetic is used, so any Lua from 5.1 will do.

local ISISS, LAST_DESCRIBED, FIRST_PROPRIETARY = 1, 4, 48
local DIGITS = "0123456789*#+DEF"

local function fail(r, f, why)
  error({text = string.format("%s at bit %d: %s", f.path, r.pos - r.start, why)}, 0)
end

local function need(r, f, n)
  if r.pos + n > r.stop then fail(r, f, "cut short") end
end

local function take(r, f, n)
  need(r, f, n)
  local v = 0
  for at = r.pos, r.pos + n - 1 do
    v = 2 * v + math.floor(r.data:byte(math.floor(at / 8) + 1) / 2 ^ (7 - at % 8)) % 2
  end
  r.pos = r.pos + n
  return v
end

local function take_mni(r, f)
  return string.format("%d-%d", take(r, f, 10), take(r, f, 14))
end

local function take_itsi(r, f)
  local ssi = take(r, f, 24)
  return string.format("%s-%d", take_mni(r, f), ssi)
end

local function take_bits(r, f, n)
  local hex = {}
  for left = n, 1, -8 do
    local width = math.min(left, 8)
    hex[#hex + 1] = string.format("%02x", math.floor(take(r, f, width) * 2 ^ (8 - width)))
  end
  return string.format("%s/%d", table.concat(hex), n)
end

local compare = {
  ["=="] = function(a, b) return a == b end, ["!="] = function(a, b) return a ~= b end,
  ["<"] = function(a, b) return a < b end, ["<="] = function(a, b) return a <= b end,
  [">"] = function(a, b) return a > b end, [">="] = function(a, b) return a >= b end,
  present = function() return true end, absent = function() return false end,
}

local function holds(r, when)
  for _, terms in ipairs(when) do
    local all = true
    for _, term in ipairs(terms) do
      local v = r.seen[term[1]]
      all = all and (v == nil and term[2] == "absent" or v ~= nil and compare[term[2]](v, term[3]))
    end
    if all then return true end
  end
  return false
end

local read_group, read_pdu

-- Each returns what to show, and the number that a condition sees.
local leaves = {mni = take_mni, itsi = take_itsi}

function leaves.uint(r, f)
  local v = take(r, f, f.width)
  return f.width <= 32 and v or string.format("%.0f", v), v
end

function leaves.bool(r, f)
  local v = take(r, f, 1)
  return v == 1, v
end

leaves.const = leaves.uint

function leaves.address(r, f)
  local kind = take(r, f, 2)
  if kind == 0 and not f.noshort then return string.format("short:%d", take(r, f, 8)) end
  if kind == 1 then return string.format("%d", take(r, f, 24)) end
  if kind == 2 then return take_itsi(r, f) end
  fail(r, f, "the party type is reserved")
end

function leaves.digits(r, f)
  local digits = ""
  for _ = 1, f.prefix and take(r, f, f.prefix) or math.floor((r.stop - r.pos) / 4) do
    local code = take(r, f, 4) + 1
    digits = digits .. DIGITS:sub(code, code)
  end
  return digits, #digits
end

function leaves.bits(r, f)
  return take_bits(r, f, f.prefix and take(r, f, f.prefix) or r.stop - r.pos)
end

local function read_value(r, f, out)
  local from = r.pos
  if f.kind == "list" then
    local outer = r.index
    for i = 1, f.count and r.seen[f.count] or take(r, f, f.prefix) do
      r.index = i
      read_value(r, f.item, out)
    end
    r.index = outer
  elseif f.kind == "group" then
    local node = {label = f.name, from = from, to = r.stop}
    out[#out + 1] = node
    read_group(r, f.fields, node)
    node.to = r.pos
    if #node == 0 then out[#out] = nil end
  elseif f.ss then
    local n = f.prefix and take(r, f, f.prefix) or r.stop - r.pos
    if n == 0 or r.pos < r.stop then -- one that is cut short is shown as far as it goes
      out[#out + 1] = read_pdu(ISISS, r.data, r.pos, math.min(r.pos + n, r.stop))
    end
    need(r, f, n)
    r.pos = r.pos + n
  else
    local shown, number = leaves[f.kind](r, f)
    if shown ~= "" then out[#out + 1] = {field = f, shown = shown, from = from, to = r.pos} end
    if f.kind == "const" and number ~= f.value then
      fail(r, f, string.format("is %d, and only %d is understood", number, f.value))
    end
    return number or 0
  end
  return 0
end

local function read_type3(r, known, extra, out)
  while take(r, extra, 1) == 1 do
    local id, n = take(r, extra, 4), take(r, extra, 11)
    need(r, extra, n)
    local f, from, stop = known[id], r.pos, r.stop
    r.stop = from + n
    if f and n > 0 then
      read_value(r, f.item or f, out)
      if r.pos < r.stop then fail(r, f, "bits of its type 3 element are left over") end
      known[id] = f.item and f
    else
      local shown = string.format("%d: %s", id, take_bits(r, extra, n))
      out[#out + 1] = {field = extra, shown = shown, from = from, to = r.pos}
    end
    r.stop = stop
  end
end

local function is_present(r, f)
  if f.when and not holds(r, f.when) or f.once and r.index > 1 then return false end
  if f.presence == "length" then return r.stop - r.pos >= f.left end
  return not f.presence or take(r, f, 1) == 1
end

function read_group(r, fields, out)
  local optional, known = false, {}
  for _, f in ipairs(fields) do
    if not optional and (f.presence == "type2" or f.presence == "type3" or f.kind == "extra") then
      if r.pos == r.stop or take(r, f, 1) == 0 then return end
      optional = true
    end
    if f.kind == "extra" then
      read_type3(r, known, f, out)
    elseif f.presence == "type3" then
      known[f.id] = f
    else
      r.seen[f.path] = is_present(r, f) and read_value(r, f, out) or nil
    end
  end
end

local WHOLE, PDU_TYPE = {path = "end"}, {path = "pdu_type"}

-- Runs read over some bits. A fault in them is noted in the node, after what did decode.
local function attempt(name, data, from, to, read)
  local node = {pdu = name, from = from, to = to}
  local r = {data = data, start = from, pos = from, stop = to, seen = {}, index = 1}
  local ok, fault = pcall(function()
    read(r, node)
    while r.pos < r.stop do
      if take(r, WHOLE, 1) == 1 then fail(r, WHOLE, "bits that are not zero follow the PDU") end
    end
  end)
  if not ok and type(fault) ~= "table" then error(fault, 0) end
  node.fault = not ok and fault.text or nil
  return node
end

local function find_layout(entity, r)
  if entity > LAST_DESCRIBED or entity < ISISS then return nil end
  if entity ~= ISISS then return layouts[string.format("%d/%d", entity, take(r, PDU_TYPE, 6))] end
  local service = take(r, PDU_TYPE, 6)
  if service >= FIRST_PROPRIETARY then take(r, PDU_TYPE, 8) end
  local action = take(r, PDU_TYPE, 5)
  return layouts[string.format("%d/%d", ISISS, action)] or layouts[string.format("%d/%d/%d", ISISS, service, action)]
end

local WIRE = {path = "wire", name = "Not described", kind = "bits"}
WIRE.proto = declare(WIRE, "raw")

function read_pdu(entity, data, from, to)
  return attempt((entities[entity] or entity) .. ".raw", data, from, to, function(r, node)
    local typed, found = pcall(find_layout, entity, r)
    r.pos = from
    if not typed then -- it ends within its type
      read_value(r, WIRE, node)
      error(found, 0)
    end
    node.pdu = found and found.name or node.pdu
    read_group(r, found and found.fields or {WIRE}, node)
  end)
end

-- Only the connection tells a container's form. Try the call-related one, and
-- take the other if the count is 0 or the lengths do not fit.
local function read_container(data)
  local function as(form)
    return attempt(form.name, data, 0, 8 * #data, function(r, node) read_group(r, form.fields, node) end)
  end
  local related = as(layouts.call_related)
  local counted = #data > 0 and math.floor(data:byte(1) / 8) % 16 > 0
  local fits = counted and not related.fault
  for _, node in ipairs(related) do
    fits = fits and not (node.pdu and node.to - node.from < 11)
  end
  if fits then return related end
  local independent = as(layouts.call_independent)
  return independent.fault and counted and related or independent
end
