package main

import (
	"fmt"
	"net/http"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/fleet/change"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

const subscribersPath = "/v1/subscribers"

func init() {
	text := func(name, usage string) cli.Flag { return &cli.StringFlag{Name: name, Usage: usage} }
	flag := func(name, usage string) cli.Flag { return &cli.BoolFlag{Name: name, Usage: usage} }
	basics := text("basic-service", "only for these `NAMES`: individual, group, acknowledged, broadcast, data")
	by := text("by", "act as this authorized `USER`, within his rights")
	dflt := text("default", "the `CRV` of a call that asks for none; the minimum unless given")
	least := text("min", "the lowest `CRV`; none unless given")
	most := text("max", "the highest `CRV`: none, low, medium or total")
	ccbs, ic := flag("ccbs", "call completion"), flag("ic", "Include Call")
	all := flag("all", "also those that are only configured")
	register(&cli.Command{
		Name:   "subscribers",
		Usage:  "list, change, import and export a running gateway's subscribers",
		Flags:  apiFlags(all, text("from", "start at this `IDENTITY`"), text("limit", "show at most `N`")),
		Action: withAPI(conf.RightRead, 0, listSubscribers),
		Subcommands: []*cli.Command{
			subscriberCommand("show", "show where a user, group or visitor is, and his services", http.MethodGet, "", nil),
			subscriberCommand("interrogate", "interrogate Call Retention as a user would", http.MethodGet, "/interrogate", nil,
				by, text("basic-service", "ask about the basic service of this `NAME`")),
			subscriberCommand("provide", "provide services; --max provides Call Retention", http.MethodPost, "/provide", (*orderFlags).provision,
				dflt, least, most, basics, ccbs, ic, flag("group", "the identity is a group's")),
			subscriberCommand("withdraw", "withdraw services", http.MethodPost, "/withdraw", (*orderFlags).withdrawal,
				flag("crt", "Call Retention"), basics, ccbs, ic),
			subscriberCommand("define", "define the range of Call Retention", http.MethodPost, "/define",
				func(f *orderFlags) change.Order { return change.Definition{Scope: f.scope(), CRT: f.allowed()} }, dflt, least, most, basics, by),
			subscriberCommand("activate", "activate Call Retention", http.MethodPost, "/activate",
				func(f *orderFlags) change.Order { return change.Activation{Scope: f.scope(), CRV: f.crv("crv")} }, text("crv", "with this `CRV` as the default"), basics, by),
			subscriberCommand("deactivate", "deactivate Call Retention, and keep its range", http.MethodPost, "/deactivate",
				func(f *orderFlags) change.Order { return change.Deactivation{Scope: f.scope()} }, basics, by),
			subscriberCommand("inherit", "give a dynamic group its creator's Call Retention", http.MethodPost, "/inherit",
				func(f *orderFlags) change.Order { return change.Inheritance{Creator: f.identity("creator")} }, text("creator", "the `USER` who has made the group")),
			subscriberCommand("reset", "forget what is stored, so that the configuration applies", http.MethodDelete, "", nil),
			{
				Name: "import", Usage: "import CSV, or with - standard input; a bad row imports nothing", ArgsUsage: "FILE",
				Flags:  apiFlags(flag("dry-run", "show the changes, and make none")),
				Action: withAPI(conf.RightManage, 1, importSubscribers),
			}, {
				Name: "export", Usage: "print the stored entries as CSV",
				Flags:  apiFlags(all, text("separator", "`NAME`: comma, semicolon or tab")),
				Action: withAPI(conf.RightRead, 0, exportSubscribers),
			},
		},
	})
}

// subscriberCommand makes a command about one identity. Its body, if any, comes from the flags.
func subscriberCommand(name, usage, method, suffix string, body func(*orderFlags) change.Order, flags ...cli.Flag) *cli.Command {
	right := conf.RightManage
	if method == http.MethodGet {
		right = conf.RightRead
	}
	action := func(c *cli.Context, gateway *client.Client) error {
		identity, err := isi.ParseITSI(c.Args().First())
		f := &orderFlags{Context: c, err: err}
		var content any
		var params client.Params
		if body != nil {
			content = body(f)
		} else if f.identity("by"); suffix != "" {
			params = client.Params{"by": c.String("by"), "basic_service": c.String("basic-service")}
		}
		if f.err != nil {
			return usageError{f.err}
		}
		s, err := client.Do[api.Subscriber](c.Context, gateway, method, subscribersPath+"/"+identity.String()+suffix, params, content)
		return printAnswer(c, s, err, func(t *table, s api.Subscriber) { showSubscribers(t, s) })
	}
	return &cli.Command{Name: name, Usage: usage, ArgsUsage: "IDENTITY", Flags: apiFlags(flags...), Action: withAPI(right, 1, action)}
}

func listSubscribers(c *cli.Context, gateway *client.Client) error {
	params := client.Params{"all": flagValue(c, "all"), "from": c.String("from"), "limit": c.String("limit")}
	page, err := client.Do[api.Subscribers](c.Context, gateway, http.MethodGet, subscribersPath, params, nil)
	return printAnswer(c, page, err, func(t *table, page api.Subscribers) {
		showSubscribers(t, page.Subscribers...)
		if page.Next != 0 {
			fmt.Fprintf(c.App.ErrWriter, "more follow; see --from %v\n", page.Next)
		} else if len(page.Subscribers) == 0 && !c.Bool("all") {
			fmt.Fprintln(c.App.ErrWriter, "no entries are stored; --all shows the configured subscribers")
		}
	})
}

func showSubscribers(t *table, list ...api.Subscriber) {
	t.row("IDENTITY", "KIND", "AT", "STORED", "SERVICES")
	for _, s := range list {
		p := subscribers.Profile{CCBS: s.CCBS, IC: s.IC}
		for basic, setting := range s.CRT {
			p.CRT[basic] = setting
		}
		t.row(s.Identity, [...]string{"user", "group"}[isi.Bit(s.Group)], s.At, [...]string{"no", "yes"}[isi.Bit(s.Stored)], p)
	}
}
