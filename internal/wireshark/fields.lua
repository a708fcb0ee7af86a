-- Wireshark dissector for the TETRA ISI operation, 0.4.0.392.0. Written by isigw.
-- Put it in Wireshark's personal Lua plugins folder, or give tshark -X lua_script:FILE.
-- A field's filter is isi.FAMILY.KEY, after its JSON: isi.crt.crv, isi.ccbs.ccbsi.

-- The protocol's own filter is tetra_isi, because Wireshark has another called isi.
local isi = Proto("tetra_isi", "TETRA Inter-System Interface")
local entities, enums, layouts = {}, {}, {}
local declared = {}

local function declare(f, family)
  local filter = "isi." .. family .. "." .. f.path
  local key = table.concat({filter, f.name, f.kind, f.enum or ""}, "|")
  if not declared[key] then
    if f.kind == "bool" then
      declared[key] = ProtoField.bool(filter, f.name)
    elseif (f.kind == "uint" or f.kind == "const") and f.width <= 32 then
      declared[key] = ProtoField.uint32(filter, f.name, base.DEC, f.enum and enums[f.enum])
    else
      declared[key] = ProtoField.string(filter, f.name)
    end
  end
  return declared[key]
end

local function declare_all(fields, family)
  for _, f in ipairs(fields) do
    local value = f.item or f
    if value.fields then
      declare_all(value.fields, family)
    elseif not value.ss then
      value.proto = declare(value, family)
    end
  end
end

local function layout(name, fields)
  declare_all(fields, name:match("^[^.]*"))
  return {name = name, fields = fields}
end

