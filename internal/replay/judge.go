package replay

import (
	"slices"

	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/ssbridge"
)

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
