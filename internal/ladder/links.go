package ladder

import (
	"slices"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
)

// linkState holds the latest calls on a link.
type linkState struct{ legs []*leg }

func (t *Tracker) link(name string) *linkState {
	key := linkKey{t.m.Node, name}
	link, ok := t.links.Get(key)
	if !ok {
		link = &linkState{}
		t.links.Put(key, link)
	}
	return link
}

// linkSubject is the same for both ends of a link, if they name each other.
func (t *Tracker) linkSubject() *Subject {
	key := [2]string{min(t.from, t.to), max(t.from, t.to)}
	if t.m.Link == "" { // a node's own events, and its home interface
		key = [2]string{t.m.Node}
	}
	s, ok := t.between.Get(key)
	if !ok {
		s = t.newSubject(Other)
		if s.about = "Link " + dissect.Printable(t.m.Link); t.m.Link == "" {
			s.about = "Outside calls"
		}
		t.between.Put(key, s)
	}
	return s
}

func (t *Tracker) restart() {
	t.put(t.linkSubject())
	channel, err := t.m.PSS1.Channel()
	circuits := slices.Collect(channel.Circuits())
	t.putCallsOnLink(func(l *leg) bool { return err != nil || slices.Contains(circuits, l.circuit) })
}

// putCallsOnLink shows what happens to a link in the calls that stand on it.
func (t *Tracker) putCallsOnLink(affects func(*leg) bool) {
	link := t.link(t.m.Link)
	link.legs = slices.DeleteFunc(link.legs, func(l *leg) bool { return l.cleared })
	for _, l := range link.legs {
		if !affects(l) {
			continue
		}
		if t.put(l.subject); t.m.Kind == capture.PSS1 {
			l.cleared = true
			l.subject.end("restarted by " + t.from)
		}
	}
}
