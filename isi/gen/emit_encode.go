package main

func (w *writer) encoder(p *pdu) {
	w.line("\n// AppendBits appends p to dst. The error is an *EncodeError.")
	w.function("(p *%s) AppendBits(dst isi·Bits) (isi·Bits, error)", p.goName)
	w.line("e := isi·NewEncoder(&schema%s, dst)", p.goName)
	w.encodeStruct(p.fields, "p")
	w.line("return e.Finish()\n}")
}

func (w *writer) encodeStruct(fields []*field, x string) {
	fixed, type2, type3, extra := sections(fields)
	for _, f := range fixed {
		w.encodeField(f, x, "")
	}
	if extra == nil {
		return
	}
	options := w.local("options")
	w.line("%s := e.OpenOptions(&%s, %s.%s)", options, extra.variable, x, extra.goName)
	for _, f := range type2 {
		w.encodeField(f, x, options)
	}
	for _, f := range type3 {
		w.encodeType3(f, x+"."+f.goName, options)
	}
	w.line("e.CloseOptions(&%s)", options)
}

func (w *writer) encodeType3(f *field, member, options string) {
	element := func(value *field, x string) {
		w.line("e.OpenType3(&%s, &%s)", options, f.variable)
		w.encodeValue(value, x)
		w.line("e.CloseType3(&%s, &%s)", options, f.variable)
	}
	switch {
	case f.optional:
		defer w.block("if %s.Set", member)()
		element(f, member+".Value")
	case f.kind == kindDigits:
		defer w.block(`if %s != ""`, member)()
		element(f, member)
	default:
		w.each(member, func(item string) { element(f.item, item) })
	}
}

func (w *writer) encodeField(f *field, x, options string) {
	defer w.guard(f)()
	member, value := x+"."+f.goName, w.outgoing(f, x)
	switch {
	case f.presence == byFlag:
		defer w.block("if e.Flag(%s.Set)", member)()
	case f.presence == byLength:
		defer w.block("if e.ByLength(&%s, %s.Set)", f.variable, member)()
	case f.presence == asType2:
		defer w.block("if e.Type2(&%s, %s.Set)", options, member)()
	case f.optional && f.required:
		w.line("if !%s.Set {\ne.Fail(&%s, %q)\n}", member, f.variable, "is missing")
	}
	w.capture(f, value)
	if f.once {
		w.line("if %s != %s.%s {\ne.Fail(&%s, %q)\n}", value, w.first, f.goName, f.variable, "must be the same in every item")
		defer w.block("if %s == 0", w.index)()
	}
	w.encodeValue(f, value)
}

func (w *writer) encodeValue(f *field, x string) {
	switch f.kind {
	case kindConst:
		w.line("e.Uint(&%s, %d)", f.variable, f.value)
	case kindITSI:
		w.line("e.ITSI(&%s, %s)", f.variable, x)
	case kindAddress:
		w.line("e.Address(&%s, %s)", f.variable, x)
	case kindDigits:
		w.line("e.Digits(&%s, %s)", f.variable, x)
	case kindBits:
		w.line("e.Bits(&%s, %s)", f.variable, x)
	case kindGroup:
		w.encodeStruct(f.fields, x)
	case kindList:
		if f.count == nil {
			w.line("e.Count(&%s, len(%s))", f.variable, x)
		} else {
			w.line("if uint64(len(%s)) != %s.Value {", x, w.watches[f.count])
			w.line("e.Fail(&%s, %q)\n}", f.variable, "must have as many items as "+f.count.key+" says")
		}
		w.each(x, func(item string) { w.encodeValue(f.item, item) })
	default:
		w.line("e.Uint(&%s, %s)", f.variable, asUint(f, x))
	}
}
