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
	"github.com/isigw/isigw/ssbridge"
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

func (l *life) skip(steps []Step) {
	for i := range steps {
		l.Report(Finding{Verdict: Skipped, Recorded: steps[i].Message(), Filtered: !steps[i].chosen})
	}
}

// run plays one input, and judges what follows from it.
func (l *life) run(input *Step, recorded []Step) error {
	l.catchUp(input)
	l.standInForConnections(input, recorded)
	older := input.older || slices.ContainsFunc(recorded, func(s Step) bool { return s.older })
	l.chosen = input.chosen || slices.ContainsFunc(recorded, func(s Step) bool { return s.chosen })
	var links []ssbridge.LinkInfo
	if l.resumed && len(recorded) > 0 && recorded[0].isNote() {
		links = l.core.Links()
	}
	m := input.Message()
	verdict, err := l.feed(input, m, recorded)
	if err != nil {
		return err
	}
	l.Report(Finding{Verdict: verdict, Recorded: m, Filtered: !l.chosen})
	if l.judge(recorded, older) {
		l.explainFullLink(recorded, links)
	}
	l.releaseStandIns(recorded)
	return nil
}

// judge compares the core's outputs with the recorded ones, and reports whether they differ.
// Where something older than the capture takes part, the core cannot be expected to send them all.
func (l *life) judge(recorded []Step, older bool) (differs bool) {
	got := l.takeOutputs()
	findings, wants := make([]Finding, len(recorded)), make([]*answer, len(recorded))
	for _, find := range []func(*Step, *answer, []*answer) int{l.find, l.findInstead} {
		for i := range recorded {
			s := &recorded[i]
			if wants[i] == nil {
				wants[i] = answerOf(s.Message())
			}
			if findings[i].Verdict != "" || s.older {
				continue
			}
			if at := find(s, wants[i], got); at >= 0 {
				findings[i] = l.pair(s, wants[i], got[at])
				got = slices.Delete(got, at, at+1)
			}
		}
	}
	for i := range recorded {
		switch {
		case findings[i].Verdict != "":
		case older:
			findings[i] = Finding{Verdict: Skipped, Recorded: wants[i].Message}
		default:
			findings[i] = l.absent(&recorded[i], wants[i])
		}
	}
	for _, a := range got {
		findings = append(findings, Finding{Verdict: Unexpected, Replayed: a.Message})
	}
	for _, f := range findings {
		f.Filtered, differs = !l.chosen && !l.choosesAlone(f.Replayed), differs || f.Verdict.IsDifference()
		l.Report(f)
	}
	l.diverged = l.diverged || differs
	return differs
}

// choosesAlone applies the filter's times to an output that no chosen record has led to.
func (l *life) choosesAlone(m *dissect.Message) bool {
	return m != nil && (l.Filter == nil || !l.Filter.ChoosesSubjects() && l.Filter.Message(m))
}
