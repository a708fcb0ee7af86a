package main

import (
	"io"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/store"
)

func init() {
	register(&cli.Command{
		Name:        "backup",
		Usage:       "save a copy of a running gateway's store",
		ArgsUsage:   "FILE | -",
		Description: "The copy is verified before it replaces an earlier backup. Either kind of store can be restored from it.",
		Flags:       apiFlags(),
		Action: withAPI(conf.RightManage, 1, func(c *cli.Context, gateway *client.Client) error {
			return download(c, c.Args().First(), "backup", func() (io.ReadCloser, error) { return gateway.Backup(c.Context) }, verifyBackup)
		}),
	})
}

func verifyBackup(from io.Reader) (records int, err error) {
	content, err := store.ReadBackup(from)
	if err != nil {
		return 0, err
	}
	return content.Len(), nil
}
