package main

import (
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/api/client"
)

func init() {
	register(&cli.Command{
		Name:        "reload",
		Usage:       "make a running gateway read its configuration again",
		Description: "Unchanged links and their calls are not touched. A file with a mistake changes nothing.",
		Flags:       apiFlags(),
		Action: withAPI(conf.RightManage, 0, func(c *cli.Context, gateway *client.Client) error {
			done, err := gateway.Reload(c.Context)
			return printAnswer(c, done, err, showReloaded)
		}),
	})
}

func showReloaded(t *table, done api.Reloaded) {
	t.row("reloaded")
	line := func(label string, names []string) {
		if len(names) > 0 {
			t.row(label + ": " + strings.Join(names, ", "))
		}
	}
	line("links added", done.Links.Added)
	line("links removed", done.Links.Removed)
	line("links reopened", done.Links.Reopened)
	line("not applied until a restart", done.NeedsRestart)
}
