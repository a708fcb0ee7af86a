package main

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/ladder"
)

func init() {
	register(&cli.Command{
		Name:      "decode",
		Usage:     "show messages, from hex or from a capture",
		ArgsUsage: "HEX | FILE... | -",
		Description: "The input is hex (hex/bits for a TETRA PDU), or files, or - for standard input. A file is a\n" +
			"capture (pcap or pcapng, perhaps gzipped) or text with one message in hex on each line.\n" +
			"Hex on the command line is shown as a tree, and anything else as a line for each message.",
		Flags: append([]cli.Flag{
			layerFlag(),
			&cli.BoolFlag{Name: "json", Usage: "print one JSON object for each message"},
			&cli.BoolFlag{Name: "tree", Usage: "print every field, with its offset"},
			&cli.BoolFlag{Name: "line", Usage: "print one line for each message"},
		}, filterFlags()...),
		Action: decodeCommand,
	})
}

func layerFlag() cli.Flag {
	return &cli.StringFlag{Name: "as", Value: "pss1", Usage: "the `LAYER`: pss1, facility, rose, ss, isimm, isiic, isigc, uplink or downlink"}
}

func layerOf(c *cli.Context) (dissect.Layer, error) {
	layer, err := dissect.ParseLayer(c.String("as"))
	if err != nil {
		return 0, usagef("--as: %w", err)
	}
	return layer, nil
}

func decodeCommand(c *cli.Context) error {
	in, err := newMessageInput(c)
	if err != nil {
		return err
	}
	if in.layer, err = layerOf(c); err != nil {
		return err
	}
	filter, err := filterOf(c)
	if err != nil {
		return err
	}
	if filter.ChoosesSubjects() && in.layer != dissect.PSS1 {
		return usagef("--user and --call need whole messages, not --as %v", in.layer)
	}
	show, err := messageFormat(c, in.hex != nil)
	if err != nil {
		return err
	}
	chosen := chooser(in, filter)
	var text []byte
	shown := 0
	err = in.messages(func(m *dissect.Message) error {
		if !chosen(m) {
			return nil
		}
		shown++
		text = show(text[:0], m)
		_, err := in.out.Write(text)
		return err
	})
	if err = cmp.Or(err, in.out.Flush()); err == nil && shown == 0 && in.count > 0 {
		fmt.Fprintf(c.App.ErrWriter, "none of %s passes the filters\n", counted(in.count, "message"))
	}
	return err
}

func messageFormat(c *cli.Context, single bool) (func([]byte, *dissect.Message) []byte, error) {
	asJSON, tree, line := c.Bool("json"), c.Bool("tree"), c.Bool("line")
	switch {
	case asJSON && (tree || line) || tree && line:
		return nil, usagef("give only one of --json, --tree and --line")
	case asJSON:
		return func(dst []byte, m *dissect.Message) []byte { return append(m.AppendJSON(dst), '\n') }, nil
	case tree || single && !line:
		return func(dst []byte, m *dissect.Message) []byte { return fmt.Appendf(dst, "%s\n%v\n", m.Line(), m.Tree()) }, nil
	}
	return func(dst []byte, m *dissect.Message) []byte { return append(append(dst, m.Line()...), '\n') }, nil
}

// chooser returns the test of each message in turn. A call may name a user or reach
// a link late, so files are read once beforehand to learn which calls are wanted.
func chooser(in *messageInput, filter *ladder.Filter) func(*dissect.Message) bool {
	if !filter.ChoosesSubjects() {
		return filter.Message
	}
	var wanted big.Int // a bit for each call and request
	if in.rereadable() {
		tracker := ladder.NewTracker()
		in.preview(func(m *dissect.Message) {
			for _, s := range tracker.Place(m) {
				if wanted.Bit(s.Number) == 0 && filter.Subject(s) {
					wanted.SetBit(&wanted, s.Number, 1)
				}
			}
		})
	}
	tracker := ladder.NewTracker()
	isWanted := func(s *ladder.Subject) bool { return wanted.Bit(s.Number) == 1 || filter.Subject(s) }
	return func(m *dissect.Message) bool {
		return slices.ContainsFunc(tracker.Place(m), isWanted) && filter.Message(m)
	}
}
