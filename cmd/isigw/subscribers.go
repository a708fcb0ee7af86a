package main

import (
	"bufio"
	"cmp"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/fleet"
	"github.com/isigw/isigw/internal/progress"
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
				func(f *orderFlags) any { return api.Definition{Order: f.order(), CRT: f.allowed()} }, dflt, least, most, basics, by),
			subscriberCommand("activate", "activate Call Retention", http.MethodPost, "/activate",
				func(f *orderFlags) any { return api.Activation{Order: f.order(), CRV: f.crv("crv")} }, text("crv", "with this `CRV` as the default"), basics, by),
			subscriberCommand("deactivate", "deactivate Call Retention, and keep its range", http.MethodPost, "/deactivate",
				func(f *orderFlags) any { return f.order() }, basics, by),
			subscriberCommand("inherit", "give a dynamic group its creator's Call Retention", http.MethodPost, "/inherit",
				func(f *orderFlags) any { return api.Inheritance{Creator: f.identity("creator")} }, text("creator", "the `USER` who has made the group")),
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
func subscriberCommand(name, usage, method, suffix string, body func(*orderFlags) any, flags ...cli.Flag) *cli.Command {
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

// orderFlags reads a command's flags, and keeps the first mistake.
type orderFlags struct {
	*cli.Context
	err error
}

func (f *orderFlags) parse(name, text string, into encoding.TextUnmarshaler) {
	if err := into.UnmarshalText([]byte(strings.ToLower(strings.TrimSpace(text)))); err != nil {
		f.err = cmp.Or(f.err, fmt.Errorf("--%s: %w", name, err))
	}
}

// identity lets no slip make the operator of an authorized user.
func (f *orderFlags) identity(name string) (identity isi.ITSI) {
	if f.IsSet(name) {
		if f.parse(name, f.String(name), &identity); identity == subscribers.Provider {
			f.err = cmp.Or(f.err, fmt.Errorf("--%s: %v is nobody's identity", name, identity))
		}
	}
	return identity
}

func (f *orderFlags) crv(name string) (crv *anfisiss.CRV) {
	if f.IsSet(name) {
		crv = new(anfisiss.CRV)
		f.parse(name, f.String(name), crv)
	}
	return crv
}

func (f *orderFlags) allowed() *subscribers.Range {
	dflt, least, most := f.crv("default"), f.crv("min"), f.crv("max")
	if most == nil {
		if dflt != nil || least != nil {
			f.err = cmp.Or(f.err, errors.New("a range needs --max"))
		}
		return nil
	}
	least = cmp.Or(least, new(anfisiss.CRVNone))
	return &subscribers.Range{Default: *cmp.Or(dflt, least), Min: *least, Max: *most}
}

func (f *orderFlags) basics() (basics []subscribers.Basic) {
	const name = "basic-service"
	if f.IsSet(name) {
		for text := range strings.SplitSeq(f.String(name), ",") {
			basics = append(basics, 0)
			f.parse(name, text, &basics[len(basics)-1])
		}
	}
	return basics
}

func (f *orderFlags) order() api.Order {
	return api.Order{By: f.identity("by"), BasicServices: f.basics()}
}

func (f *orderFlags) provision() any {
	p := api.Provision{CRT: f.allowed(), BasicServices: f.basics(), CCBS: f.Bool("ccbs"), IC: f.Bool("ic")}
	if f.IsSet("group") {
		p.Group = new(f.Bool("group"))
	}
	return p
}

func (f *orderFlags) withdrawal() any {
	w := api.Withdrawal{BasicServices: f.basics()}
	for _, service := range [...]anfisiss.SSType{anfisiss.CRT, anfisiss.CCBS, anfisiss.IC} {
		if f.Bool(service.String()) {
			w.Services = append(w.Services, service)
		}
	}
	return w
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

func exportSubscribers(c *cli.Context, gateway *client.Client) error {
	if wantsJSON(c) {
		return usagef("an export is CSV; isigw subscribers --json lists them as JSON")
	}
	params := client.Params{"all": flagValue(c, "all"), "separator": c.String("separator")}
	file, err := gateway.Open(c.Context, http.MethodGet, subscribersPath+"/export", params, nil)
	if err != nil {
		return err
	}
	defer file.Close()
	if _, err := io.Copy(c.App.Writer, file); err != nil {
		return fmt.Errorf("the export is incomplete: %w", err)
	}
	return nil
}

// readFleet checks the whole file here, so that the gateway spends nothing on a bad one.
func readFleet(c *cli.Context, home isi.MNI) (*fleet.Fleet, error) {
	from, size := c.App.Reader, int64(0)
	if name := c.Args().First(); name != "-" {
		file, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		if info, err := file.Stat(); err == nil {
			size = info.Size()
		}
		from = file
	}
	bar := progress.Bytes(c.App.ErrWriter, "checking", size)
	defer bar.Done()
	file, err := fleet.Read(bar.Reader(from), home)
	if err != nil {
		return nil, fmt.Errorf("nothing is imported:\n%s", printableLines(err.Error()))
	}
	return file, nil
}

func importSubscribers(c *cli.Context, gateway *client.Client) error {
	page, err := client.Do[api.Subscribers](c.Context, gateway, http.MethodGet, subscribersPath, client.Params{"limit": "1"}, nil)
	if err != nil {
		return err
	}
	file, err := readFleet(c, page.MNI)
	if err != nil {
		return err
	}
	for _, name := range file.Ignored {
		fmt.Fprintf(c.App.ErrWriter, "the column %.40q is ignored\n", name)
	}
	out := bufio.NewWriter(c.App.Writer)
	total, err := sendFleet(c, gateway, file, out)
	switch {
	case err != nil:
	case wantsJSON(c):
		err = json.NewEncoder(out).Encode(total)
	default:
		fmt.Fprintf(out, "%s in the file, %d %s\n", counted(total.Identities, "subscriber"), total.Changed,
			[...]string{"changed", "would change"}[isi.Bit(c.Bool("dry-run"))])
	}
	return cmp.Or(err, out.Flush())
}

// sendFleet sends each batch when the one before is stored. A dry run's changes go to out.
func sendFleet(c *cli.Context, gateway *client.Client, file *fleet.Fleet, out io.Writer) (api.Imported, error) {
	total, dryRun := api.Imported{Ignored: file.Ignored}, c.Bool("dry-run")
	var bar *progress.Bar
	if !dryRun || !progress.IsTerminal(c.App.Writer) {
		bar = progress.Count(c.App.ErrWriter, "sending", int64(file.Identities))
	}
	defer bar.Done()
	for batch := range file.Batches() {
		done, err := client.Do[api.Imported](c.Context, gateway, http.MethodPost, subscribersPath+"/import", nil, api.Import{CSV: file.Text(batch), DryRun: dryRun})
		if err != nil && !dryRun && total.Identities > 0 {
			return total, fmt.Errorf("%s\nthe %d subscribers below %v are imported, of %d; import the file again for the rest",
				printableLines(err.Error()), total.Identities, batch[0].Identity, file.Identities)
		} else if err != nil {
			return total, err
		}
		for _, d := range done.Changes {
			if wantsJSON(c) {
				_ = json.NewEncoder(out).Encode(d) // Flush reports a failure
			} else {
				fmt.Fprintln(out, printableLines(d.Identity.String()+"  "+d.Before+"  ->  "+d.After))
			}
		}
		total.Identities, total.Changed = total.Identities+done.Identities, total.Changed+done.Changed
		bar.Add(int64(len(batch)))
	}
	return total, nil
}
