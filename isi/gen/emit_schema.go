package main

import (
	"fmt"
	"strings"
)

// pdu writes all the code of one PDU or record.
func (w *writer) pdu(p *pdu) {
	w.schema(p)
	w.decoder(p)
	w.encoder(p)
	if p.directive == "record" {
		return
	}
	w.line("\n// Name returns %q.\nfunc (*%s) Name() string { return %[1]q }", p.options[""], p.goName)
	w.line("\n// Entity returns %s.\nfunc (*%s) Entity() isi·Entity { return isi·%[1]s }", p.layer.entity, p.goName)
	if service := p.options["service"]; service != "" {
		w.line("\n// Service returns SS type %s.\nfunc (*%s) Service() isi·SSType { return %[1]s }", service, p.goName)
	}
	w.jsonEncoder(p)
	w.jsonParser(p)
}

// register ties each schema to its code. A literal cannot, as that code refers to the schema.
func (w *writer) register(pdus []*pdu) {
	if pdus == nil {
		return
	}
	w.line("")
	w.function("init()")
	for _, p := range pdus {
		w.line("schema%s.Read = func(d *isi·Decoder) { new(%[1]s).read(d) }", p.goName)
		if p.directive == "pdu" {
			w.line("schema%s.New = func() isi·Decodable { return new(%[1]s) }", p.goName)
			w.line("schema%s.Parse = parse%[1]s", p.goName)
		}
		w.line("isi·Register(&schema%s)", p.goName)
	}
	w.line("}")
}

// literal collects the members of a struct literal.
type literal []string

func (l *literal) add(when bool, format string, args ...any) {
	if when {
		*l = append(*l, fmt.Sprintf(format, args...))
	}
}

func pointers(fields []*field) string {
	var l literal
	for _, f := range fields {
		l.add(true, "&%s", f.variable)
	}
	return "[]*isi·Field{" + strings.Join(l, ", ") + "}"
}

func (w *writer) schema(p *pdu) {
	o := p.options
	var l literal
	l.add(true, "Name: %q", o[""])
	l.add(p.directive == "pdu", "Layer: isi·%s, Type: %s", p.layer.constant, o["type"])
	l.add(p.directive == "pdu" && o.has("service"), "Service: isi·Some[isi·SSType](%s)", o["service"])
	l.add(true, "Doc: %q", p.doc)
	l.add(true, "Source: %q, Basis: %q", strings.TrimSpace(o["source"]+" "+o["clause"]), o["basis"])
	l.add(true, "Fields: %s", pointers(p.fields))
	w.line("\nvar schema%s = isi·Schema{\n%s,\n}", p.goName, strings.Join(l, ",\n"))

	w.line("\nvar (")
	walk(p.fields, func(f *field) { w.line("%s = isi·Field{%s}", f.variable, fieldLiteral(f)) })
	w.line(")")
	walk(p.fields, func(f *field) { w.enumTable(f.enum) })
}

func fieldLiteral(f *field) string {
	var l literal
	l.add(true, "Path: %q, Name: %q", f.path, f.name)
	l.add(f.basis != "", "Basis: %q", f.basis)
	l.add(f.kind != kindUint, "Kind: isi·%s", f.kind)
	l.add(f.presence != always, "Presence: isi·%s", f.presence)
	l.add(f.width != 0, "Width: %d", f.width)
	l.add(f.prefix != 0, "Prefix: %d", f.prefix)
	l.add(f.left != 0, "Left: %d", f.left)
	l.add(f.id != 0, "ID: %d", f.id)
	l.add(f.value != 0, "Value: %d", f.value)
	l.add(f.required, "Required: true")
	l.add(f.once, "Once: true")
	l.add(f.ss, "SS: true")
	l.add(f.noShort, "NoShort: true")
	l.add(f.condition != nil, "If: %s", conditionLiteral(f.condition))
	l.add(f.fields != nil, "Fields: %s", pointers(f.fields))
	if f.enum != nil {
		l.add(true, "Enum: &%s", f.enum.variable())
	}
	if f.count != nil {
		l.add(true, "Count: &%s", f.count.variable)
	}
	if f.item != nil {
		l.add(true, "Item: &%s", f.item.variable)
	}
	return strings.Join(l, ", ")
}

func conditionLiteral(condition [][]term) string {
	var alternatives literal
	for _, terms := range condition {
		var l literal
		for _, t := range terms {
			l.add(true, "{Field: &%s, Op: %q, Value: %d}", t.field.variable, t.op, t.value)
		}
		alternatives.add(true, "{%s}", strings.Join(l, ", "))
	}
	return "isi·Condition{" + strings.Join(alternatives, ", ") + "}"
}

// enumTable declares the names of an enumeration, once in each package that uses it.
func (w *writer) enumTable(e *enum) {
	if e == nil || w.declared[e] {
		return
	}
	w.declared[e] = true
	w.line("\nvar %s = isi·Enum{Name: %q, Form: isi·Enum%s, Width: %d, Names: []string{", e.variable(), e.goName, capital(e.form), e.width)
	for v, name := range e.names {
		if name != "" {
			w.line("%d: %q,", v, name)
		}
	}
	w.line("}}")
}

func (w *writer) enumMethods(e *enum) {
	w.enumTable(e)
	method := func(doc, signature, body string) {
		w.line("\n// %s\nfunc %s { return %s }", doc, fmt.Sprintf(signature, e.goName), fmt.Sprintf(body, e.variable()))
	}
	method("String returns the value's name, or its number if it has none.",
		"(v %s) String() string", "%s.Text(uint64(v))")
	if e.form == "names" {
		method("MarshalText implements encoding.TextMarshaler.",
			"(v %s) MarshalText() ([]byte, error)", "[]byte(%s.Text(uint64(v))), nil")
	} else {
		w.imports["strconv"] = true
		w.line("\n// MarshalJSON gives the number, so that a list of them is not taken for octets.")
		w.line("func (v %s) MarshalJSON() ([]byte, error) { return strconv.AppendUint(nil, uint64(v), 10), nil }", e.goName)
	}
	method("UnmarshalText reads a name or a number.",
		"(v *%s) UnmarshalText(text []byte) error", "isi·UnmarshalEnum(v, &%s, text)")
	method("UnmarshalJSON reads a name or a number.",
		"(v *%s) UnmarshalJSON(text []byte) error", "isi·UnmarshalEnum(v, &%s, text)")
}
