package main

import (
	"go/types"
	"slices"
)

// kind and presence hold the names of the constants in package isi.
type (
	kind     string
	presence string
)

const (
	kindUint    kind = "KindUint"
	kindBool    kind = "KindBool"
	kindConst   kind = "KindConst"
	kindMNI     kind = "KindMNI"
	kindITSI    kind = "KindITSI"
	kindAddress kind = "KindAddress"
	kindDigits  kind = "KindDigits"
	kindBits    kind = "KindBits"
	kindGroup   kind = "KindGroup"
	kindList    kind = "KindList"
	kindExtra   kind = "KindExtra"

	always   presence = ""
	byFlag   presence = "ByFlag"
	byLength presence = "ByLength"
	asType2  presence = "AsType2"
	asType3  presence = "AsType3"
)

// layer is what the PDUs of one isi.Layer share.
type layer struct {
	constant, entity string
	typeWidth        int
}

var layers = map[string]layer{
	"isiss":    {"LayerSS", "EntityISISS", 5},
	"isimm":    {"LayerMM", "EntityISIMM", 6},
	"isiic":    {"LayerIC", "EntityISIIC", 6},
	"isigc":    {"LayerGC", "EntityISIGC", 6},
	"uplink":   {"LayerUplink", "EntityNone", 5},
	"downlink": {"LayerDownlink", "EntityNone", 5},
}

// pdu is a described PDU or record.
type pdu struct {
	declaration
	goName string
	layer  layer // zero for a record
	fields []*field
}

// field mirrors isi.Field, with what is needed to reach its value in Go.
type field struct {
	variable string     // its isi.Field in the generated code
	goName   string     // empty for a list's item and an implied header
	goType   types.Type // without the Opt around it
	optional bool       // it is an Opt
	watched  bool       // a later field depends on it
	counts   bool       // it is the count of a list
	head     bool
	tally    string

	path, key, name, basis      string
	kind                        kind
	presence                    presence
	width, prefix, left, id     int
	value                       uint64
	required, once, ss, noShort bool
	condition                   [][]term
	enum                        *enum
	count, item                 *field
	fields                      []*field
}

type term struct {
	field *field
	op    string
	value uint64
}

// enum is an element type whose values have names.
type enum struct {
	goName, form string
	width        int
	names        []string
}

func (e *enum) variable() string { return "enum" + e.goName }

func (f *field) isNumber() bool {
	return f.kind == kindUint || f.kind == kindBool || f.kind == kindMNI || f.kind == kindITSI
}

// sections splits a struct's fields at its O-bit. Without one, extra is nil.
func sections(fields []*field) (fixed, type2, type3 []*field, extra *field) {
	if len(fields) == 0 || fields[len(fields)-1].kind != kindExtra {
		return fields, nil, nil, nil
	}
	extra, fields = fields[len(fields)-1], fields[:len(fields)-1]
	cut := func(p presence) (tail []*field) {
		if i := slices.IndexFunc(fields, func(f *field) bool { return f.presence == p }); i >= 0 {
			fields, tail = fields[:i], fields[i:]
		}
		return tail
	}
	type3 = cut(asType3)
	type2 = cut(asType2)
	return fields, type2, type3, extra
}

// walk visits each field and all within it.
func walk(fields []*field, visit func(*field)) {
	for _, f := range fields {
		visit(f)
		walk(f.fields, visit)
		if f.item != nil {
			walk([]*field{f.item}, visit)
		}
	}
}
