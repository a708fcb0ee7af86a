package scenario

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/isigw/isigw/internal/peer"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
)

// maxDuration bounds any time in a scenario.
const maxDuration = 24 * time.Hour

var verbs = []verb{send, expect, anyOrder, silence, wait}

func (p *reader) readStep(written *value) *step {
	v := p.resolve(written, 0)
	s := &step{line: v.line}
	for _, verb := range verbs {
		if v.has(string(verb)) && s.verb != "" {
			p.fail(v.get(string(verb)), "a step has both %s and %s: is a - missing?", s.verb, verb)
			return s
		} else if v.has(string(verb)) {
			s.verb = verb
		}
	}
	subject := v.get(string(s.verb))
	switch s.verb {
	case send:
		if s.end = p.end(subject); s.end != noEnd {
			p.readSend(s, v.without(string(send)))
		}
	case expect:
		s.duration = p.duration(v.get("timeout"))
		p.readExpect(s, v.without("timeout"))
	case anyOrder:
		p.only(v, string(anyOrder), "timeout")
		s.duration = p.duration(v.get("timeout"))
		p.readGroup(s, subject)
	case silence:
		p.only(v, string(silence), "on")
		if s.duration, s.onEnd = p.duration(subject), v.has("on"); s.onEnd {
			s.end = p.end(v.get("on"))
		}
	case wait:
		p.only(v, string(wait))
		s.duration = p.duration(subject)
	default:
		p.fail(v, "want a step that has one of send, expect, any_order, silence and wait")
	}
	return s
}

func (p *reader) duration(v *value) time.Duration {
	if v == nil {
		return 0
	}
	d, err := time.ParseDuration(v.text)
	if err != nil || d <= 0 || d > maxDuration {
		p.fail(v, "%s: want a time with its unit, such as 500ms or 20s, up to 24h; not %.40s", v.key, v)
	}
	return d
}

// noEnd stands for an end whose name is a mistake.
const noEnd = "?"

var linkName = regexp.MustCompile(`^[A-Za-z0-9_.-]{1,63}$`)

func (p *reader) end(v *value) string {
	name := v.text
	switch {
	case v.kind != scalar || !linkName.MatchString(name):
		p.fail(v, "%s: want a link's name or home, with the message's keys beside it; not %.40s", v.key, v)
		return noEnd
	case name == homeName:
		name = peer.Home
	}
	if i := slices.IndexFunc(p.Ends, func(e End) bool { return e.Name != name && strings.EqualFold(endName(e.Name), v.text) }); i >= 0 {
		p.fail(v, "%s is written %s on line %d", v.text, endName(p.Ends[i].Name), p.Ends[i].Line)
		return p.Ends[i].Name
	}
	if !p.uses(name) && len(p.Ends) < maxKeys {
		p.Ends = append(p.Ends, End{name, v.line})
	} else if !p.uses(name) {
		p.fail(v, "a scenario may use %d links", maxKeys)
	}
	return name
}

func (p *reader) readGroup(s *step, members *value) {
	if members.kind != list || len(members.items) == 0 || len(members.items) > maxGroup {
		p.fail(members, "any_order: want a list of 1 to %d expect steps", maxGroup)
		return
	}
	for _, v := range members.items {
		member := &step{verb: expect, line: v.line}
		if !v.has(string(expect)) || v.has("timeout") {
			p.fail(v, "any_order: want only expect steps, and one timeout for the whole group")
			continue
		}
		p.readExpect(member, v)
		s.group = append(s.group, member)
	}
}

func (p *reader) readExpect(s *step, v *value) {
	s.end = p.end(v.get(string(expect)))
	v = v.without(string(expect))
	before := len(p.mistakes)
	s.body = p.pattern(s.end, v.without("call"))
	event := ssbridge.HomeEvent(s.body.word("event"))
	mayOpen := event == "" && !v.has("error") || event == ssbridge.EventOffered || event == ssbridge.EventConnected
	if s.end != peer.Home {
		mayOpen = !v.has("message") || opens(v)
	}
	p.readLabels(s, v, mayOpen || len(p.mistakes) > before)
}

func (p *reader) readSend(s *step, v *value) {
	s.body = v.without("call")
	before := len(p.mistakes)
	if s.end == peer.Home {
		p.checkHomeMessage(v)
	} else {
		p.checkLinkMessage(s.body)
	}
	p.readLabels(s, v, s.end == peer.Home || opens(v) || len(p.mistakes) > before)
}

// readLabels finds the step's call. On a link, a message that names none is of the one unnamed call.
func (p *reader) readLabels(s *step, v *value, mayOpen bool) {
	named, raw := v.get("call"), v.has("call_ref") || v.has("call_ref_flag") || v.has("call_ref_length") || v.has("wire")
	switch {
	case named != nil && (named.kind != scalar || named.late || named.text == ""):
		p.fail(named, "call: want a name of your choice; its first message ties it to the gateway's reference or handle")
	case named != nil && raw:
		p.fail(named, "call: a message has either a call's name, or its own call_ref or wire")
	case named != nil:
		s.call, s.labelled = named.text, true
	default:
		s.labelled = s.end != peer.Home && !raw && !isType(v, pisn.MsgRestart, pisn.MsgRestartAcknowledge)
	}
	for _, key := range handleKeys {
		if other := v.get(key); s.end == peer.Home && other != nil && other.kind == scalar && !other.late && !p.calls[label{s.end, other.text}] {
			p.fail(other, "%s: no call %.40q has begun at home", key, other.text)
		}
	}
	l := label{s.end, s.call}
	switch {
	case !s.labelled || p.calls[l] || mayOpen:
	case named == nil:
		p.fail(v, "no unnamed call has begun on %s: say which call this is of, or give a call_ref", s.end)
	default:
		p.fail(named, "call: no call %.40q has begun on %s", s.call, endName(s.end))
	}
	p.calls[l] = p.calls[l] || s.labelled
}

// handleKeys are the fields of a home message that name another call.
var handleKeys = []string{"join", "continues"}

func opens(message *value) bool { return isType(message, pisn.MsgSetup, pisn.MsgRegister) }

func isType(message *value, types ...pisn.MessageType) bool {
	name := strings.NewReplacer("_", "-", " ", "-").Replace(strings.ToLower(message.word("message")))
	return slices.ContainsFunc(types, func(t pisn.MessageType) bool { return name == t.String() || name == strconv.Itoa(int(t)) })
}

func endName(end string) string {
	if end == peer.Home {
		return homeName
	}
	return end
}
