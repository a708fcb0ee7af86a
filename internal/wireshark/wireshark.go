// Package wireshark writes a Lua dissector for the ISI operation. A fixed
// script reads the PDUs by a table that is made from their schemas.
package wireshark

import (
	"bytes"
	_ "embed"
	"fmt"
	"strings"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
)

var (
	//go:embed fields.lua
	fieldsScript string
	//go:embed reader.lua
	readerScript string
	//go:embed dissector.lua
	dissectorScript string
)

// Lua returns the dissector for every ISI PDU that is registered.
func Lua() []byte {
	s := &script{enums: map[string]bool{}}
	s.WriteString(fieldsScript)
	for e := isi.EntityISISS; e <= isi.EntityISISD; e++ {
		s.line("entities[%d] = %q", e, e)
	}
	for _, schema := range isi.Schemas() {
		switch {
		case schema.Service.Set:
			s.schema(fmt.Sprintf(`layouts["%d/%d/%d"]`, schema.Layer, schema.Service.Value, schema.Type), schema)
		case schema.Layer >= isi.LayerSS && schema.Layer <= isi.LayerGC:
			s.schema(fmt.Sprintf(`layouts["%d/%d"]`, schema.Layer, schema.Type), schema)
		}
	}
	s.namedOnly()
	s.schema("layouts.call_related", anfisiss.CallRelated.Schema())
	s.schema("layouts.call_independent", anfisiss.CallIndependent.Schema())
	s.WriteString("\n" + readerScript + "\n" + dissectorScript)
	return s.Bytes()
}

// script is the Lua so far, and the enumerations that it has declared.
type script struct {
	bytes.Buffer
	enums map[string]bool
}

func (s *script) line(format string, args ...any) { fmt.Fprintf(s, format+"\n", args...) }

func (s *script) schema(variable string, schema *isi.Schema) {
	s.declareEnums(schema.Fields)
	s.line("%s = layout(%q, %s)", variable, schema.Name, fieldList(schema.Fields, "\n"))
}

// namedOnly declares the PDUs that have a name but no layout.
func (s *script) namedOnly() {
	const typeWidth = 6
	for e := isi.EntityISIMM; e <= isi.EntityISIGC; e++ {
		for pduType := range byte(1 << typeWidth) {
			raw := isi.Raw{Of: e, Bits: isi.Octets([]byte{pduType << (8 - typeWidth)})}
			if schema, _ := isi.Lookup(e.Layer(), raw.Bits); schema == nil && !strings.HasSuffix(raw.Name(), ".raw") {
				s.line(`layouts["%d/%d"] = {name=%q}`, e, pduType, raw.Name())
			}
		}
	}
}

func (s *script) declareEnums(fields []*isi.Field) {
	for _, f := range fields {
		if f.Item != nil {
			f = f.Item
		}
		s.declareEnums(f.Fields)
		if f.Enum == nil || s.enums[f.Enum.Name] {
			continue
		}
		s.enums[f.Enum.Name] = true
		var names []string
		for v, name := range f.Enum.Names {
			if name != "" {
				names = append(names, fmt.Sprintf("[%d]=%q", v, name))
			}
		}
		s.line("enums.%s = %s", f.Enum.Name, table(names))
	}
}

func table(members []string) string { return "{" + strings.Join(members, ", ") + "}" }

func fieldList(fields []*isi.Field, newline string) string {
	text := "{"
	for _, f := range fields {
		text += newline + "  " + field(f, newline+"  ") + ","
	}
	return text + newline + "}"
}

var (
	kinds = map[isi.Kind]string{
		isi.KindUint: "uint", isi.KindBool: "bool", isi.KindConst: "const", isi.KindMNI: "mni",
		isi.KindITSI: "itsi", isi.KindAddress: "address", isi.KindDigits: "digits", isi.KindBits: "bits",
		isi.KindGroup: "group", isi.KindList: "list", isi.KindExtra: "extra",
	}
	presences = map[isi.Presence]string{isi.ByFlag: "flag", isi.ByLength: "length", isi.AsType2: "type2", isi.AsType3: "type3"}
)

func field(f *isi.Field, newline string) string {
	members := []string{fmt.Sprintf("path=%q, name=%q, kind=%q", f.Path, f.Name, kinds[f.Kind])}
	add := func(when bool, format string, args ...any) {
		if when {
			members = append(members, fmt.Sprintf(format, args...))
		}
	}
	add(f.Presence != isi.Always, "presence=%q", presences[f.Presence])
	add(f.Presence == isi.ByLength, "left=%d", f.Left)
	add(f.Presence == isi.AsType3, "id=%d", f.ID)
	add(f.Kind == isi.KindConst, "value=%d", f.Value)
	add(f.Width != 0, "width=%d", f.Width)
	add(f.Prefix != 0, "prefix=%d", f.Prefix)
	add(f.Once, "once=true")
	add(f.SS, "ss=true")
	add(f.NoShort, "noshort=true")
	add(f.If != nil, "when=%s", condition(f.If))
	add(f.Fields != nil, "fields=%s", fieldList(f.Fields, newline))
	if f.Enum != nil {
		add(true, "enum=%q", f.Enum.Name)
	}
	if f.Count != nil {
		add(true, "count=%q", f.Count.Path)
	}
	if f.Item != nil {
		add(true, "item=%s", field(f.Item, newline))
	}
	return table(members)
}

func condition(c isi.Condition) string {
	var alternatives []string
	for _, terms := range c {
		var tests []string
		for _, t := range terms {
			tests = append(tests, fmt.Sprintf("{%q, %q, %d}", t.Field.Path, t.Op, t.Value))
		}
		alternatives = append(alternatives, table(tests))
	}
	return table(alternatives)
}
