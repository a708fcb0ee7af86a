package anfisiss

import "github.com/isigw/isigw/isi"

// The container's schemas are not generated, because one struct serves both
// forms and its decoder reuses memory.

const (
	countWidth  = 4
	shortestPDU = 11 // an SS type and a PDU type
)

var (
	callRouteing        = isi.Field{Path: "routeing", Name: "Routeing", Width: 1}
	independentRouteing = isi.Field{Path: "routeing", Name: "Routeing", Width: 3}

	destination = isi.Field{Path: "destination", Name: "Destination", Kind: isi.KindAddress, Required: true, If: routeingIs(1, 3, 5)}
	source      = isi.Field{Path: "source", Name: "Source", Kind: isi.KindAddress, Required: true, If: routeingIs(2, 3, 6)}
	list        = isi.Field{Path: "pdus", Name: "SS PDUs", Kind: isi.KindList, Prefix: countWidth, Item: &listItem}
	listItem    = isi.Field{Path: "pdus", Name: "SS PDU", Kind: isi.KindBits, Prefix: 11, SS: true}
	extra       = isi.Field{Path: "extra", Name: "Unknown type 3 element", Kind: isi.KindExtra, Basis: "P"}

	callRelatedSchema = isi.Schema{
		Name:   "isiss.call-related",
		Doc:    "Container takes SS PDUs across the ISI on a call.",
		Source: "EN 300 392-9",
		Basis:  "S",
		Fields: []*isi.Field{&callRouteing, &list, &extra},
	}
	callIndependentSchema = isi.Schema{
		Name:   "isiss.call-independent",
		Doc:    "Container takes SS PDUs across the ISI on a call-independent connection.",
		Source: "EN 300 392-9",
		Basis:  "S",
		Fields: []*isi.Field{&independentRouteing, &destination, &source, &list, &extra},
	}
)

func routeingIs(values ...uint64) (c isi.Condition) {
	for _, v := range values {
		c = append(c, []isi.Term{{Field: &independentRouteing, Op: "==", Value: v}})
	}
	return c
}

func init() {
	for _, form := range []Form{CallRelated, CallIndependent} {
		form.Schema().Read = func(d *isi.Decoder) { new(Container).read(form, d) }
		isi.Register(form.Schema())
	}
}

// Schema returns the form's layout. Its Tree method shows a container with the
// fields of the SS PDUs inside.
func (f Form) Schema() *isi.Schema {
	if f == CallIndependent {
		return &callIndependentSchema
	}
	return &callRelatedSchema
}

func (f Form) routeing() *isi.Field { return f.Schema().Fields[0] }
