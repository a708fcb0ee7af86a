package main

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/daemon/calllog"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

func init() {
	filter := func(more ...cli.Flag) []cli.Flag {
		return apiFlags(append(more,
			&cli.StringFlag{Name: "user", Usage: "only the calls from or to `MCC-MNC-SSI`"},
			&cli.StringFlag{Name: "link", Usage: "only the calls on `LINK`"},
			limitFlag(),
		)...)
	}
	register(&cli.Command{
		Name:   "calls",
		Usage:  "list a running gateway's calls; clear one; say why past ones ended",
		Flags:  filter(),
		Action: withAPI(conf.RightRead, 0, listCalls),
		Subcommands: []*cli.Command{{
			Name: "clear", Usage: "clear a call on both sides", ArgsUsage: "ID", Flags: apiFlags(),
			Action: withAPI(conf.RightManage, 1, clearCall),
		}, {
			Name:  "records",
			Usage: "show the calls that have ended, and why",
			Description: "A TIME is 14:02, 14:02:30, 2026-03-01, 2026-03-01T14:02:30Z, or how long ago: 10m.\n" +
				"A time of day is the latest such in the local zone. With --json each record is a line.",
			Flags: filter(
				&cli.StringFlag{Name: "at", Usage: "only the calls that stood at `TIME`"},
				&cli.StringFlag{Name: "since", Usage: "only the calls that stood at `TIME` or later"},
				&cli.StringFlag{Name: "until", Usage: "only the calls that stood at `TIME` or earlier"},
				&cli.BoolFlag{Name: "follow", Aliases: []string{"f"}, Usage: "go on with each call as it ends"},
			),
			Action: withAPI(conf.RightRead, 0, listRecords),
		}},
	})
}

func limitFlag() cli.Flag {
	return &cli.IntFlag{Name: "limit", Value: api.DefaultLimit, Usage: fmt.Sprintf("show at most `N`, up to %d", api.MaxLimit)}
}

// limitOf leaves the upper bound to the gateway.
func limitOf(c *cli.Context) (int, error) {
	limit, _ := strconv.Atoi(cmp.Or(flagValue(c, "limit"), strconv.Itoa(api.DefaultLimit))) // the flag is a number
	if limit < 1 {
		return 0, usagef("--limit: want a number from 1 to %d", api.MaxLimit)
	}
	return limit, nil
}

// identityOf reads an identity, if one is given. The name is for the error.
func identityOf(name, text string) (isi.ITSI, error) {
	if text == "" {
		return 0, nil
	}
	id, err := isi.ParseITSI(text)
	if err == nil && id == 0 {
		err = errors.New("0-0-0 is nobody's identity")
	}
	if err != nil {
		return 0, usagef("%s: %w", name, err)
	}
	return id, nil
}

func callFilter(c *cli.Context) (filter calllog.Filter, limit int, err error) {
	filter.Link = flagValue(c, "link")
	if filter.User, err = identityOf("--user", flagValue(c, "user")); err == nil {
		limit, err = limitOf(c)
	}
	return filter, limit, err
}

func listCalls(c *cli.Context, gateway *client.Client) error {
	filter, limit, err := callFilter(c)
	if err != nil {
		return err
	}
	calls, err := gateway.Calls(c.Context, filter, limit)
	defer noteLimit(c, len(calls.Calls), calls.Total)
	if err == nil && calls.Total == 0 && filter.User != 0 && !wantsJSON(c) {
		fmt.Fprintf(c.App.ErrWriter, "no such call stands; for those that have ended see isigw calls records --user %v\n", filter.User)
	}
	return printAnswer(c, calls, err, func(t *table, all api.Calls) {
		t.row("ID", "STARTED", "CALLING", "CALLED", "PRIORITY", "CRV", "FROM", "TO", "STATE")
		for _, r := range all.Calls {
			t.row(r.ID, localTime(r.Started), partyText(r.Calling, r.CallingDigits), partyText(r.Called, r.CalledDigits),
				r.Priority, r.CRV, legText(r.In), legText(r.Out), cmp.Or(r.Out.State, r.In.State))
		}
	})
}

func clearCall(c *cli.Context, gateway *client.Client) error {
	id, err := strconv.ParseUint(c.Args().First(), 10, 63)
	if err != nil {
		return usagef("%q is no call's ID: want a number from the first column of isigw calls", c.Args().First())
	}
	record, err := gateway.ClearCall(c.Context, ssbridge.CallID(id))
	return printAnswer(c, record, err, func(t *table, r ssbridge.CallInfo) { t.row(recordText(&r)) })
}

func partyText(id isi.ITSI, digits isi.Digits) string {
	if digits != "" {
		return id.String() + "/" + string(digits)
	}
	return id.String()
}

func legText(l ssbridge.LegInfo) string {
	switch {
	case l.Handle != "":
		return "home:" + l.Handle
	case l.Circuit != 0:
		return fmt.Sprintf("%s:%d", l.Link, l.Circuit)
	}
	return l.Link
}
