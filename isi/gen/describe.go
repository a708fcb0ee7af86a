package main

import (
	"cmp"
	"fmt"
	"go/constant"
	"go/token"
	"go/types"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// describer turns declarations into the model. It keeps its first fault.
type describer struct {
	*loader
	enums map[*types.TypeName]*enum
	err   error
}

func (d *describer) fail(at token.Pos, format string, args ...any) {
	if d.err == nil {
		d.err = fmt.Errorf("%s: %s", d.fset.Position(at), fmt.Sprintf(format, args...))
	}
}

// number returns the option key, or 0 if it is absent.
func (d *describer) number(at token.Pos, o options, key string) int {
	if !o.has(key) {
		return 0
	}
	n, err := strconv.ParseUint(o[key], 10, 31)
	if err != nil {
		d.fail(at, "%s=%s is not a number", key, o[key])
	}
	return int(n)
}

func (d *describer) allow(at token.Pos, o options, known string) {
	for key := range o {
		if key != "" && !slices.Contains(strings.Fields(known), key) {
			d.fail(at, "unknown option %q: there are %s", key, known)
		}
	}
}

func (d *describer) pdu(name *types.TypeName) *pdu {
	at := name.Pos()
	p := &pdu{declaration: d.types[at], goName: name.Name()}
	d.allow(at, p.options, "layer service type basis source clause")
	s, ok := name.Type().Underlying().(*types.Struct)
	if !ok {
		d.fail(at, "%s is not a struct", p.goName)
		return p
	}
	p.fields = d.fields(s, &field{variable: "field" + p.goName}, nil)
	if p.directive == "pdu" {
		d.addHeader(at, p)
	}
	walk(p.fields, func(f *field) {
		if f.kind == kindBits && f.ss && p.options["layer"] == "isiss" {
			d.fail(at, "%s: an SS PDU cannot carry another", f.path)
		}
	})
	return p
}

// addHeader puts the SS type and the PDU type among the fields.
func (d *describer) addHeader(at token.Pos, p *pdu) {
	var ok bool
	if p.layer, ok = layers[p.options["layer"]]; !ok || !p.options.has("type") {
		d.fail(at, "%s needs a type and one of the layers isiss, isimm, isiic, isigc, uplink, downlink", p.goName)
	}
	header := func(key, name, option string, width int) *field {
		value := d.number(at, p.options, option)
		if value>>width != 0 {
			d.fail(at, "%s=%d does not fit in %d bits", option, value, width)
		}
		variable := "header" + p.goName + capital(option)
		return &field{variable: variable, path: key, key: key, name: name, kind: kindConst, width: width, value: uint64(value)}
	}
	heads := 0
	for heads < len(p.fields) && p.fields[heads].head {
		heads++
	}
	p.fields = slices.Insert(p.fields, heads, header("pdu_type", "PDU type", "type", p.layer.typeWidth))
	if p.options.has("service") {
		p.fields = slices.Insert(p.fields, 0, header("ss_type", "SS type", "service", 6))
	}
}

// fields describes the struct s. A condition may name any field in scope.
func (d *describer) fields(s *types.Struct, parent *field, scope []*field) []*field {
	var fields []*field
	for i := range s.NumFields() {
		v, tag := s.Field(i), reflect.StructTag(s.Tag(i))
		f := d.field(v, tag, parent, slices.Concat(scope, fields))
		if len(fields) > 0 && fields[len(fields)-1].presence == asType3 && f.presence != asType3 && f.kind != kindExtra {
			d.fail(v.Pos(), "%s follows a type 3 element", v.Name())
		}
		if (f.presence == asType2 || f.presence == asType3) && isiName(s.Field(s.NumFields()-1).Type()) != "Extra" {
			d.fail(v.Pos(), "%s needs an O-bit: end the struct with a field of type isi.Extra", v.Name())
		}
		if f.kind == kindExtra && i != s.NumFields()-1 {
			d.fail(v.Pos(), "%s must come last", v.Name())
		}
		fields = append(fields, f)
	}
	return fields
}

func (d *describer) field(v *types.Var, tag reflect.StructTag, parent *field, scope []*field) *field {
	at, o := v.Pos(), parseTag(tag.Get("isi"))
	d.allow(at, o, "bits flag left type2 type3 count tally length const default once head ss noshort key basis")
	f := &field{
		goName: v.Name(), goType: v.Type(), key: cmp.Or(o["key"], snake(v.Name())), name: d.comments[at],
		basis: o["basis"], head: o.has("head"), once: o.has("once"), tally: o["tally"],
		left: d.number(at, o, "left"), id: d.number(at, o, "type3"),
	}
	f.variable = parent.variable + "_" + f.key
	f.path = strings.TrimPrefix(parent.path+"."+f.key, ".")
	for option, p := range map[string]presence{"flag": byFlag, "left": byLength, "type2": asType2, "type3": asType3} {
		if o.has(option) {
			f.presence = p
		}
	}
	if isiName(f.goType) == "Opt" {
		f.optional, f.goType = true, types.Unalias(f.goType).(*types.Named).TypeArgs().At(0)
	}
	f.condition = d.condition(v, tag.Get("if"), scope)
	d.value(at, f, o, scope)
	d.check(at, f)
	return f
}

// check refuses what the generated code could not honour.
func (d *describer) check(at token.Pos, f *field) {
	selfEvident := f.presence == asType3 && (f.kind == kindDigits || f.kind == kindList)
	switch {
	case f.optional && f.presence == always && f.condition == nil:
		d.fail(at, "%s is an Opt, but nothing says when it is present", f.goName)
	case f.presence != always && f.optional == selfEvident:
		d.fail(at, "%s: an optional element is an Opt, except for type 3 digits and slices", f.goName)
	case f.presence == asType3 && (f.condition != nil || f.id > 15):
		d.fail(at, "%s: a type 3 element has an identifier up to 15 and no condition", f.goName)
	case f.once && !f.isNumber():
		d.fail(at, "%s: only a number or an identity can be sent once", f.goName)
	case f.kind == kindList && f.prefix == 0 && f.count == nil && f.presence != asType3:
		d.fail(at, "%s needs a count", f.goName)
	}
	if f.presence == asType3 {
		walk([]*field{f}, func(inner *field) {
			if inner.kind == kindExtra {
				d.fail(at, "%s: type 3 elements do not nest", f.goName)
			}
		})
	}
}

// value fills in how the value of f is coded, from its Go type and its tag.
func (d *describer) value(at token.Pos, f *field, o options, scope []*field) {
	switch isiName(f.goType) {
	case "MNI":
		f.kind, f.width, f.required = kindMNI, 24, true
	case "ITSI":
		f.kind, f.width, f.required = kindITSI, 48, true
	case "Address":
		f.kind, f.required, f.noShort = kindAddress, true, o.has("noshort")
	case "Digits":
		f.kind, f.prefix = kindDigits, d.number(at, o, "count")
	case "Bits":
		f.kind, f.prefix, f.ss, f.required = kindBits, d.number(at, o, "length"), o.has("ss"), true
	case "Extra":
		f.kind, f.name = kindExtra, "Unknown type 3 element"
	default:
		d.plainValue(at, f, o, scope)
	}
	f.name = cmp.Or(f.name, words(cmp.Or(f.goName, f.key)))
	if o.has("default") {
		f.value, f.required = uint64(d.number(at, o, "default")), false
	}
	if o.has("const") {
		f.kind, f.value = kindConst, uint64(d.number(at, o, "const"))
	}
	if f.value>>f.width != 0 {
		d.fail(at, "%d does not fit in %d bits", f.value, f.width)
	}
}

func (d *describer) plainValue(at token.Pos, f *field, o options, scope []*field) {
	switch t := f.goType.Underlying().(type) {
	case *types.Struct:
		f.kind, f.fields = kindGroup, d.fields(t, f, scope)
	case *types.Slice:
		f.kind = kindList
		if token.IsIdentifier(o["count"]) {
			f.count = d.watch(at, o["count"], scope)
			f.count.counts = true
		} else {
			f.prefix = d.number(at, o, "count")
		}
		f.name = cmp.Or(f.name, words(f.goName))
		f.item = &field{variable: f.variable + "_item", goType: t.Elem(), path: f.path, key: f.key, name: f.name}
		delete(o, "count")
		d.value(at, f.item, o, scope)
	case *types.Basic:
		d.basicValue(at, f, t, o)
	default:
		d.fail(at, "%s cannot be coded", f.goType)
	}
}

var basicWidths = map[types.BasicKind]int{types.Uint8: 8, types.Uint16: 16, types.Uint32: 32, types.Uint64: 56}

func (d *describer) basicValue(at token.Pos, f *field, t *types.Basic, o options) {
	if t.Kind() == types.Bool {
		f.kind, f.width = kindBool, 1
		return
	}
	f.kind, f.width = kindUint, d.number(at, o, "bits")
	if named, ok := types.Unalias(f.goType).(*types.Named); ok {
		element := d.types[named.Obj().Pos()].options
		f.width = cmp.Or(f.width, d.number(at, element, "bits"))
		f.name, f.required, f.enum = cmp.Or(f.name, element["name"]), element.has("identity"), d.enum(named.Obj())
	}
	if f.width == 0 || f.width > basicWidths[t.Kind()] {
		d.fail(at, "%s needs an unsigned type and a width that fits it, up to 56 bits", f.path)
	}
}

// enum returns the names of an element's values, or nil if it has none.
func (d *describer) enum(name *types.TypeName) *enum {
	at := name.Pos()
	o := d.types[at].options
	d.allow(at, o, "bits name enum identity")
	if e := d.enums[name]; e != nil || !o.has("enum") {
		return e
	}
	e := &enum{goName: name.Name(), form: o["enum"], width: d.number(at, o, "bits")}
	if !slices.Contains([]string{"names", "numbers", "literals"}, e.form) {
		d.fail(at, "enum=%s is not names, numbers or literals", e.form)
	}
	scope := name.Pkg().Scope()
	for _, id := range scope.Names() {
		c, ok := scope.Lookup(id).(*types.Const)
		if !ok || c.Type() != name.Type() || d.comments[c.Pos()] == "" {
			continue
		}
		v, _ := constant.Uint64Val(c.Val())
		if !valueName.MatchString(d.comments[c.Pos()]) || v>>e.width != 0 {
			d.fail(c.Pos(), "%s needs a value of %d bits, and a name of lower-case words and hyphens", id, e.width)
			continue
		}
		for uint64(len(e.names)) <= v {
			e.names = append(e.names, "")
		}
		e.names[v] = d.comments[c.Pos()]
	}
	d.enums[name] = e
	return e
}

var valueName = regexp.MustCompile(`^[a-z][a-z0-9-]*$`)

// isiName returns the name of a type of package isi, and otherwise "".
func isiName(t types.Type) string {
	if named, ok := types.Unalias(t).(*types.Named); ok && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == isiPath {
		return named.Obj().Name()
	}
	return ""
}
