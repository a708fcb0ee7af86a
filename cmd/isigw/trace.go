package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api/client"
)

func init() {
	register(&cli.Command{
		Name:        "trace",
		Usage:       "follow one user's messages and the gateway's decisions, or everybody's",
		ArgsUsage:   "[USER]",
		Description: "USER is MCC-MNC-SSI, an SSI in any network, or a PISN number. End the trace with Ctrl-C.",
		Flags: apiFlags(
			&cli.StringFlag{Name: "link", Usage: "only what crosses `LINK`"},
			&cli.StringFlag{Name: "service", Usage: "only what carries `SERVICE`: crt, ccbs, ic, isiic, isigc, isimm, isisd or an SS type"},
			&cli.DurationFlag{Name: "last", Usage: "begin this long ago, such as `5m`", DefaultText: "now"},
		),
		Action: withAPI(conf.RightRead, -1, traceCommand),
	})
}

func traceCommand(c *cli.Context, gateway *client.Client) error {
	if c.NArg() > 1 {
		return wantArgs(c, 1)
	}
	lines, err := gateway.Trace(c.Context, client.TraceOptions{
		User: c.Args().First(), Link: c.String("link"), Service: c.String("service"), Last: c.Duration("last"), Text: !wantsJSON(c),
	})
	if err != nil {
		return err
	}
	fmt.Fprintln(c.App.ErrWriter, "tracing; end with Ctrl-C")
	if _, err = printLines(c, lines, rawLine); err == nil {
		fmt.Fprintln(c.App.ErrWriter, "the gateway has ended the trace")
	}
	return err
}

func rawLine(line []byte) (string, error) { return string(line), nil }

// printLines prints each line of a stream as it comes, and closes the stream.
func printLines(c *cli.Context, lines *client.Lines, show func([]byte) (string, error)) (count int, _ error) {
	defer lines.Close()
	for ; lines.Scan() && lines.Err() == nil; count++ { // after an error the last line is cut short
		text, err := show(lines.Bytes())
		if err == nil {
			_, err = fmt.Fprintln(c.App.Writer, text)
		}
		if err != nil {
			return count, err
		}
	}
	if err := lines.Err(); err != nil {
		return count, fmt.Errorf("the connection to the gateway is lost: %w", err)
	}
	return count, nil
}
