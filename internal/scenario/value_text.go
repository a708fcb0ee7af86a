package scenario

import (
	"bytes"
	"encoding/json"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var literal = regexp.MustCompile(`^(true|false|0|-?[1-9][0-9]{0,17})$`)

// stringKeys have strings that may look like numbers, so that these need no quotes.
var stringKeys = []string{
	"call", "continues", "join", "link", "reason", "calling", "called", "digits", "called_digits", "external", "text", "party",
	"wire", "bits", "rest", "container", "diagnostics", "extension", "argument", "result", "parameter", "code",
}

func (v *value) isLiteral() bool {
	return !v.quoted && literal.MatchString(v.text) && !slices.Contains(stringKeys, v.key)
}

func (v *value) json() []byte { return v.appendJSON(nil) }

func (v *value) appendJSON(dst []byte) []byte {
	switch {
	case v.kind == null || v.late:
		return append(dst, "null"...)
	case v.kind == scalar && v.isLiteral():
		return append(dst, v.text...)
	case v.kind == scalar:
		return appendString(dst, v.text)
	}
	brackets := "[]"
	if v.kind == mapping {
		brackets = "{}"
	}
	dst = append(dst, brackets[0])
	for i, item := range v.items {
		if i > 0 {
			dst = append(dst, ',')
		}
		if v.kind == mapping {
			dst = append(appendString(dst, item.key), ':')
		}
		dst = item.appendJSON(dst)
	}
	return append(dst, brackets[1])
}

func appendString(dst []byte, text string) []byte {
	quoted, _ := json.Marshal(text) // a string
	return append(dst, quoted...)
}

// fromJSON reads valid JSON. What is nested deeper than a scenario can be becomes null.
func fromJSON(text []byte) *value {
	d := json.NewDecoder(bytes.NewReader(text))
	d.UseNumber()
	return readJSON(d, 0)
}

func readJSON(d *json.Decoder, depth int) *value {
	if depth > maxDepth {
		_ = d.Decode(new(json.RawMessage)) // it is valid
		return new(value)
	}
	token, _ := d.Token()
	switch t := token.(type) {
	case string:
		return str("", t)
	case json.Number:
		return bare("", t.String())
	case bool:
		return bare("", strconv.FormatBool(t))
	case json.Delim:
		v := array("")
		for d.More() {
			var key string
			if t == '{' {
				token, _ := d.Token()
				key, _ = token.(string)
			}
			item := readJSON(d, depth+1)
			item.key, v.items = key, append(v.items, item)
		}
		if _, _ = d.Token(); t == '{' {
			v.kind = mapping
		}
		return v
	}
	return new(value)
}

var plainText = regexp.MustCompile(`^[A-Za-z0-9$][A-Za-z0-9_./-]*$`)

// String writes the value as YAML, on one line and in printable ASCII.
func (v *value) String() string {
	var parts []string
	for _, item := range v.items {
		if v.kind == mapping {
			parts = append(parts, bare("", item.key).String()+": "+item.String())
		} else {
			parts = append(parts, item.String())
		}
	}
	switch {
	case v.kind == null:
		return "null"
	case v.kind == mapping:
		return "{" + strings.Join(parts, ", ") + "}"
	case v.kind == list:
		return "[" + strings.Join(parts, ", ") + "]"
	case literal.MatchString(v.text) && !v.quoted,
		plainText.MatchString(v.text) && !literal.MatchString(v.text) && !strings.EqualFold(v.text, "null") && strings.Trim(v.text, "0123456789") != "":
		return v.text
	}
	return strconv.QuoteToASCII(v.text)
}
