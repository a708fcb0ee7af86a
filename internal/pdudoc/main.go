// Command pdudoc writes the manual's page of PDUs from their schemas.
package main

//go:generate go run . ../../docs/pdus.md

import (
	_ "embed"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	_ "github.com/isigw/isigw/anfisiss" // registers the SS and air interface PDUs
	"github.com/isigw/isigw/isi"
)

//go:embed introduction.md
var introduction string

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: pdudoc FILE")
		os.Exit(2)
	}
	if err := os.WriteFile(os.Args[1], []byte(reference()), 0o644); err != nil {
		fmt.Fprintln(os.Stderr, "pdudoc:", err)
		os.Exit(1)
	}
}

// page is the Markdown so far, and the enumerations that it has mentioned.
type page struct {
	strings.Builder
	enums map[string]*isi.Enum
}

func (p *page) line(format string, args ...any) { fmt.Fprintf(p, format+"\n", args...) }

func reference() string {
	p := &page{enums: map[string]*isi.Enum{}}
	p.WriteString(introduction)
	families := map[string][]*isi.Schema{}
	for _, s := range isi.Schemas() {
		family, _, _ := strings.Cut(s.Name, ".")
		families[family] = append(families[family], s)
	}
	p.line("\n## Index\n\n| Family | PDUs |\n|---|---|")
	for _, family := range slices.Sorted(maps.Keys(families)) {
		var links []string
		for _, s := range families[family] {
			links = append(links, fmt.Sprintf("[%s](#%s)", s.Name[len(family)+1:], strings.ReplaceAll(s.Name, ".", "")))
		}
		p.line("| `%s` | %s |", family, strings.Join(links, ", "))
	}
	p.line("\n## Layouts")
	for _, s := range isi.Schemas() {
		p.schema(s)
	}
	p.line("\n## Named values\n\n| Element | JSON shows | Values |\n|---|---|---|")
	for _, name := range slices.Sorted(maps.Keys(p.enums)) {
		p.enum(p.enums[name])
	}
	return p.String()
}

func (p *page) schema(s *isi.Schema) {
	goName, rest, _ := strings.Cut(s.Doc, " ")
	p.line("\n### %s\n\n`%s` %s\n\n%s. Basis **%s**.\n", s.Name, goName, rest, s.Source, strings.ReplaceAll(s.Basis, ",", " "))
	p.line("| Key | Element | Bits | Presence and value |\n|---|---|---|---|")
	p.fields(s.Fields)
}

func (p *page) fields(fields []*isi.Field) {
	for _, f := range fields {
		value := f
		if f.Kind == isi.KindList {
			value = f.Item
		}
		key := "`" + f.Path + "`"
		if f.Kind == isi.KindConst {
			key = ""
		}
		notes := append(presence(f), p.valueNotes(value)...)
		if f.Basis != "" {
			notes = append(notes, "basis **"+f.Basis+"**")
		}
		p.line("| %s | %s | %s | %s |", key, f.Name, size(value), strings.Join(notes, "; "))
		p.fields(value.Fields)
	}
}

func size(f *isi.Field) string {
	prefix := ""
	if f.Prefix != 0 {
		prefix = fmt.Sprint(f.Prefix, " + ")
	}
	switch f.Kind {
	case isi.KindAddress:
		return "2 + 8, 24 or 48"
	case isi.KindDigits:
		return prefix + "4 each"
	case isi.KindBits:
		return prefix + "any"
	case isi.KindGroup, isi.KindExtra:
		return ""
	}
	return fmt.Sprint(f.Width)
}

func presence(f *isi.Field) (notes []string) {
	if f.If != nil {
		notes = append(notes, "if `"+f.If.String()+"`")
	}
	switch f.Presence {
	case isi.ByFlag:
		notes = append(notes, "after a flag")
	case isi.ByLength:
		notes = append(notes, fmt.Sprintf("if at least %d bits remain", f.Left))
	case isi.AsType2:
		notes = append(notes, "type 2")
	case isi.AsType3:
		notes = append(notes, fmt.Sprint("type 3, identifier ", f.ID))
	}
	switch {
	case f.Once:
		notes = append(notes, "sent only in the first item")
	case f.Kind != isi.KindList:
	case f.Count != nil:
		notes = append(notes, "a list counted by `"+f.Count.Key()+"`")
	case f.Prefix != 0:
		notes = append(notes, fmt.Sprintf("a list, after a count of %d bits", f.Prefix))
	default:
		notes = append(notes, "a list, an element for each item")
	}
	return notes
}

var kindNotes = map[isi.Kind]string{
	isi.KindBool:    "true or false",
	isi.KindMNI:     "MNI",
	isi.KindITSI:    "ITSI",
	isi.KindAddress: "address",
	isi.KindDigits:  "digits",
}

func (p *page) valueNotes(f *isi.Field) (notes []string) {
	switch {
	case f.Kind == isi.KindConst:
		return []string{fmt.Sprint("always ", f.Value)}
	case f.SS:
		notes = append(notes, "an SS PDU")
	case f.Enum != nil:
		p.enums[f.Enum.Name] = f.Enum
		notes = append(notes, "[`"+f.Enum.Name+"`](#named-values)")
	case kindNotes[f.Kind] != "":
		notes = append(notes, kindNotes[f.Kind])
	}
	if f.Value != 0 {
		notes = append(notes, "default "+f.Enum.Text(f.Value))
	} else if f.Required && f.Presence == isi.Always && !f.SS {
		notes = append(notes, "required")
	}
	return notes
}

func (p *page) enum(e *isi.Enum) {
	var values []string
	for v, name := range e.Names {
		if name != "" {
			values = append(values, fmt.Sprintf("%d `%s`", v, name))
		}
	}
	form := map[isi.EnumForm]string{isi.EnumNames: "the name", isi.EnumNumbers: "the number", isi.EnumLiterals: "true or false"}
	p.line("| `%s` | %s | %s |", e.Name, form[e.Form], strings.Join(values, ", "))
}
