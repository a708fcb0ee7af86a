package replay

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/ladder"
	"github.com/isigw/isigw/isi"
)

// OfflineOptions say how a gateway's own capture is fed through the core.
type OfflineOptions struct {
	// Configs has the configuration at the start of the capture, and then one for each
	// reload or new start in it. The last stays in force.
	Configs []*conf.Config
	Node    string
	// Busy gives, by link, the circuits of calls that outlast the capture without a message in it.
	Busy map[string]int
	// Filter marks findings as Filtered. Every record is played all the same.
	Filter *ladder.Filter
	Ignore []string

	// Report gets a finding for each record, and one for each unexpected message or note.
	Report func(Finding)
	// Remark is told, once each, what keeps the replay from being exact.
	Remark func(string)
}

// Offline gives a fresh core each input of a capture at its recorded time, and compares
// the messages and notes that follow with the recorded ones.
func Offline(ctx context.Context, c *Capture, o OfflineOptions) error {
	records, err := c.recordsOf(o.Node)
	if err != nil {
		return err
	}
	if isForeign(&records[0]) {
		return choicef("--offline needs a capture that isigw wrote, with its links' names and its events; play this one against a running gateway")
	}
	for name := range o.Busy {
		if !slices.ContainsFunc(o.Configs[0].Links, func(l conf.Link) bool { return l.Name == name }) {
			return choicef("--busy: %s has no link %.64q", o.Configs[0].File, name)
		}
	}
	r := &rerun{OfflineOptions: o, remarked: map[string]bool{}}
	if mni, err := isi.ParseMNI(records[0].Node); err == nil && mni != o.Configs[0].Node.MNI {
		r.remarkf("the capture is of %v, and the configuration of %v", mni, o.Configs[0].Node.MNI)
	}
	steps := stepsOf(records, o.Filter)
	if !slices.ContainsFunc(steps, func(s Step) bool { return !s.isOutput() }) {
		return errors.New("the capture holds nothing that the gateway was given")
	}
	for len(steps) > 0 {
		n := 1 + lengthUntil(steps[1:], func(s *Step) bool { return s.is(engine.EventStart) })
		if err := r.runLife(ctx, steps[:n]); err != nil {
			return err
		}
		if steps = steps[n:]; len(steps) > 0 {
			r.nextConfig()
		}
	}
	if len(r.Configs) > 1 {
		r.remarkf("%s is not used: the capture has no further reload or start", r.Configs[1].File)
	}
	return nil
}

func lengthUntil(steps []Step, ends func(*Step) bool) (n int) {
	for n < len(steps) && !ends(&steps[n]) {
		n++
	}
	return n
}

// rerun is what outlasts a restart of the gateway.
type rerun struct {
	OfflineOptions
	remarked map[string]bool
}

// maxRemarks bounds what a capture can make a replay say.
const maxRemarks = 100

func (r *rerun) remarkf(format string, args ...any) {
	if text := dissect.Printable(fmt.Sprintf(format, args...)); !r.remarked[text] && len(r.remarked) < maxRemarks {
		r.remarked[text] = true
		r.Remark(text)
	}
}

func (r *rerun) nextConfig() (changed bool) {
	if changed = len(r.Configs) > 1; changed {
		r.Configs = r.Configs[1:]
	}
	return changed
}

// runLife plays the records from one start of the gateway to the next.
func (r *rerun) runLife(ctx context.Context, steps []Step) error {
	l, err := newLife(r, steps)
	if err != nil {
		return err
	}
	for len(steps) > 0 && ctx.Err() == nil {
		// An input is followed by its outputs, unless the capture begins among those.
		n := 1 + lengthUntil(steps[1:], func(s *Step) bool { return !s.isOutput() })
		if steps[0].isOutput() {
			l.skip(steps[:n])
		} else if err := l.run(&steps[0], steps[1:n]); err != nil {
			return err
		}
		steps = steps[n:]
	}
	return ctx.Err()
}
