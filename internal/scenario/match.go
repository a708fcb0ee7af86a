package scenario

import (
	"fmt"
	"slices"
	"strings"

	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/peer"
)

// match reports whether got, which is nil if absent, has all that a pattern gives.
// It returns the scope with what the pattern saves.
func match(want, got *value, s scope) (_ scope, ok bool) {
	switch {
	case want.has(notKey):
		_, ok = match(want.get(notKey), got, s)
		return s, !ok
	case want.kind == null:
		return s, got == nil || got.kind == null
	case want.kind == list && (got == nil || got.kind == list):
		return matchList(want, got, s)
	case got == nil:
		return s, false
	case want.has(saveKey):
		return s.with(binding{label: label{name: want.word(saveKey)}, value: got}), true
	case want.kind != got.kind:
		return s, false
	case want.kind == scalar:
		return s, want.text == got.text
	}
	for _, member := range want.items {
		if s, ok = match(member, got.get(member.key), s); !ok {
			return s, false
		}
	}
	return s, true
}

// matchList wants an item of its own for each of the pattern's, in any order, and none
// that a negated one matches. An empty pattern wants an empty list.
func matchList(want, got *value, s scope) (scope, bool) {
	var items, wanted []*value
	if got != nil {
		items = got.items
	}
	for _, item := range want.items {
		if !item.has(notKey) {
			wanted = append(wanted, item)
		} else if matchesAny(item.get(notKey), items, s) {
			return s, false
		}
	}
	s, _, ok := assign(len(wanted), len(items), s, func(i, j int, s scope) (scope, bool) { return match(wanted[i], items[j], s) })
	return s, ok && (len(want.items) > 0 || len(items) == 0)
}

func matchesAny(want *value, items []*value, s scope) bool {
	return slices.ContainsFunc(items, func(item *value) bool { _, ok := match(want, item, s); return ok })
}

// maxTries bounds the search of assign, which patterns that are much alike make long.
const maxTries = 20_000

// assign finds for each of n things a place of its own among some, and returns which are taken.
func assign(n, places int, s scope, fits func(thing, place int, s scope) (scope, bool)) (_ scope, taken []bool, ok bool) {
	taken = make([]bool, places)
	tries := 0
	var from func(thing int, s scope) (scope, bool)
	from = func(thing int, s scope) (scope, bool) {
		for place := 0; thing < n && place < places && tries < maxTries; place++ {
			if taken[place] {
				continue
			}
			tries++
			if next, ok := fits(thing, place, s); ok {
				taken[place] = true
				if next, ok = from(thing+1, next); ok {
					return next, true
				}
				taken[place] = false
			}
		}
		return s, thing == n
	}
	s, ok = from(0, s)
	return s, taken, ok
}

// arrival is a message from the gateway.
type arrival struct {
	*dissect.Message
	view   *value
	call   peer.Call
	inCall bool
}

func arrivalOf(m *dissect.Message) *arrival {
	a := &arrival{Message: m, view: viewOf(m)}
	a.call, a.inCall = peer.CallOf(m)
	return a
}

// accepts reports whether a message meets an expectation, whose pattern has been expanded.
func (st *step) accepts(pattern *value, a *arrival, s scope) (scope, bool) {
	s, ok := st.acceptsCall(a, s)
	if !ok || a.Link != st.end {
		return s, false
	}
	return match(pattern, a.view, s)
}

// acceptsCall ties a label to a call that the gateway starts. A label that is in use
// is tied anew only by a step that asks for a start.
func (st *step) acceptsCall(a *arrival, s scope) (scope, bool) {
	if !st.labelled {
		return s, true
	}
	l := label{st.end, st.call}
	known, tied := s.callOf(l)
	switch starts := opens(st.body) || st.body.word("event") == "offered"; {
	case tied && known == a.call:
		return s, true
	case a.inCall && peer.Opens(a.Message) && (!tied || starts):
		return s.with(binding{label: l, call: a.call}), true
	}
	return s, false
}

// explain lists the fields in which got falls short of a pattern.
func explain(path string, want, got *value, s scope) (lines []string) {
	if _, ok := match(want, got, s); ok {
		return nil
	}
	switch {
	case got != nil && want.kind == mapping && got.kind == mapping && !want.has(notKey):
		for _, member := range want.items {
			lines = append(lines, explain(strings.TrimPrefix(path+"."+member.key, "."), member, got.get(member.key), s)...)
		}
	case got != nil && want.kind == list && got.kind == list:
		for _, item := range want.items {
			lines = append(lines, explainItem(path, item, got.items, s)...)
		}
	}
	if len(lines) == 0 {
		lines = append(lines, fmt.Sprintf("%s: want %s, got %s", path, shown(want), shown(got)))
	}
	return lines
}

// namingKeys say what an item of a list is.
var namingKeys = []string{"pdu", "ie", "apdu"}

func explainItem(path string, want *value, items []*value, s scope) []string {
	if want.has(notKey) && matchesAny(want.get(notKey), items, s) {
		return []string{fmt.Sprintf("%s: want no %s, got one", path, shown(want.get(notKey)))}
	} else if want.has(notKey) || matchesAny(want, items, s) {
		return nil
	}
	for _, key := range namingKeys {
		if name := want.word(key); name != "" {
			if i := slices.IndexFunc(items, func(item *value) bool { return item.word(key) == name }); i >= 0 {
				return explain(path+"["+name+"]", want, items[i], s)
			}
		}
	}
	return []string{fmt.Sprintf("%s: want %s, got none such", path, shown(want))}
}

func shown(v *value) string {
	const most = 200
	switch {
	case v == nil || v.kind == null:
		return "nothing"
	case v.has(saveKey):
		return "any value"
	case v.has(notKey):
		return "other than " + shown(v.get(notKey))
	case len(v.String()) > most:
		return v.String()[:most] + "..."
	}
	return v.String()
}
