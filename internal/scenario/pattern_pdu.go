package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/isigw/isigw/isi"
)

// pduPattern reads a TETRA PDU by its schema, since a pattern may leave out
// fields that the encoder needs.
func (p *reader) pduPattern(v *value) *value {
	name := v.word("pdu")
	if name == "" && v.has("entity") && v.has("wire") {
		pdu, err := isi.ParseJSON(plain(v).json())
		if err != nil {
			p.blame(v, err)
			return v
		}
		if bits, err := isi.Encode(pdu); err == nil {
			if known, err := isi.DecodeBits(pdu.Entity(), bits); err == nil {
				pdu = known
			}
		}
		return fromJSON(pdu.AppendJSON(nil))
	}
	schemas := isi.Schemas()
	i := slices.IndexFunc(schemas, func(s *isi.Schema) bool { return s.Name == name && s.Parse != nil })
	switch {
	case name == "":
		p.fail(v, `pdus: each item needs a PDU's name in pdu, or entity and wire`)
	case i < 0:
		p.fail(v.get("pdu"), "pdu: no PDU is called %.40q", name)
	default:
		return object(v.key, v.get("pdu")).with(p.fieldPatterns(name, schemas[i].Fields, v.without("pdu")).items...)
	}
	return v
}

func (p *reader) fieldPatterns(pdu string, fields []*isi.Field, v *value) *value {
	fields = slices.DeleteFunc(slices.Clone(fields), func(f *isi.Field) bool { return f.Kind == isi.KindConst })
	return v.rebuilt(func(member *value) *value {
		var keys []string
		for _, f := range fields {
			if keys = append(keys, f.Key()); f.Key() == member.key {
				return p.fieldPattern(pdu, f, member)
			}
		}
		p.fail(member, "%s: unknown key %.40q (there are %s)", pdu, member.key, strings.Join(keys, ", "))
		return member
	})
}

func (p *reader) fieldPattern(pdu string, f *isi.Field, v *value) *value {
	return within(v, func(v *value) *value {
		switch {
		case f.Kind == isi.KindGroup && v.kind == mapping:
			return p.fieldPatterns(pdu, f.Fields, v)
		case f.Kind == isi.KindList && v.kind == list:
			return v.rebuilt(func(item *value) *value { return p.fieldPattern(pdu, f.Item, item) })
		case f.SS && v.kind == mapping:
			return p.pduPattern(v)
		case f.Kind == isi.KindExtra && v.kind == list:
			return v
		case f.Kind == isi.KindDigits && v.kind == scalar && v.text == "":
			return &value{key: v.key}
		}
		text, err := spell(f, v)
		if err != nil {
			p.fail(v, "%s: %s: %v", pdu, f.Path, err)
			return v
		}
		return fromJSON(text).as(v.key)
	})
}

// spell returns the JSON that the decoder gives for a field's value.
func spell(f *isi.Field, v *value) (j isi.JSONEncoder, err error) {
	var n uint64
	switch {
	case f.Kind == isi.KindGroup || f.SS:
		return nil, errors.New("want a mapping")
	case f.Kind == isi.KindList || f.Kind == isi.KindExtra:
		return nil, errors.New("want a list")
	case v.kind != scalar:
		return nil, fmt.Errorf("want one value, not %.40s", v)
	case f.Kind == isi.KindAddress:
		return quotedText(isi.ParseAddress(v.text))
	case f.Kind == isi.KindMNI:
		return quotedText(isi.ParseMNI(v.text))
	case f.Kind == isi.KindITSI:
		return quotedText(isi.ParseITSI(v.text))
	case f.Kind == isi.KindBits:
		return quotedText(isi.ParseBits(v.text))
	case f.Kind == isi.KindDigits:
		return quotedText(isi.ParseDigits(v.text))
	case f.Enum != nil:
		n, err = f.Enum.Parse(v.text)
	case f.Kind == isi.KindBool:
		set, failure := strconv.ParseBool(v.text)
		if n = isi.Bit(set); failure != nil {
			err = fmt.Errorf("want true or false, not %.40s", v)
		}
	default:
		if n, err = strconv.ParseUint(v.text, 10, f.Width); err != nil {
			err = fmt.Errorf("want a number from 0 to %d, not %.40s", uint64(1)<<f.Width-1, v)
		}
	}
	j.Uint(f, n)
	return j, err
}

func quotedText[T any](v T, err error) ([]byte, error) { return appendString(nil, fmt.Sprint(v)), err }
