package main

import "fmt"

func (w *writer) decoder(p *pdu) {
	w.line(`
// DecodeBits overwrites p with what b holds. The error is a *DecodeError.
func (p *%s) DecodeBits(b isi·Bits) error {
d := isi·NewDecoder(&schema%[1]s, b)
*p = %[1]s{}
p.read(&d)
return d.Finish()
}`, p.goName)
	w.line("")
	w.function("(p *%s) read(d *isi·Decoder)", p.goName)
	w.decodeStruct(p.fields, "p")
	w.line("}")
}

func (w *writer) decodeStruct(fields []*field, x string) {
	fixed, type2, type3, extra := sections(fields)
	for _, f := range fixed {
		w.decodeField(f, x)
	}
	if extra == nil {
		return
	}
	defer w.block("if d.Options()")()
	for _, f := range type2 {
		w.decodeField(f, x)
	}
	defer w.block("for d.NextType3(&%s)", extra.variable)()
	for _, f := range type3 {
		w.decodeType3(f, x+"."+f.goName)
	}
	w.line("%s.%s = append(%[1]s.%[2]s, d.Unknown(&%s))", x, extra.goName, extra.variable)
}

// decodeType3 takes the open element if it is f. A repetition that f has no room for is kept as unknown.
func (w *writer) decodeType3(f *field, member string) {
	switch {
	case f.optional:
		w.line("if !%s.Set && d.IsType3(&%s) {\n%[1]s.Set = true", member, f.variable)
		w.decodeValue(f, member+".Value")
	case f.kind == kindDigits:
		w.line(`if %s == "" && d.IsType3(&%s) {`, member, f.variable)
		w.decodeValue(f, member)
	default:
		item := w.local("item")
		w.line("if d.IsType3(&%s) {\nvar %s %s", f.variable, item, w.typeName(f.item.goType))
		w.decodeValue(f.item, item)
		w.line("%s = append(%[1]s, %s)", member, item)
	}
	w.line("continue\n}")
}

func (w *writer) decodeField(f *field, x string) {
	defer w.guard(f)()
	switch f.presence {
	case byFlag, asType2:
		defer w.block("if d.Flag(&%s)", f.variable)()
	case byLength:
		defer w.block("if d.Remaining() >= %s.Left", f.variable)()
	}
	x += "." + f.goName
	if f.optional {
		w.line("%s.Set = true", x)
		x += ".Value"
	}
	if f.once {
		w.line("if %s > 0 {\n%s = %s.%s\n} else {", w.index, x, w.first, f.goName)
		w.decodeValue(f, x)
		w.line("}")
	} else {
		w.decodeValue(f, x)
	}
	w.capture(f, x)
}

func (w *writer) decodeValue(f *field, x string) {
	switch f.kind {
	case kindConst:
		w.line("d.Const(&%s)", f.variable)
	case kindITSI:
		w.line("%s = d.ITSI(&%s)", x, f.variable)
	case kindAddress:
		w.line("%s = d.Address(&%s)", x, f.variable)
	case kindDigits:
		w.line("%s = d.Digits(&%s)", x, f.variable)
	case kindBits:
		w.line("%s = d.Bits(&%s, nil)", x, f.variable)
	case kindGroup:
		w.line("d.Enter(&%s)", f.variable)
		w.decodeStruct(f.fields, x)
		w.line("d.Leave()")
	case kindList:
		count := fmt.Sprintf("d.Count(&%s)", f.variable)
		if f.count != nil {
			count = w.watches[f.count] + ".Value"
		}
		w.line("if n := %s; n > 0 {\n%s = make(%s, n)\n}", count, x, w.typeName(f.goType))
		w.each(x, func(item string) { w.decodeValue(f.item, item) })
	default:
		w.line("%s = %s", x, w.fromUint(f, fmt.Sprintf("d.Uint(&%s)", f.variable)))
	}
}
