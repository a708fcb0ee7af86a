package main

import (
	"fmt"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/daemon/engine"
)

func init() {
	register(&cli.Command{
		Name:  "links",
		Usage: "list a running gateway's links; block, unblock or restart one",
		Flags: apiFlags(),
		Action: withAPI(conf.RightRead, 0, func(c *cli.Context, gateway *client.Client) error {
			links, err := gateway.Links(c.Context)
			return printAnswer(c, links, err, func(t *table, all api.Links) { showLinks(t, all.Links...) })
		}),
		Subcommands: []*cli.Command{
			linkCommand(client.Block, "keep new calls off a link; those on it go on"),
			linkCommand(client.Unblock, "let new calls on a link again"),
			linkCommand(client.Restart, "clear every call on a link, and send the peer a RESTART"),
		},
	})
}

func linkCommand(command client.LinkCommand, usage string) *cli.Command {
	return &cli.Command{
		Name: string(command), Usage: usage, ArgsUsage: "LINK", Flags: apiFlags(),
		Action: withAPI(conf.RightManage, 1, func(c *cli.Context, gateway *client.Client) error {
			link, err := gateway.Command(c.Context, command, c.Args().First())
			return printAnswer(c, link, err, func(t *table, l engine.Link) { showLinks(t, l) })
		}),
	}
}

func showLinks(t *table, links ...engine.Link) {
	t.row("LINK", "PROTOCOL", "STATE", "SINCE", "ADDRESS", "CIRCUITS", "LAST FAILURE")
	for _, l := range links {
		state, circuits, failure := string(l.State), strconv.Itoa(l.InUse), ""
		if l.Blocked {
			state += ",blocked"
		}
		if l.Congested {
			state += ",congested"
		}
		if l.Circuits > 0 {
			circuits += "/" + strconv.Itoa(l.Circuits)
		}
		if l.LastRefusal.At.After(l.LastFailure.At) {
			failure = fmt.Sprintf("%s refused %s", localTime(l.LastRefusal.At), l.LastRefusal.Reason)
		} else if l.LastFailure.Reason != "" {
			failure = localTime(l.LastFailure.At) + " " + l.LastFailure.Reason
		}
		t.row(l.Name, l.Protocol, state, localTime(l.Since), l.URL, circuits, failure)
	}
}
