package scenario

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/peer"
	"github.com/isigw/isigw/ssbridge"
)

// A value may be written in several ways, and is decoded in one. So each part of a pattern goes
// through the encoder and the decoder, which checks it and leaves only texts to be compared.

// The operators of a pattern, each the only key of a mapping.
const (
	saveKey = "save"
	notKey  = "not"
)

// pattern checks what an expectation gives, and returns it in the decoder's spelling.
func (p *reader) pattern(end string, v *value) *value {
	before := len(p.mistakes)
	if p.checkOperators(v, false); len(p.mistakes) > before || len(p.mistakes) == maxMistakes {
		return v
	}
	if end == peer.Home {
		return p.homePattern(v)
	}
	return p.linkPattern(v)
}

func (p *reader) checkOperators(v *value, negated bool) {
	switch name := v.word(saveKey); {
	case p.refuseCapitals(v):
	case v.kind == list && len(v.items) > maxGroup:
		p.fail(v, "%s: a list may have %d items", v.key, maxGroup)
	case (v.has(saveKey) || v.has(notKey)) && len(v.items) > 1:
		p.fail(v, "save and not stand alone in their braces, as in ccbsi: {save: id}")
	case !v.has(saveKey):
		for _, item := range v.items {
			p.checkOperators(item, negated || v.has(notKey))
		}
	case negated:
		p.fail(v, "nothing can be saved within not")
	case !variableName.MatchString(name) || p.fixed[name] != nil:
		p.fail(v, "save: want a name of letters, digits and _ that is not in vars; not %.40s", v.get(saveKey))
	default:
		p.saving = append(p.saving, name)
	}
}

// isOpen reports whether a part of a pattern has no value that could be checked.
func isOpen(v *value) bool { return v.kind == null || v.late || v.has(saveKey) }

// plain returns a pattern without its operators, as a message that an encoder can read.
func plain(v *value) *value {
	switch {
	case isOpen(v):
		return &value{key: v.key, line: v.line}
	case v.has(notKey):
		return plain(v.get(notKey).as(v.key))
	}
	return v.rebuilt(plain)
}

// respell gives a pattern the texts of its decoded form. What the decoder
// leaves out has its default, and so must be absent.
func respell(v, decoded *value) *value {
	switch {
	case isOpen(v):
		return v
	case v.has(notKey):
		return v.with(respell(v.get(notKey), decoded))
	case decoded == nil:
		return &value{key: v.key, line: v.line}
	case v.kind == mapping && decoded.kind == mapping:
		return v.rebuilt(func(member *value) *value { return respell(member, decoded.get(member.key)) })
	case v.kind == list && len(v.items) > 0:
		return v
	}
	return decoded.as(v.key)
}

// within applies f to the part of a pattern that is under its operators.
func within(v *value, f func(*value) *value) *value {
	switch {
	case isOpen(v):
		return v
	case v.has(notKey):
		return v.with(within(v.get(notKey).as(v.key), f).as(notKey))
	}
	return f(v)
}

// lists applies f to each item of a member that is a list of mappings, if the pattern has it.
func (p *reader) lists(v *value, key string, f func(*value) *value) *value {
	if !v.has(key) {
		return v
	}
	return v.with(within(v.get(key), func(all *value) *value {
		if all.kind != list {
			p.fail(all, "%s: want a list, as in [{...}]", key)
			return all
		}
		return all.rebuilt(func(item *value) *value {
			return within(item, func(item *value) *value {
				if item.kind != mapping {
					p.fail(item, "%s: want a mapping for each item, not %.40s", key, item)
					return item
				}
				return f(item)
			})
		})
	}))
}

func (p *reader) homePattern(v *value) *value {
	v = p.lists(v, "pdus", p.pduPattern)
	own := v.without("pdus")
	m, err := ssbridge.ParseHomeMessage(plain(own).json())
	if err != nil {
		p.blame(own, err)
		return v
	}
	text, _ := json.Marshal(m) // it has been read from JSON
	return v.with(respell(own, fromJSON(text)).items...)
}

var headerKeys = []string{"message", "call_ref", "call_ref_flag", "call_ref_length", "calling", "called", "circuit", "cause", "rest"}

func (p *reader) linkPattern(v *value) *value {
	parts := []string{"ies", "apdus", "pdus", "wire"}
	p.only(v, slices.Concat([]string{"call", "timeout"}, headerKeys, parts)...)
	v = p.lists(v, "pdus", p.pduPattern)
	v = p.lists(v, "apdus", p.apduPattern)
	v = p.lists(v, "ies", p.elementPattern)
	if v.has("wire") {
		v = v.with(within(v.get("wire"), func(wire *value) *value {
			b, err := dissect.ParseHex(wire.text)
			if err != nil {
				p.fail(wire, "wire: %v", err)
			}
			return str("wire", dissect.PSS1.Hex(b))
		}))
	}
	header := v.rebuilt(func(member *value) *value {
		if !slices.Contains(headerKeys, member.key) {
			return nil
		}
		return member
	})
	probe := plain(header)
	if probe.word("message") == "" {
		probe = probe.with(str("message", "facility"))
	}
	if decoded := p.roundTrip(header, probe, dissect.PSS1); decoded != nil {
		v = v.with(respell(header, decoded).items...)
	}
	return v
}

// roundTrip returns a probe as the decoder has it. After an error it returns nil, and blames
// the pattern, unless all that is wrong is that a field is missing.
func (p *reader) roundTrip(v, probe *value, layer dissect.Layer) *value {
	b, err := dissect.Encode(layer, probe.json())
	if err != nil {
		if !strings.HasSuffix(err.Error(), "is missing") {
			p.fail(locate(v, err), "%s", strings.TrimPrefix(err.Error(), "ies[0]."))
		}
		return nil
	}
	if layer == dissect.PSS1 {
		return viewOf(dissect.Decode(layer, b))
	}
	return withCode(fromJSON(dissect.Decode(layer, b).AppendJSON(nil)))
}

func (p *reader) elementPattern(v *value) *value {
	if v.word("ie") == "" {
		p.fail(v, "ies: each item needs the element's name in ie")
		return v
	}
	v = p.lists(v, "apdus", p.apduPattern)
	own := v.without("apdus")
	decoded := p.roundTrip(own, object("", str("message", "facility"), array("ies", plain(own))), dissect.PSS1)
	if ies := decoded.each("ies"); len(ies) > 0 && v.word("wire") != "" {
		return ies[len(ies)-1].without("error")
	} else if len(ies) > 0 { // the last, after any shift
		return v.with(respell(own, ies[len(ies)-1]).items...)
	}
	return v
}

// isiKeys belong to an Invoke of the ISI operation.
var isiKeys = []string{"pdus", "entity", "source_entity", "form", "routeing", "destination", "source", "extra", "extension"}

func (p *reader) apduPattern(v *value) *value {
	if v.has("error") {
		p.fail(v.get("error"), "unknown key \"error\": an error's name is in error_value")
	}
	v = p.lists(v, "pdus", p.pduPattern)
	own := v.without("pdus", "destination", "source", "routeing") // which depend on one another
	probe := plain(own)
	switch kind := probe.word("apdu"); {
	case kind != "":
	case v.has("problem"):
		probe = probe.with(str("apdu", "reject"))
	case v.has("error_value"):
		probe = probe.with(str("apdu", "return-error"))
	case v.has("result"):
		probe = probe.with(str("apdu", "return-result"))
	}
	if slices.ContainsFunc(isiKeys, v.has) {
		entity := str("entity", "isiss")
		if probe.word("entity") != "" {
			entity = probe.get("entity")
		}
		probe = probe.with(array("pdus", object("", entity, str("wire", "6000/12"))))
	}
	decoded := p.roundTrip(own, probe.with(bare("id", "1")).with(probe.items...), dissect.ROSE)
	switch {
	case decoded == nil:
		return v
	case v.word("wire") != "":
		return decoded.without("error", "form", "form_from", "operation", "error_value")
	}
	// One code has several names, so the codes are compared.
	for _, key := range []string{"operation", "error_value"} {
		if name := own.get(key); name != nil && !isOpen(name) {
			own, v = own.without(key).with(name.as("code")), v.without(key)
			if !v.has("apdu") && key == "error_value" {
				v = v.with(decoded.get("apdu"))
			}
		}
	}
	return v.with(respell(own, decoded).items...)
}
