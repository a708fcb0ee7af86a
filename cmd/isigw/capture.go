package main

import (
	"errors"
	"io"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/progress"
)

func init() {
	register(&cli.Command{
		Name:      "capture",
		Usage:     "save what has lately crossed a running gateway, as pcapng",
		ArgsUsage: "[FILE]",
		Description: "Without a FILE the capture goes to standard output or, if that is a terminal or --json is\n" +
			"given, to a new file named after the time.",
		Flags:  apiFlags(&cli.DurationFlag{Name: "last", Usage: "only this last stretch of time, such as `5m`", DefaultText: "all that is in memory"}),
		Action: withAPI(conf.RightRead, -1, captureCommand),
	})
}

func captureCommand(c *cli.Context, gateway *client.Client) error {
	path := c.Args().First()
	switch {
	case c.NArg() > 1:
		return wantArgs(c, 1)
	case path != "":
	case progress.IsTerminal(c.App.Writer) || wantsJSON(c):
		path = time.Now().UTC().Format("isigw-20060102T150405Z.pcapng")
	default:
		path = "-"
	}
	return download(c, path, "capture", func() (io.ReadCloser, error) { return gateway.Capture(c.Context, c.Duration("last")) }, countRecords)
}

func countRecords(from io.Reader) (count int, err error) {
	reader, err := capture.NewReader(from)
	for ; err == nil; count++ {
		if _, err = reader.Next(); errors.Is(err, io.EOF) {
			return count, nil
		}
	}
	return 0, err
}
