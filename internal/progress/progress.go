// Package progress shows how far long work has come, only on a terminal.
package progress

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Bar is a progress bar. A nil *Bar shows nothing, so callers need not ask whether there is a terminal.
type Bar struct{ bar *progressbar.ProgressBar }

// IsTerminal tells whether w is a terminal.
func IsTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// Count starts a bar that counts things on stderr. A total below 1 means unknown.
func Count(stderr io.Writer, label string, total int64) *Bar {
	return start(stderr, label, total, progressbar.OptionShowCount())
}

// Bytes starts a bar that counts bytes on stderr. A total below 1 means unknown.
func Bytes(stderr io.Writer, label string, total int64) *Bar {
	return start(stderr, label, total, progressbar.OptionShowBytes(true))
}

func start(w io.Writer, label string, total int64, unit progressbar.Option) *Bar {
	if !IsTerminal(w) {
		return nil
	}
	if total < 1 {
		total = -1
	}
	return &Bar{progressbar.NewOptions64(total, unit,
		progressbar.OptionSetWriter(w),
		progressbar.OptionSetDescription(label),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish(),
	)}
}

// Add advances the bar. It is safe for concurrent use.
func (b *Bar) Add(n int64) {
	if b != nil {
		_ = b.bar.Add64(n) // a bar that cannot be drawn must not fail the work
	}
}

// Done removes the bar from the terminal.
func (b *Bar) Done() {
	if b != nil {
		_ = b.bar.Finish()
	}
}

// Reader returns r, advancing the bar by what is read.
func (b *Bar) Reader(r io.Reader) io.Reader {
	if b == nil {
		return r
	}
	return reader{r, b}
}

type reader struct {
	from io.Reader
	bar  *Bar
}

func (r reader) Read(p []byte) (int, error) {
	n, err := r.from.Read(p)
	r.bar.Add(int64(n))
	return n, err
}
