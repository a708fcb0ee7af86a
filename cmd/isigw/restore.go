package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/store"
)

func init() {
	register(&cli.Command{
		Name:        "restore",
		Usage:       "replace a stopped gateway's store with a backup",
		ArgsUsage:   "FILE | -",
		Description: "Run it as the gateway's own user. For a redundant pair, stop both nodes first.",
		Flags: []cli.Flag{
			gatewayFileFlag(),
			&cli.BoolFlag{Name: "force", Usage: "replace a store that holds records, or is damaged"},
			&cli.BoolFlag{Name: "json", Usage: "print JSON"},
		},
		Action: restoreCommand,
	})
}

func restoreCommand(c *cli.Context) error {
	if err := cmp.Or(wantFlags(c, "config"), wantArgs(c, 1)); err != nil {
		return err
	}
	config, err := conf.Load(c.String("config"))
	if err != nil {
		return usageError{err}
	}
	restored := storedRecords{File: c.Args().First()}
	backup, err := openInput(restored.File, c.App.Reader)
	if err != nil {
		return err
	}
	defer backup.close()
	switch restored.Records, err = daemon.Restore(c.Context, config, backup, c.Bool("force")); {
	case errors.Is(err, store.ErrNotEmpty):
		return fmt.Errorf("%w; --force replaces it", err)
	case errors.Is(err, store.ErrInUse):
		return fmt.Errorf("%w; stop the gateway first", err)
	}
	return printAnswer(c, restored, err, func(t *table, s storedRecords) { t.row(counted(s.Records, "record") + " restored") })
}
