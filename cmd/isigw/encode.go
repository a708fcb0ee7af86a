package main

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/internal/dissect"
)

func init() {
	register(&cli.Command{
		Name:      "encode",
		Usage:     "turn JSON into hex, undoing decode --json",
		ArgsUsage: "[FILE | JSON]",
		Description: "Reads JSON objects from standard input, a file or the command line, and prints a line of hex\n" +
			"for each, as hex/bits for a TETRA PDU. Omitted fields take defaults:\n\n" +
			`   isigw encode '{"message":"disconnect","call_ref":7,"cause":"user-busy"}'`,
		Flags:  []cli.Flag{layerFlag()},
		Action: encodeCommand,
	})
}

func encodeCommand(c *cli.Context) error {
	layer, err := layerOf(c)
	if err != nil {
		return err
	}
	from := c.App.Reader
	switch arg := c.Args().First(); {
	case c.NArg() > 1:
		return usagef("give one file, or one JSON object in quotes")
	case strings.HasPrefix(strings.TrimSpace(arg), "{"):
		from = strings.NewReader(arg)
	case arg != "" && arg != "-":
		file, err := os.Open(arg)
		if err != nil {
			return err
		}
		defer file.Close()
		from = file
	}
	out := bufio.NewWriter(c.App.Writer)
	failed, skipped := 0, 0
	err = eachObject(flushingReader{from, out}, func(line int, object []byte) error {
		switch b, err := dissect.Encode(layer, object); {
		case errors.Is(err, dissect.ErrNoWireForm):
			skipped++
		case err != nil:
			failed++
			out.Flush()
			fmt.Fprintf(c.App.ErrWriter, "line %d: %v\n", line, err)
		default:
			_, err := fmt.Fprintln(out, layer.Hex(b))
			return err
		}
		return nil
	})
	if err = cmp.Or(err, out.Flush()); skipped > 0 {
		fmt.Fprintf(c.App.ErrWriter, "passed over %s from the home interface or the gateway itself\n", counted(skipped, "record"))
	}
	if err == nil && failed > 0 {
		return fmt.Errorf("%s did not encode", counted(failed, "object"))
	}
	return err
}

// eachObject finds JSON objects, which may span lines or stand in an array. After a
// broken one it goes on with the next line that starts an object.
func eachObject(from io.Reader, visit func(line int, object []byte) error) error {
	s := objectSplitter{visit: visit}
	lines := textLines(from)
	for lines.Scan() && s.err == nil {
		s.addLine(lines.Bytes())
	}
	s.emit()
	return errors.Join(s.err, lineError(lines.Err()))
}

type objectSplitter struct {
	visit       func(line int, object []byte) error
	err         error
	object      []byte
	depth       int
	line, first int
}

func (s *objectSplitter) addLine(line []byte) {
	s.line++
	line = bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff")))
	if len(line) == 0 || line[0] == '#' || bytes.HasPrefix(line, []byte("//")) {
		return
	}
	if before := bytes.TrimSpace(s.object); line[0] == '{' && len(before) > 0 && !strings.Contains("[,:", string(before[len(before)-1:])) {
		s.emit()
	}
	quoted, escaped := false, false
	for _, c := range line {
		if len(s.object) == 0 {
			if s.first = s.line; strings.IndexByte("[], \t\x1a", c) >= 0 {
				continue
			}
		}
		s.object = append(s.object, c)
		switch {
		case escaped:
			escaped = false
		case c == '"':
			quoted = !quoted
		case quoted:
			escaped = c == '\\'
		case c == '{':
			s.depth++
		case c == '}':
			if s.depth--; s.depth <= 0 {
				s.emit()
			}
		}
	}
	if s.depth == 0 || quoted || len(s.object) > dissect.MaxJSON {
		s.emit()
	} else {
		s.object = append(s.object, '\n')
	}
}

func (s *objectSplitter) emit() {
	if len(s.object) > 0 && s.err == nil {
		s.err = s.visit(s.first, s.object)
	}
	s.object, s.depth = s.object[:0], 0
}
