package replay

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/ladder"
	"github.com/isigw/isigw/internal/peer"
)

// Choice says which part of a capture is to be played.
type Choice struct {
	// Node is the gateway whose records count, if several wrote the capture.
	Node string
	// Links are each a name, a place in the list that an error gives, or an address at
	// either end. An empty one is the capture's only link.
	Links []string
	// Every chooses all the links of a gateway's own capture, or the only one of another.
	Every bool
	// Sides name the end to play on each link. The default is the far end in a gateway's own
	// capture. In any other it is, on a single link, the end that sent the first SETUP,
	// and on several the ends that face the one host which is on them all.
	Sides []string
	// Home adds the home SwMI's part. With Every it does so if there is one.
	Home   bool
	Filter *ladder.Filter
}

// Dialogue is what one side sent, and what the gateway answered.
type Dialogue struct {
	// Links has the name of each link of the Choice, as the Steps have it.
	Links []string
	Steps []Step
	// Remarks say who is played, and what of the capture is not.
	Remarks []string
}

// Dialogue picks a side's part.
func (c *Capture) Dialogue(choice Choice) (*Dialogue, error) {
	records, err := c.recordsOf(choice.Node)
	if err != nil {
		return nil, err
	}
	all := linksOf(records)
	hasHome := slices.ContainsFunc(records, func(r capture.Record) bool { return r.Kind == capture.Home })
	if choice.Every {
		choice = choice.widened(all, hasHome)
	}
	if choice.Home && !hasHome {
		return nil, choicef("the capture holds no traffic of the home interface: leave out --home")
	}
	chosen, err := chooseLinks(all, choice)
	if err != nil {
		return nil, err
	}
	d, played := new(Dialogue), map[string]*recordedLink{}
	for _, l := range chosen {
		played[l.name], d.Links = l, append(d.Links, l.name)
		side, gateway := l.ends()
		d.remarkf("playing %s against the part of %s", side, gateway)
	}
	for _, l := range all {
		if played[l.name] == nil && !l.foreign {
			d.remarkf("link %s is not played, and the answers may depend on its %d messages", l.name, l.messages)
		}
	}
	if hasHome && !choice.Home {
		d.remarkf("the home SwMI is not played, and the answers may depend on it; see --home")
	}
	return d, d.pick(stepsOf(facingGateway(records, played), choice.Filter), played, choice.Home)
}

func (c Choice) widened(all []*recordedLink, hasHome bool) Choice {
	c.Home = hasHome
	for _, l := range all {
		if c.Links = append(c.Links, l.name); l.foreign {
			c.Links = []string{""}
			break
		}
	}
	return c
}

func (d *Dialogue) remarkf(format string, args ...any) {
	d.Remarks = append(d.Remarks, dissect.Printable(fmt.Sprintf(format, args...)))
}

// facingGateway turns round the records of links whose near end is played.
func facingGateway(records []capture.Record, played map[string]*recordedLink) []capture.Record {
	records = slices.Clone(records)
	for i := range records {
		if r, l := &records[i], played[records[i].Link]; r.Kind == capture.PSS1 && l != nil && l.playsNear && r.Dir != capture.NoDirection {
			r.Node, r.Peer, r.Dir = l.far, l.near, capture.In+capture.Out-r.Dir
		}
	}
	return records
}

func (d *Dialogue) pick(steps []Step, played map[string]*recordedLink, home bool) error {
	var upset, skipped *Step
	leftOut, greeting := 0, false
	for i := range steps {
		s := &steps[i]
		if !s.isOutput() {
			greeting = s.is(engine.EventHomeAttached)
		}
		switch {
		case greeting && s.Kind == capture.Home: // which a bench drops
		case s.event != nil && len(d.Steps) > 0 && isUpset(s.event.Kind):
			upset = cmp.Or(upset, s)
		case !s.chosen || s.Kind == capture.Event || s.Kind == capture.Home && !home || s.Kind == capture.PSS1 && played[s.Link] == nil:
		case peer.IsProbe(s.Message()) || peer.IsListing(s.Message()):
		case s.older || s.Call != nil && !s.Call.chosen:
			leftOut++
		case s.Dir == capture.NoDirection:
			return fmt.Errorf("frame %d does not say which end sent it, and cannot be played", s.Frame)
		case s.Truncated:
			return fmt.Errorf("frame %d was cut short when it was captured, and cannot be played", s.Frame)
		default:
			d.Steps, skipped = append(d.Steps, *s), upset
		}
	}
	if leftOut > 0 {
		d.remarkf("left out: %d messages of calls and connections that had already begun", leftOut)
	}
	if skipped != nil {
		d.remarkf("the gateway's events are not played, and the answers may depend on them; the first is %s in frame %d", skipped.event.Kind, skipped.Frame)
	}
	if len(d.Steps) == 0 && leftOut > 0 {
		return fmt.Errorf("nothing can be played: all %d messages are of calls and connections that had already begun", leftOut)
	} else if len(d.Steps) == 0 {
		return errors.New("no message passes the filters")
	}
	return nil
}

// isUpset tells the events that a peer cannot bring about by its messages.
func isUpset(kind engine.EventKind) bool {
	return !slices.Contains([]engine.EventKind{
		engine.EventTick, engine.EventStored, engine.EventState, engine.EventLinkUp, engine.EventHomeAttached,
	}, kind)
}
