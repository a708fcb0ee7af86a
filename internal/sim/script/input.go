package script

import (
	"cmp"
	"encoding/json"
	"regexp"
	"strings"

	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/pisn"
)

// object is JSON under construction.
type object map[string]any

// part is what stands between two bars: words, and then fields.
type part struct {
	words  []string
	fields object
	raw    string // instead, if it is a JSON object
}

var token = regexp.MustCompile(`(?:"(?:[^"\\]|\\.)*"|[^\s"])+`)

func split(text string) (parts []part) {
	for text := range strings.SplitSeq(text, " | ") {
		p := part{fields: object{}}
		if text = strings.TrimSpace(text); strings.HasPrefix(text, "{") {
			p.raw, text = text, ""
		}
		for _, word := range token.FindAllString(text, -1) {
			switch key, value, isField := strings.Cut(word, "="); {
			case !isField:
				p.words = append(p.words, word)
			case json.Valid([]byte(value)):
				p.fields[key] = json.RawMessage(value)
			default:
				p.fields[key] = value
			}
		}
		parts = append(parts, p)
	}
	return parts
}

func (o object) add(key string, item any) {
	list, _ := o[key].([]any)
	o[key] = append(list, item)
}

// take removes a field and returns its text.
func (o object) take(key string) (text string, found bool) {
	value, found := o[key]
	delete(o, key)
	if raw, ok := value.(json.RawMessage); ok {
		return strings.Trim(string(raw), `"`), true
	}
	text, _ = value.(string)
	return text, found
}

func (p *part) pdu() any {
	if p.raw != "" {
		return json.RawMessage(p.raw)
	}
	p.fields["pdu"] = strings.Join(p.words, " ")
	return p.fields
}

// HomeJSON returns the JSON of a home message as a script writes it.
func HomeJSON(text string) []byte {
	if !strings.Contains(text, "=") || strings.HasPrefix(text, "{") {
		return []byte(text)
	}
	parts := split(text)
	m := parts[0].fields
	for _, p := range parts[1:] {
		m.add("pdus", p.pdu())
	}
	data, _ := json.Marshal(m) // a part that is no JSON leaves nothing, which is refused
	return data
}

// Message returns the octets of a PSS1 message as a script writes it.
func Message(text string) ([]byte, error) {
	if bits, err := dissect.ParseHex(text); err == nil {
		return bits.Bytes, nil
	}
	data := []byte(text)
	if !strings.HasPrefix(text, "{") {
		var err error
		if data, err = json.Marshal(messageOf(split(text))); err != nil {
			return nil, err
		}
	}
	bits, err := dissect.Encode(dissect.PSS1, data)
	if err != nil || !strings.Contains(text, " sending_complete=false") {
		return bits.Bytes, err
	}
	var m pisn.Message
	_ = m.Decode(bits.Bytes) // it has just been encoded
	b := pisn.NewBuilder(nil, m.Ref, m.Type)
	for _, ie := range m.IEs {
		if ie.ID != pisn.IESendingComplete {
			b.IE(ie)
		}
	}
	return b.Finish()
}

// elements are the fields of a one-line message that isigw encode has no short key for.
var elements = []struct{ key, ie, field string }{
	{"bearer", "bearer", "capability"},
	{"state", "call-state", "state"},
	{"progress", "progress", "description"},
	{"notification", "notification", "description"},
	{"class", "restart-indicator", "class"},
	{"connected", "connected-number", "digits"},
	{"keypad", "keypad", "text"},
	{"transits", "transit-counter", "count"},
	{"sending_complete", "sending-complete", ""},
}

func messageOf(parts []part) object {
	m := parts[0].fields
	m["apdus"] = []any{} // a short key, so that mandatory elements are added
	m["message"] = strings.ToLower(strings.Join(parts[0].words, "-"))
	if ref, found := m.take("ref"); found {
		ref, m["call_ref_flag"] = strings.CutSuffix(ref, "'")
		m["call_ref"] = json.Number(ref)
	}
	for _, key := range [...]string{"calling", "called"} {
		if digits, found := m.take(key); found {
			m[key] = digits
		}
	}
	for _, e := range elements {
		switch value, found := m.take(e.key); {
		case !found:
		case value == "call-independent":
			m.add("ies", object{"ie": e.ie, "wire": "a880"})
			m.add("ies", object{"ie": "channel", "wire": "ac"})
		case e.field == "":
			m.add("ies", object{"ie": e.ie})
		case e.field == "count":
			m.add("ies", object{"ie": e.ie, e.field: json.Number(value)})
		default:
			m.add("ies", object{"ie": e.ie, e.field: value})
		}
	}
	for _, p := range parts[1:] {
		switch name := cmp.Or(p.raw, strings.Join(p.words, " ")); {
		case strings.HasPrefix(name, `{"ie"`):
			m.add("ies", json.RawMessage(name))
		case strings.HasPrefix(name, `{"pdu"`), strings.HasPrefix(name, `{"entity"`), p.raw == "" && strings.Contains(name, "."):
			m.add("pdus", p.pdu())
		default:
			m.add("apdus", p.apdu())
		}
	}
	return m
}

func (p *part) apdu() any {
	if p.raw != "" || len(p.words) == 0 {
		return json.RawMessage(p.raw)
	}
	apdu, name, value := object{"apdu": p.words[0]}, "operation", "argument"
	switch p.words[0] {
	case "return-result":
		value = "result"
	case "return-error":
		name = "error_value"
	case "reject":
		name = "problem"
	default:
		apdu["apdu"], p.words = "invoke", append([]string{"invoke"}, p.words...)
	}
	if id, found := p.fields.take("id"); found {
		apdu["id"] = json.Number(id)
	}
	if len(p.words) > 1 {
		apdu[name] = p.words[1]
	}
	if len(p.fields) > 0 {
		apdu[value] = p.fields
	}
	return apdu
}
