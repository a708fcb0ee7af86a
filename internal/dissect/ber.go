package dissect

import (
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/isigw/isigw/rose"
)

// ber shows a value that is not described: as hex in JSON, and by its tags in a tree.
func (f *form) ber(key string, value []byte) {
	if f.mode == writeJSON {
		f.octets(key, &value)
		return
	}
	f.over(value).enter(label(key), "")
	f.berElements(value, 0)
	f.leave()
}

func (f *form) berElements(b []byte, depth int) {
	for r := rose.NewReader("", b); r.More(); {
		rest := b[r.Offset():]
		switch e := r.Next(""); {
		case r.Err() != nil:
			f.over(rest).leaf("not_BER", hex.EncodeToString(rest))
		case e.Tag&rose.Constructed != 0 && depth < rose.MaxDepth:
			f.over(e.Raw).enter(tagName(e.Tag), "")
			f.berElements(e.Contents, depth+1)
			f.leave()
		default:
			f.over(e.Raw).enter(tagName(e.Tag), berText(e))
			f.leave()
		}
	}
}

var tagNames = map[rose.Tag]string{
	rose.Boolean: "BOOLEAN", rose.Integer: "INTEGER", 0x03: "BIT STRING", rose.OctetString: "OCTET STRING",
	rose.Null: "NULL", rose.ObjectIdentifier: "OBJECT IDENTIFIER", rose.Enumerated: "ENUMERATED",
	rose.NumericString: "NumericString", 0x16: "IA5String", 0x18: "GeneralizedTime", rose.Sequence: "SEQUENCE", 0x31: "SET",
}

func tagName(tag rose.Tag) string {
	if name, ok := tagNames[tag]; ok {
		return name
	}
	classes := [...]string{"UNIVERSAL ", "APPLICATION ", "", "PRIVATE "}
	return fmt.Sprintf("[%s%d]", classes[tag>>6&3], tag.Number())
}

// berText shows contents as their tag says, or else as text if they look like it.
func berText(e rose.Element) string {
	var text string
	r := rose.NewReader("", e.Raw)
	switch {
	case e.Tag == rose.Integer || e.Tag == rose.Enumerated:
		text = strconv.Itoa(int(r.Int("", e.Tag, math.MinInt32, math.MaxInt32)))
	case e.Tag == rose.Boolean:
		text = strconv.FormatBool(r.Bool("", e.Tag))
	case e.Tag == rose.ObjectIdentifier:
		text = r.Code("").String()
	case len(e.Contents) > 1 && !slices.ContainsFunc(e.Contents, func(c byte) bool { return c < ' ' || c > '~' }):
		text = strconv.Quote(string(e.Contents))
	}
	if text == "" || r.Err() != nil {
		return hex.EncodeToString(e.Contents)
	}
	return text
}
