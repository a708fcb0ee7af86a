package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/signal"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/internal/load"
	"github.com/isigw/isigw/internal/peer"
	"github.com/isigw/isigw/internal/progress"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

func init() {
	const parties, amounts = "who calls whom:", "how much:"
	register(&cli.Command{
		Name:  "load",
		Usage: "make calls and CCBS requests as a peer, and measure the answers",
		Description: "Calls on the link named caller, which alone needs no name. Answers on the link named answerer,\n" +
			"or with --home as the home SwMI. Latency counts from when an attempt was due to be sent.\n" +
			"The exit code is 1 if any is lost.",
		Flags: append([]cli.Flag{
			&cli.StringFlag{Name: "from", Usage: "the first calling `IDENTITY`", Category: parties},
			&cli.StringFlag{Name: "from-number", Usage: "the PISN `NUMBER` of its SwMI", Category: parties},
			&cli.StringFlag{Name: "to", Usage: "the first called `IDENTITY`", Category: parties},
			&cli.StringFlag{Name: "to-number", Usage: "the PISN `NUMBER` of its SwMI", Category: parties},
			&cli.IntFlag{Name: "users", Value: 1000, Usage: "`N` users on each side", Category: parties},
			&cli.StringFlag{Name: "crv", Value: "low", Usage: "the retention `VALUE` of both sides", Category: parties},
			&cli.UintFlag{Name: "priority", Usage: "the calls' `PRIORITY`; from 12 they pre-empt others", Category: parties},

			&cli.IntFlag{Name: "calls", Value: 1000, Usage: "make `N` calls", DefaultText: "1000, or no limit with --duration", Category: amounts},
			&cli.StringFlag{Name: "rate", Value: "100", Usage: "`N` calls a second, or max", Category: amounts},
			&cli.DurationFlag{Name: "hold", Usage: "the `TIME` that an answered call stands", Category: amounts},
			&cli.IntFlag{Name: "ccbs", Value: 1000, Usage: "make `N` CCBS requests", DefaultText: "none; with --ccbs-rate as for --calls", Category: amounts},
			&cli.StringFlag{Name: "ccbs-rate", Value: "100", Usage: "`N` requests a second, or max", Category: amounts},
			&cli.BoolFlag{Name: "keep", Usage: "leave the requests standing", Category: amounts},
			&cli.DurationFlag{Name: "duration", Usage: "begin nothing after this `TIME`", DefaultText: "none", Category: amounts},
			&cli.IntFlag{Name: "in-flight", Usage: "at most `N` calls, and N requests, at once", DefaultText: "10000, or 256 at max", Category: amounts},
			&cli.DurationFlag{Name: "timeout", Value: load.DefaultTimeout, Usage: "the `TIME` that an answer may take", Category: amounts},
			&cli.BoolFlag{Name: "json", Usage: "print JSON"},
		}, slices.DeleteFunc(benchFlags(), func(f cli.Flag) bool { return f.Names()[0] == "pcap" })...),
		Action: loadCommand,
	})
}

func loadCommand(c *cli.Context) error {
	if err := wantFlags(c, "from", "from-number", "to", "to-number"); err != nil {
		return err
	}
	config, err := loadConfig(c)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(c.Context, os.Interrupt)
	defer stop()
	var bar *progress.Bar
	shown := 0
	config.Progress = func(ended int) {
		if ctx.Err() != nil {
			stop() // a second interrupt ends the program
		}
		if bar == nil {
			bar = progress.Count(c.App.ErrWriter, "attempts", int64(config.Attempts()))
		}
		bar.Add(int64(ended - shown))
		shown = ended
	}
	report, err := load.Run(ctx, config)
	if bar.Done(); errors.Is(err, peer.ErrProbe) {
		return fmt.Errorf("%w; if the gateway never does, see --no-probe", err)
	} else if report.Seconds == 0 {
		return explainRefusal(err)
	}
	return cmp.Or(printAnswer(c, report, nil, showLoad), err, lossOf(report))
}

func loadConfig(c *cli.Context) (config load.Config, err error) {
	config = load.Config{
		Users: c.Int("users"), Priority: isi.Priority(c.Uint("priority")), Hold: c.Duration("hold"), Keep: c.Bool("keep"),
		Duration: c.Duration("duration"), Timeout: c.Duration("timeout"),
	}
	if c.Uint("priority") > uint(isi.PriorityEmergency) {
		return config, usagef("--priority: want 0 to %d", isi.PriorityEmergency)
	}
	if err := config.CRV.UnmarshalText([]byte(c.String("crv"))); err != nil {
		return config, usagef("--crv: %w", err)
	}
	err = cmp.Or(wantArgs(c, 0), loadEnds(c, &config), loadNetwork(c, "from", &config.From), loadNetwork(c, "to", &config.To),
		loadPlan(c, "calls", "rate", &config.Calls))
	if c.IsSet("ccbs") || c.IsSet("ccbs-rate") {
		err = cmp.Or(err, loadPlan(c, "ccbs", "ccbs-rate", &config.Requests))
	}
	if mistake := config.Check(); err == nil && mistake != nil {
		err = usageError{mistake}
	}
	return config, err
}

func loadEnds(c *cli.Context, config *load.Config) error {
	ends, err := benchConfig(c)
	if err != nil {
		return err
	}
	config.Home, config.Patience, config.NoProbe, config.Listening = ends.Home, ends.Patience, ends.NoProbe, ends.Listening
	for _, l := range ends.Links {
		switch l.Name = cmp.Or(l.Name, "caller"); l.Name {
		case "caller":
			config.Caller = l
		case "answerer":
			config.Answerer = &l
		default:
			return usagef("a link is named caller or answerer, not %q", l.Name)
		}
	}
	if config.Caller.Name == "" {
		return usagef("a link to call on is needed: --connect URL or --listen URL")
	}
	return nil
}

func loadNetwork(c *cli.Context, flag string, n *load.Network) (err error) {
	const maxDigits = 20
	if n.First, err = isi.ParseITSI(c.String(flag)); err != nil {
		return usagef("--%s: %w", flag, err)
	}
	if n.Number = c.String(flag + "-number"); n.Number == "" || len(n.Number) > maxDigits || strings.Trim(n.Number, "0123456789") != "" {
		return usagef("--%s-number: want 1 to %d digits", flag, maxDigits)
	}
	return nil
}

func loadPlan(c *cli.Context, count, rate string, p *load.Plan) (err error) {
	if p.Count, p.InFlight = c.Int(count), c.Int("in-flight"); c.Duration("duration") > 0 && !c.IsSet(count) {
		p.Count = load.Unlimited
	}
	if c.String(rate) == "max" {
		return nil
	}
	if p.Rate, err = strconv.ParseFloat(c.String(rate), 64); err != nil || p.Rate <= 0 {
		return usagef("--%s: want a number above 0, or max", rate)
	}
	return nil
}

func showLoad(t *table, report load.Report) {
	ms := func(v float64) string {
		if v == 0 {
			return ""
		}
		return fmt.Sprintf("%.2fms", v)
	}
	kinds := []struct {
		name string
		load.Tally
	}{{"calls", report.Calls}, {"ccbs", report.Requests}}
	t.row("KIND", "ATTEMPTED", "COMPLETED", "LOST", "A SECOND", "P50", "P90", "P99", "P99.9", "MAX", "LAG P99")
	for _, k := range kinds {
		if l := k.Latency; k.Attempted > 0 {
			t.row(k.name, k.Attempted, k.Completed, k.Lost, fmt.Sprintf("%.1f", k.Rate), ms(l.P50), ms(l.P90), ms(l.P99), ms(l.P999), ms(l.Max), ms(k.Lag.P99))
		}
	}
	t.row(fmt.Sprintf("%d messages in %.2fs", report.Messages, report.Seconds))
	for _, k := range kinds {
		for _, cause := range slices.Sorted(maps.Keys(k.Causes)) {
			t.row(k.name+" lost", k.Causes[cause], cause)
		}
	}
}

func lossOf(report load.Report) error {
	lost := report.Calls.Lost + report.Requests.Lost
	if lost == 0 {
		return nil
	}
	err := fmt.Errorf("%d of %d attempts were lost", lost, report.Calls.Attempted+report.Requests.Attempted)
	if report.Calls.Causes["refused: "+isi.CauseCongestion.String()] > 0 {
		return fmt.Errorf("%w; see the link's circuits and limits: by default it takes %d set-ups a second (limits.setup_rate)", err, ssbridge.DefaultSetupRate)
	}
	return err
}
