package demo

import (
	"fmt"
	"io"
	"strings"

	"github.com/isigw/isigw/internal/ladder"
)

const network = `Three gateways and a PBX are running on loopback, joined by SCTP over UDP:

    SwMI 262-1001         SwMI 240-5           SwMI 244-9
          │                    │                    │
        west ───── ISI ───── transit ──── ISI ──── east ──── QSIG ──── pbx

The ladders show what the gateways have recorded, in brief and without bare acknowledgements.
A * marks a gateway's decision, or a message between it and its own SwMI.
`

// A terminal's styles.
const (
	bold  = "1"
	red   = "31"
	green = "32"
)

// report writes the demo's output. After a failure it writes no more.
type report struct {
	to     io.Writer
	colour bool
	err    error
}

func (r *report) printf(format string, args ...any) {
	if r.err == nil {
		_, r.err = fmt.Fprintf(r.to, format, args...)
	}
}

func (r *report) styled(style, text string) string {
	if !r.colour {
		return text
	}
	return "\x1b[" + style + "m" + text + "\x1b[0m"
}

func (r *report) opening() { r.printf("%s", network) }

func (r *report) act(number int, a act) {
	r.printf("\n\n%s\n\n", r.styled(bold, fmt.Sprintf("%d. %s", number, a.title)))
	r.printf("%s\n\n", strings.Join(ladder.Wrap(a.story, ladder.TextWidth-10, ""), "\n"))
}

func (r *report) ladder(l *ladder.Ladder) {
	if r.err == nil && len(l.Steps) > 0 {
		r.err = l.WriteText(r.to)
	}
}

// checks lists an act's checks, and why it has not come to its end.
func (r *report) checks(checks []check, stopped error) {
	for _, c := range checks {
		if c.failure == "" {
			r.printf("  %s %s\n", r.styled(green, "✓"), c.claim)
		} else {
			r.printf("  %s %s\n      %s\n", r.styled(red, "✗ FAILED:"), c.claim, c.failure)
		}
	}
	if stopped != nil {
		r.printf("  %s %v\n", r.styled(red, "✗ STOPPED:"), stopped)
	}
}

func (r *report) closing(checks int) {
	r.printf("\n\n%s\n", r.styled(bold, fmt.Sprintf("All %d checks hold.", checks)))
}
