package replay

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/peer"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
)

// A call that began before the capture still fills its link, and may be pre-empted. So the core
// is given a stand-in: an answered call from that link to the home SwMI, which gets the recorded
// call's messages and ends when that does. What the core says of it is not compared.

// standInCircuits are above any that a gateway picks.
const standInCircuits = 2 * ssbridge.MaxLinkCalls

// rank is how well a call stands up to pre-emption.
type rank struct {
	crv      anfisiss.CRV
	priority isi.Priority
}

// untakeable is the rank of a stand-in whose call was not pre-empted.
var untakeable = rank{anfisiss.CRVTotal, 15}

var ownPriority = regexp.MustCompile(`its own was (\d+)`)

// rankOf reads a victim's rank from the note of its pre-emption. What that does not say is lowest.
func rankOf(note recordedNote) (r rank) {
	_ = r.crv.UnmarshalText([]byte(note.Code))
	if found := ownPriority.FindStringSubmatch(note.Why); found != nil {
		priority, _ := strconv.ParseUint(found[1], 10, 4)
		r.priority = isi.Priority(priority)
	}
	return r
}

// standInForCalls returns how many circuits it has filled.
func (l *life) standInForCalls(steps []Step) (count int) {
	var calls []*Call
	ranks, taken := map[*Call]rank{}, untakeable
	for i := range steps {
		s := &steps[i]
		if !s.isOutput() {
			taken = untakeable
		} else if s.isNote() && noteOf(s.Data).Kind == ssbridge.NotePreempted.String() {
			taken = rankOf(noteOf(s.Data))
		}
		c := s.Call
		if c == nil || c.End == peer.Home {
			continue
		}
		if l.usedRefs[c.Call] = true; c.opened || c.independent || !s.older {
			continue
		}
		if _, seen := ranks[c]; !seen {
			calls, ranks[c] = append(calls, c), taken
		} else if taken != untakeable {
			ranks[c] = taken
		}
	}
	for _, c := range calls {
		if name, stands := l.standIn(c.End, ranks[c]); stands {
			l.calls[c], count = name, count+1
		}
	}
	for _, link := range l.Configs[0].Links {
		for range min(l.Busy[link.Name], ssbridge.MaxLinkCalls) {
			if _, stands := l.standIn(link.Name, untakeable); stands {
				count++
			}
		}
	}
	for call := range l.core.Calls() {
		l.lastStandIn = max(l.lastStandIn, call.ID)
	}
	return count
}

type recordedNote struct {
	Kind, Link, Code, Why string
	Call                  ssbridge.CallID
}

func noteOf(text []byte) (note recordedNote) {
	_ = json.Unmarshal(text, &note) // what is no note has no kind
	return note
}

func (l *life) standIn(link string, r rank) (name peer.Call, stands bool) {
	config := l.Configs[0]
	i := slices.IndexFunc(config.Links, func(c conf.Link) bool { return c.Name == link })
	if i < 0 {
		return name, false
	}
	l.fillers++
	setup := fmt.Sprintf(`"circuit":%d,`, standInCircuits+l.fillers)
	if swmis := config.Links[i].SwMIs; len(swmis) > 0 {
		setup += fmt.Sprintf(`"calling":%q,"called":%q,"pdus":[`, swmis[0].Number, config.Node.Number) +
			fmt.Sprintf(`{"pdu":"isiic.setup","originating":"%v","calling":"%[1]v-%d","called":"%v-%[2]d","priority":%[4]d}`, swmis[0].MNI, isi.MaxSSI, config.Node.MNI, r.priority) +
			fmt.Sprintf(`,{"pdu":"crt.isi-forward","crv":"%v"}]`, r.crv)
	} else {
		setup += pisnSetup(config, r.crv)
	}
	name, offered := l.open(link, setup)
	if offered.Handle == "" {
		return name, false
	}
	l.standIns[name], l.standIns[offered] = false, false
	l.fromHome(fmt.Appendf(nil, `{"call":%q,"pdus":[{"pdu":"isiic.connect"}]}`, offered.Handle))
	l.inject(name, `"message":"connect-acknowledge"`)
	return name, true
}

// pisnSetup calls the first home user who has a number.
func pisnSetup(config *conf.Config, crv anfisiss.CRV) string {
	var number string
	for _, r := range slices.Backward(config.Numbering) {
		if r.Link == "" && r.First.MNI() == config.Node.MNI {
			number = r.Number
		}
	}
	return fmt.Sprintf(`"called":%q,"ies":[{"ie":"bearer","capability":"speech","layer1":"a-law"}],`+
		`"apdus":[{"operation":"callProtectionRequest","argument":{"level":%d}}]`, number, crv)
}

// open gives the core a SETUP with a reference that the capture does not use. It also
// returns the call that the home SwMI is offered, if any.
func (l *life) open(link, fields string) (name, offered peer.Call) {
	name = peer.Call{End: link, Ref: pisn.CallRef{Value: pisn.MaxCallRef - 1, Length: 2}}
	for l.usedRefs[name] && name.Ref.Value > 1 {
		name.Ref.Value--
	}
	l.usedRefs[name] = true
	before := len(l.outputs)
	l.inject(name, `"message":"setup",`+fields)
	for _, a := range l.outputs[before:] {
		if a.Kind == capture.Home && a.opens {
			offered = a.call
		}
	}
	l.outputs = l.outputs[:before]
	return name, offered
}

// inject gives the core a message that is not in the capture.
func (l *life) inject(name peer.Call, fields string) {
	id, known := l.core.Link(name.End)
	data, err := dissect.Encode(dissect.PSS1, fmt.Appendf(nil, `{"call_ref":%d,%s}`, name.Ref.Value, fields))
	if known && err == nil {
		l.fromLink(name.End, id, data.Bytes)
	}
}

// standInForConnections opens, just before it is needed, each earlier call-independent
// connection that an input or its outputs use. New requests travel on it, and are compared.
func (l *life) standInForConnections(input *Step, recorded []Step) {
	for i := -1; i < len(recorded); i++ {
		s := input
		if i >= 0 {
			s = &recorded[i]
		}
		c := s.Call
		if c == nil || !c.independent || s.older || l.hasStandIn(c) {
			continue
		}
		at := slices.IndexFunc(l.Configs[0].Links, func(link conf.Link) bool { return link.Name == c.End && len(link.SwMIs) > 0 })
		if at < 0 {
			continue
		}
		l.now = later(l.now, input.Time.Add(-1))
		name, _ := l.open(c.End, fmt.Sprintf(`"calling":%q,"called":%q,"ies":[{"ie":"bearer","wire":"a880"}]`,
			l.Configs[0].Links[at].SwMIs[0].Number, l.Configs[0].Node.Number))
		l.calls[c], l.standIns[name] = name, true
	}
}

func (l *life) hasStandIn(c *Call) bool {
	_, stands := l.standIns[l.calls[c]]
	return stands
}

// releaseStandIns ends those whose calls the gateway has let go.
func (l *life) releaseStandIns(recorded []Step) {
	for i := range recorded {
		if s := &recorded[i]; s.older && l.hasStandIn(s.Call) && peer.Closes(s.Message()) {
			l.release(l.calls[s.Call])
		}
	}
}

func (l *life) release(name peer.Call) {
	l.inject(name, `"message":"release-complete","cause":"normal-clearing"`)
	if l.standIns[name] {
		delete(l.standIns, name)
	}
}

// isOfStandIn reports whether an output is there only because of a stand-in. Of a
// connection's, that is its course and not what it carries.
func (l *life) isOfStandIn(a *answer) bool {
	if !l.resumed {
		return false
	}
	independent, stands := l.standIns[a.call]
	switch {
	case a.Kind == capture.Event:
		id := noteOf(a.Data).Call
		return id != 0 && id <= l.lastStandIn
	case peer.IsListing(a.Message):
		return true
	case independent && len(a.APDUs) > 0:
		return false
	case independent && (a.PSS1.Type == pisn.MsgRelease || peer.Closes(a.Message)):
		l.release(a.call)
	}
	return stands
}

// explainFullLink points out that a capture lacks the calls that made a link full.
func (l *life) explainFullLink(recorded []Step, before []ssbridge.LinkInfo) {
	for i := range recorded {
		if !recorded[i].isNote() {
			continue
		}
		note := noteOf(recorded[i].Data)
		for _, link := range before {
			full := strings.HasPrefix(note.Why, "link "+link.Name+" is full") || note.Kind == ssbridge.NotePreempted.String() && note.Link == link.Name
			if free := link.Circuits - link.InUse; full && free > 0 {
				l.remarkf("link %s was full, and in the replay had %d of its %d circuits in use; if earlier calls held the others, add --busy %[1]s=%[4]d",
					link.Name, link.InUse, link.Circuits, free+l.Busy[link.Name])
			}
		}
	}
}
