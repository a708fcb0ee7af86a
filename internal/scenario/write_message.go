package scenario

import (
	"bytes"
	"encoding/json"
	"slices"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/replay"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/rose"
	"github.com/isigw/isigw/ssbridge"
)

// sent returns the shortest form that still gives the recorded octets, invoke ids apart.
func (w *writer) sent(s *replay.Step) *value {
	if s.Kind == capture.Home {
		return sentHome(s.Data)
	}
	m := s.Message()
	v := decodedForm(m)
	if m.Err() != nil && !w.isLabelled(s) {
		return object("", str("wire", dissect.PSS1.Hex(isi.Octets(s.Data))))
	}
	want, answered := withoutIDs(s.Data), v.anywhere(func(apdu *value) bool { return w.isAnswered(s, apdu) })
	encodes := func(v *value) bool {
		b, err := dissect.Encode(dissect.PSS1, v.json())
		return err == nil && (bytes.Equal(b.Bytes, s.Data) || !answered && bytes.Equal(withoutIDs(b.Bytes), want))
	}
	for _, short := range shortForms(v) {
		if encodes(short) {
			v = short
			break
		}
	}
	v = shrunk(v, encodes, func(parent, member *value) bool {
		return slices.Contains(spelledOut, member.key) || member.key == "id" && (answered || parent.word("apdu") != "invoke")
	})
	if w.isLabelled(s) {
		v = v.without(refKeys...)
	}
	return w.withVariables(s, literally(v))
}

// spelledOut are worth reading even where they have their default.
var spelledOut = []string{"message", "call_ref", "apdu", "operation", "error_value", "crv", "cause", "ccbsi", "circuit"}

func withoutIDs(data []byte) []byte {
	m := dissect.Decode(dissect.PSS1, isi.Octets(data))
	data, _ = m.Remap(m.PSS1.Ref, func(id rose.InvokeID, own bool) rose.InvokeID { // shorter ids fit
		if own {
			return 0
		}
		return id
	})
	return data
}

// shortForms returns a message with short keys in place of its elements, the shortest first.
func shortForms(v *value) (forms []*value) {
	short, others, apdus, pdus := v.without("ies"), array("ies"), array("apdus"), array("pdus")
	for _, ie := range v.each("ies") {
		switch key, field := shortKeyOf(ie); {
		case ie.has(field):
			short = short.with(ie.get(field).as(key))
		case ie.has("apdus"):
			apdus.items = append(apdus.items, ie.each("apdus")...)
		default:
			others.items = append(others.items, ie)
		}
	}
	for _, apdu := range apdus.items {
		pdus.items = append(pdus.items, apdu.each("pdus")...)
	}
	for _, carried := range []*value{pdus, apdus} {
		forms = append(forms, short.with(carried), short.with(others, carried))
	}
	return forms
}

// shrunk takes out each member that makes no difference, and is not to be kept.
func shrunk(root *value, same func(*value) bool, keep func(parent, member *value) bool) *value {
	var copied func(*value) *value
	copied = func(v *value) *value { return v.rebuilt(copied) }
	root = copied(root)
	var visit func(*value)
	visit = func(v *value) {
		for i := 0; i < len(v.items); i++ {
			all, member := v.items, v.items[i]
			if v.kind == mapping && !keep(v, member) {
				if v.items = slices.Delete(slices.Clone(all), i, i+1); same(root) {
					i--
					continue
				}
			}
			v.items = all
			visit(member)
		}
	}
	visit(root)
	return root
}

// withVariables has a message repeat the ids and the circuit that the gateway now picks.
func (w *writer) withVariables(s *replay.Step, v *value) *value {
	return v.rebuilt(func(member *value) *value {
		var name string
		switch {
		case member.key == "circuit":
			name = w.circuitVariable(s)
		case member.key == "linked_id", member.key == "id" && v.has("apdu") && v.word("apdu") != "invoke":
			name = w.idVariable(s, member.text)
		}
		if w.saved[name] {
			return bare(member.key, "$"+name)
		}
		return w.withVariables(s, member)
	})
}

func sentHome(data []byte) *value {
	parsed := func(text []byte) []byte {
		m, err := ssbridge.ParseHomeMessage(text)
		if err != nil {
			return nil
		}
		text, _ = json.Marshal(m) // it has been read from JSON
		return text
	}
	want := parsed(data)
	if len(want) <= len("{}") {
		return literally(object("", str(rawHomeKey, string(data))))
	}
	return literally(shrunk(fromJSON(want), func(v *value) bool { return bytes.Equal(parsed(v.json()), want) },
		func(_, member *value) bool { return slices.Contains(spelledOut, member.key) }))
}

// expected returns a pattern of all in a message but what the gateway is free to choose.
func (w *writer) expected(s *replay.Step) *value {
	m := s.Message()
	if s.Kind == capture.Home {
		return expectedHome(viewOf(m))
	}
	if m.Err() != nil && !w.isLabelled(s) {
		return object("", str("wire", dissect.PSS1.Hex(isi.Octets(s.Data))))
	}
	forms := shortForms(literally(decodedForm(m)))
	v := forms[len(forms)-1].without("error")
	if w.isLabelled(s) {
		v = v.without(refKeys...)
	}
	if gateways := s.Call != nil && s.Call.ByGateway && v.has("circuit"); gateways && w.chosen[s.Call] && w.isLabelled(s) {
		v = v.with(w.save("circuit", w.circuitVariable(s)))
	} else if gateways {
		v = v.without("circuit")
	}
	ies, apdus, pdus := array("ies"), array("apdus"), array("pdus")
	for _, ie := range v.each("ies") {
		if !ie.has("error") && !slices.Contains([]string{"sending-complete", "bearer", "channel"}, ie.word("ie")) {
			ies.items = append(ies.items, ie)
		}
	}
	for _, apdu := range v.each("apdus") {
		switch {
		case apdu.anywhere(func(part *value) bool { return part.has("error") }):
		case w.isAnswered(s, apdu):
			apdus.items = append(apdus.items, apduPattern(apdu).with(w.save("id", w.idVariable(s, apdu.word("id")))))
		case apdu.has("pdus"):
			pdus.items = append(pdus.items, apdu.each("pdus")...)
		default:
			apdus.items = append(apdus.items, apduPattern(apdu))
		}
	}
	v = v.without("ies", "apdus")
	for _, all := range []*value{ies, apdus, pdus} {
		if all.items = all.items[:min(len(all.items), maxGroup)]; len(all.items) > 0 {
			v = v.with(all)
		}
	}
	return v
}

func apduPattern(apdu *value) *value {
	if apdu.word("apdu") == "invoke" {
		apdu = apdu.without("id")
	}
	if apdu.has("pdus") {
		return object("", apdu.get("pdus"))
	}
	return apdu.without("wire", "operation", "error_value").with(nameOf(apdu)...).without("code")
}

// nameOf prefers an APDU's name to its code, if the name leads back to that code.
func nameOf(apdu *value) []*value {
	for _, key := range []string{"operation", "error_value"} {
		if !apdu.has(key) {
			continue
		}
		b, _ := dissect.Encode(dissect.ROSE, apdu.without("wire", "code").json())
		if code := apdu.get("code"); code != nil && fromJSON(dissect.Decode(dissect.ROSE, b).AppendJSON(nil)).word("code") != code.text {
			return []*value{code.as(key)}
		}
		return []*value{apdu.get(key)}
	}
	return nil
}

// expectedHome leaves out the circuits, and the phrases for people.
func expectedHome(v *value) *value {
	if v.has("error") {
		v = v.with(object("error", &value{key: notKey})).without("call") // which may be of no call
	}
	if circuits := v.get("circuits"); circuits != nil {
		v = v.with(circuits.rebuilt(func(end *value) *value { return end.without("circuit") }))
	}
	return literally(v.without("circuit", "reason"))
}
