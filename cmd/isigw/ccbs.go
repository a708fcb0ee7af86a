package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/daemon/engine"
)

func init() {
	selection := func(more ...cli.Flag) []cli.Flag {
		return apiFlags(append(more,
			&cli.StringFlag{Name: "user", Usage: "the `MCC-MNC-SSI` of a user or group that is served here, in place of USER"},
			&cli.StringFlag{Name: "with", Usage: "only the user's requests with the other party `MCC-MNC-SSI`"},
			&cli.StringFlag{Name: "queue", Usage: "only the user's `QUEUE`: A, his own requests, or B, those for him"},
			&cli.UintFlag{Name: "ccbsi", Usage: "only the user's requests with the identifier `N`", DefaultText: "all"},
		)...)
	}
	register(&cli.Command{
		Name:      "ccbs",
		Usage:     "list a running gateway's CCBS requests; cancel some",
		ArgsUsage: "[USER]",
		Flags:     selection(limitFlag()),
		Action:    withAPI(conf.RightRead, -1, listRequests),
		Subcommands: []*cli.Command{{
			Name: "cancel", Usage: "cancel a user's requests, and tell both ends", ArgsUsage: "USER", Flags: selection(),
			Action: withAPI(conf.RightManage, -1, cancelRequests),
		}},
	})
}

func selectedRequests(c *cli.Context) (which engine.Requests, err error) {
	user := flagValue(c, "user")
	if c.NArg() > 1 || c.NArg() == 1 && user != "" {
		return which, usagef("give one user; see %s --help", c.Command.HelpName)
	}
	for _, name := range []string{"with", "queue"} { // as from a shell variable that is unset, which must not select all
		if flagValue(c, name) == "" && slices.ContainsFunc(c.Lineage(), func(level *cli.Context) bool { return level.IsSet(name) }) {
			return which, usagef("--%s is empty", name)
		}
	}
	if which.User, err = identityOf("the user", cmp.Or(user, c.Args().First())); err != nil {
		return which, err
	}
	if text := flagValue(c, "ccbsi"); text != "" {
		n, err := strconv.ParseUint(text, 10, 8)
		if which.CCBSI = anfisiss.CCBSI(n); err != nil || n == 0 || which.CCBSI > anfisiss.MaxCCBSI {
			return which, usagef("--ccbsi: want a number from 1 to %d", anfisiss.MaxCCBSI)
		}
	}
	which.Queue = flagValue(c, "queue")
	which.With, err = identityOf("--with", flagValue(c, "with"))
	return which, err
}

func listRequests(c *cli.Context, gateway *client.Client) error {
	which, err := selectedRequests(c)
	limit, limitErr := limitOf(c)
	if err = cmp.Or(err, limitErr); err != nil {
		return err
	}
	requests, err := gateway.CCBS(c.Context, which, limit)
	defer noteLimit(c, len(requests.Requests), requests.Total)
	return printAnswer(c, requests, err, showRequests)
}

func cancelRequests(c *cli.Context, gateway *client.Client) error {
	which, err := selectedRequests(c)
	if err != nil {
		return err
	}
	if which.User == 0 {
		return usagef("usage: isigw ccbs cancel USER")
	}
	cancelled, err := gateway.CancelCCBS(c.Context, which)
	if err == nil {
		defer fmt.Fprintln(c.App.ErrWriter, counted(cancelled.Total, "request"), "cancelled")
	}
	return printAnswer(c, cancelled, err, showRequests)
}

func showRequests(t *table, all api.Requests) {
	t.row("QUEUE", "PLACE", "USER A", "USER B", "CCBSI", "STATE", "PEER", "DEADLINE")
	for _, r := range all.Requests {
		t.row(r.Queue, r.Place, r.UserA, partyText(r.UserB, r.Digits), r.CCBSI, r.State, r.Peer, localTime(r.Deadline))
	}
}
