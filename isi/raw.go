package isi

// Raw is any PDU given as bits. For EntityISISS it is one SS PDU.
type Raw struct {
	Of   Entity
	Bits Bits
}

// namedOnly holds the PDUs whose type is known but whose layout is not.
var namedOnly = map[Entity]map[uint8]string{
	EntityISIIC: {
		4:  "isiic.call-restoration",
		9:  "isiic.forward-switch",
		13: "isiic.progress",
		14: "isiic.redirect",
		17: "isiic.setup-prolongation",
		18: "isiic.simultaneous-migration",
		19: "isiic.through-alerting",
		20: "isiic.through-connect",
		27: "isiic.queuing",
		28: "isiic.resource",
		31: "isiic.resource-response",
	},
	EntityISIMM: {13: "isimm.migration"},
}

// Name returns the name of a PDU that is known by name only, such as
// "isiic.progress", and otherwise the entity's name followed by ".raw".
func (p *Raw) Name() string {
	if h, err := ReadHeader(p.Of.Layer(), p.Bits); err == nil && namedOnly[p.Of][h.Type] != "" {
		return namedOnly[p.Of][h.Type]
	}
	return p.Of.String() + ".raw"
}

// Entity implements PDU.
func (p *Raw) Entity() Entity { return p.Of }

// AppendBits implements PDU.
func (p *Raw) AppendBits(dst Bits) (Bits, error) {
	e := NewEncoder(&rawSchema, dst)
	e.Bits(&rawWire, p.Bits)
	return e.Finish()
}

// AppendJSON implements PDU.
func (p *Raw) AppendJSON(dst []byte) []byte {
	j := JSONEncoder(dst)
	j.Text(`{"entity":`)
	j.Uint(&rawEntity, uint64(p.Of))
	j.Text(`,"wire":`)
	j.Bits(&rawWire, p.Bits)
	return append(j, '}')
}

// MarshalJSON implements json.Marshaler.
func (p *Raw) MarshalJSON() ([]byte, error) { return p.AppendJSON(nil), nil }

var (
	rawEntity = Field{Path: "entity", Width: 8, Enum: &enumEntity, Required: true}
	rawWire   = Field{Path: "wire", Name: "Not described", Kind: KindBits, Required: true}
	rawSchema = Schema{Name: "raw PDU", Fields: []*Field{&rawEntity, &rawWire}}
)

func parseRaw(o JSONObject) PDU {
	return &Raw{Of: Entity(o.Take(&rawEntity).Uint(&rawEntity)), Bits: o.Take(&rawWire).Bits(&rawWire)}
}
