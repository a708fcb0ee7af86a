package main

import "fmt"

func (w *writer) jsonEncoder(p *pdu) {
	w.line("\n// MarshalJSON implements json.Marshaler.")
	w.line("func (p *%s) MarshalJSON() ([]byte, error) { return p.AppendJSON(nil), nil }", p.goName)
	w.line("\n// AppendJSON appends p to dst as a JSON object.")
	w.function("(p *%s) AppendJSON(dst []byte) []byte", p.goName)
	w.line("j := isi·JSONEncoder(dst)\nj.Text(`{\"pdu\":%q`)", p.options[""])
	w.showStruct(p.fields, "p")
	w.line("return append(j, '}')\n}")
}

func (w *writer) showStruct(fields []*field, x string) {
	for _, f := range fields {
		if f.kind != kindConst {
			w.showField(f, x)
		}
	}
}

func (w *writer) showField(f *field, x string) {
	defer w.guard(f)()
	value := w.outgoing(f, x)
	if f.optional && f.presence != always {
		defer w.block("if %s.%s.Set", x, f.goName)()
	}
	w.capture(f, value)
	switch {
	case f.optional:
	case f.kind == kindDigits || f.kind == kindExtra || f.kind == kindList && f.presence == asType3:
		defer w.block("if len(%s) > 0", value)()
	case isExternalNumber(f):
		defer w.block("if len(%s.%s) > 0", value, f.fields[0].goName)()
	}
	w.line("j.Text(`,%q:`)", f.key)
	w.showValue(f, value)
}

// isExternalNumber reports whether f is a group that is empty without its digits.
func isExternalNumber(f *field) bool {
	if f.kind != kindGroup || len(f.fields) == 0 || f.fields[0].kind != kindDigits {
		return false
	}
	for _, other := range f.fields[1:] {
		if len(other.condition) != 1 || other.condition[0][0].field != f.fields[0] {
			return false
		}
	}
	return true
}

func (w *writer) showValue(f *field, x string) {
	switch f.kind {
	case kindAddress:
		w.line("j.Address(%s)", x)
	case kindDigits:
		w.line("j.Digits(%s)", x)
	case kindBits:
		w.line("j.Bits(&%s, %s)", f.variable, x)
	case kindExtra:
		w.line("j.Extra(%s)", x)
	case kindGroup:
		start := w.local("start")
		w.line("%s := len(j)", start)
		w.showStruct(f.fields, x)
		w.line("j.Close(%s, '{', '}')", start)
	case kindList:
		start := w.local("start")
		w.line("%s := len(j)", start)
		w.each(x, func(item string) {
			w.line(`j.Text(",")`)
			w.showValue(f.item, item)
		})
		w.line("j.Close(%s, '[', ']')", start)
	default:
		w.line("j.Uint(&%s, %s)", f.variable, asUint(f, x))
	}
}

func (w *writer) jsonParser(p *pdu) {
	w.line("")
	w.function("parse%s(o isi·JSONObject) isi·PDU", p.goName)
	w.line("p := new(%s)", p.goName)
	w.parseStruct(p.fields, "p", "o")
	w.line("return p\n}")
}

func (w *writer) parseStruct(fields []*field, x, object string) {
	for _, f := range fields {
		if f.kind == kindConst {
			continue
		}
		end := w.guard(f)
		w.parseField(f, x+"."+f.goName, fmt.Sprintf("%s.Take(&%s)", object, f.variable))
		if f.condition != nil {
			w.line("} else {\n%s.Refuse(&%s)", object, f.variable)
		}
		end()
	}
}

func (w *writer) parseField(f *field, x, value string) {
	if f.optional && (f.presence != always || f.tally != "") {
		defer w.block("if v := %s; v.Given()", value)()
		value = "v"
	}
	if f.optional {
		w.line("%s.Set = true", x)
		x += ".Value"
	}
	w.parseValue(f, x, value)
	w.capture(f, x)
}

func (w *writer) parseValue(f *field, x, value string) {
	switch f.kind {
	case kindAddress:
		w.line("%s = %s.Address(&%s)", x, value, f.variable)
	case kindDigits:
		w.line("%s = %s.Digits(&%s)", x, value, f.variable)
	case kindBits:
		w.line("%s = %s.Bits(&%s)", x, value, f.variable)
	case kindExtra:
		w.line("%s = %s.Extra(&%s)", x, value, f.variable)
	case kindGroup:
		object := w.local("o")
		w.line("%s := %s.Object(&%s)", object, value, f.variable)
		w.parseStruct(f.fields, x, object)
		w.line("%s.Close(&%s)", object, f.variable)
	case kindList:
		text, item := w.local("text"), w.local("item")
		defer w.block("for _, %s := range %s.List(&%s)", text, value, f.variable)()
		w.line("var %s %s", item, w.typeName(f.item.goType))
		w.parseValue(f.item, item, text)
		w.line("%s = append(%[1]s, %s)", x, item)
	default:
		w.line("%s = %s", x, w.fromUint(f, fmt.Sprintf("%s.Uint(&%s)", value, f.variable)))
	}
}
