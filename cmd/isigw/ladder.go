package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/ladder"
)

// ladderMemory is how much of a capture is held while its calls are still open.
const ladderMemory = 64 << 20

func init() {
	register(&cli.Command{
		Name:        "ladder",
		Usage:       "draw each call and CCBS request in a capture, across its links",
		ArgsUsage:   "FILE... | -",
		Description: "The filters choose whole ladders: those of the user or call that have a message of the link, service and time.",
		Flags: append([]cli.Flag{
			&cli.StringFlag{Name: "html", Usage: "write one self-contained page to `FILE`, or with - to standard output"},
		}, filterFlags()...),
		Action: ladderCommand,
	})
}

func filterFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "user", Usage: "only the calls and requests of `USER`: MCC-MNC-SSI, an SSI or a PISN number"},
		&cli.StringFlag{Name: "call", Usage: "only the calls that have this call reference or home `HANDLE`, on all their links"},
		&cli.StringFlag{Name: "link", Usage: "only what crosses the `LINK` of this name, peer or address"},
		&cli.StringFlag{Name: "service", Usage: "only what carries `SERVICE`: crt, ccbs, ic, isiic, isigc, isimm, isisd or an SS type"},
		&cli.StringFlag{Name: "since", Usage: "only from `TIME` on: 14:02, 14:02:30, 2026-03-01 or 2026-03-01T14:02:30Z"},
		&cli.StringFlag{Name: "until", Usage: "only up to and including `TIME`"},
	}
}

func filterOf(c *cli.Context) (*ladder.Filter, error) {
	filter, err := ladder.Query{
		User: c.String("user"), Call: c.String("call"), Link: c.String("link"),
		Service: c.String("service"), Since: c.String("since"), Until: c.String("until"),
	}.Filter()
	if err != nil {
		return nil, usagef("--%w", err)
	}
	return filter, nil
}

func ladderCommand(c *cli.Context) error {
	filter, err := filterOf(c)
	if err != nil {
		return err
	}
	if c.IsSet("html") && c.NArg() == 0 {
		return usagef("--html takes the page's name, and the capture follows: --html calls.html FILE")
	}
	in, err := newMessageInput(c)
	if err != nil {
		return err
	}
	// Ladders come late, so the bar may run until the first one needs the terminal.
	onTerminal := in.onTerminal
	in.onTerminal = false
	if c.IsSet("html") {
		return writePage(in, filter, c.String("html"))
	}
	err = drawLadders(in, filter, func(l *ladder.Ladder) error {
		if onTerminal {
			in.endBar()
		}
		return l.WriteText(in.out)
	})
	return cmp.Or(err, in.out.Flush())
}

// drawLadders draws what it has read even if the input then turns out damaged.
func drawLadders(in *messageInput, filter *ladder.Filter, draw func(*ladder.Ladder) error) error {
	var drawErr error
	drawn := 0
	board := ladder.NewBoard(ladderMemory)
	board.OnLeave(filter, func(l *ladder.Ladder) {
		if drawn++; drawErr == nil {
			drawErr = draw(l)
		}
	})
	err := in.messages(func(m *dissect.Message) error {
		r := m.Record
		if r.Time.IsZero() { // hex has no direction, but its call reference tells the sender
			r.Node, r.Peer, r.Dir = "caller", "called", capture.Out
			if m.PSS1.Ref.Flag {
				r.Dir = capture.In
			}
		}
		board.Add(r)
		return drawErr
	})
	if board.Flush(); err != nil {
		return err
	}
	if drawn == 0 && in.count > 0 {
		fmt.Fprintln(in.stderr, "no call or request passes the filters")
	}
	return drawErr
}

func writePage(in *messageInput, filter *ladder.Filter, path string) (err error) {
	out := in.out
	if path != "-" {
		if holdsCapture(path) || slices.ContainsFunc(in.files, func(name string) bool { return sameFile(name, path) }) {
			return usagef("--html would overwrite %s: it takes the page's name", path)
		}
		// The page tells as much as the capture, so it is as private.
		file, openErr := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
		if openErr != nil {
			return openErr
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		out = bufio.NewWriter(file)
	}
	var names []string
	for _, name := range in.files {
		names = append(names, filepath.Base(name))
	}
	page := ladder.NewPage(out, strings.TrimSuffix("Ladders of "+strings.Join(names, ", "), " of -"))
	err = drawLadders(in, filter, func(l *ladder.Ladder) error { page.Add(l); return nil })
	leftOut, pageErr := page.Close()
	if leftOut > 0 {
		fmt.Fprintf(in.stderr, "a page holds %d messages, so it lacks %s: narrow them down with a filter\n", ladder.MaxPageSteps, counted(leftOut, "ladder"))
	}
	return errors.Join(err, cmp.Or(pageErr, out.Flush()))
}

func holdsCapture(path string) bool {
	start, _ := startOf(path, 4) // what cannot be read is not known to be one
	return len(start) == 4 && capture.IsCapture(start)
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}
