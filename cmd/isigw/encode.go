package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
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
	case arg != "":
		in, err := openInput(arg, from)
		if err != nil {
			return err
		}
		defer in.close()
		from = in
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
