package main

import (
	"errors"
	"math"
	"os"
	"os/signal"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/replay"
)

func init() {
	const offline = "offline:"
	register(&cli.Command{
		Name:      "replay",
		Usage:     "play a capture again, and show where the gateway's answers differ",
		ArgsUsage: "FILE... | -",
		Description: "Plays one side of a capture against the gateway that --connect, --listen and --home name.\n" +
			"With --offline -c FILE it feeds a gateway's own capture through the core instead, and shows\n" +
			"each decision with its reason. The exit code is 1 if anything differs.",
		Flags: slices.Concat([]cli.Flag{
			&cli.StringFlag{Name: "speed", Value: "1", Usage: "`FACTOR` on the recorded pace, or max"},
			&cli.DurationFlag{Name: "timeout", Value: replay.DefaultTimeout, Usage: "the `TIME` by which an answer may be later than recorded"},
			&cli.StringSliceFlag{Name: "ignore", Usage: "let `FIELD` differ, such as reason or cause.location"},
			&cli.BoolFlag{Name: "verbose", Aliases: []string{"v"}, Usage: "show every message"},
			&cli.BoolFlag{Name: "json", Usage: "print JSON lines"},
			&cli.BoolFlag{Name: "offline", Usage: "use no network, and a virtual clock", Category: offline},
			&cli.StringSliceFlag{Name: "config", Aliases: []string{"c"}, Usage: "the configuration `FILE`; a further one for each reload", Category: offline, TakesFile: true},
			&cli.StringSliceFlag{Name: "busy", Usage: "`LINK=N` circuits are held by calls that the capture never mentions", Category: offline},
		}, choiceFlags(), benchFlags()),
		Action: replayCommand,
	})
}

func replayCommand(c *cli.Context) error {
	if c.NArg() == 0 {
		return usagef("a capture is needed; see %s --help", c.Command.HelpName)
	}
	choice, err := choiceOf(c)
	if err != nil {
		return err
	}
	var stop func()
	c.Context, stop = signal.NotifyContext(c.Context, os.Interrupt)
	defer stop()
	report := newReplayReport(c)
	if c.Bool("offline") {
		err = replayOffline(c, choice, report)
	} else {
		err = replayLive(c, choice, report)
	}
	return report.finish(asUsage(err))
}

func replayLive(c *cli.Context, choice replay.Choice, report *replayReport) (err error) {
	if err := refuseFlags(c, "is for --offline", flagsNamed(c, "config", "busy")...); err != nil {
		return err
	}
	options := replay.LiveOptions{Timeout: c.Duration("timeout"), Ignore: c.StringSlice("ignore"), Report: report.add}
	if options.Speed, err = parseSpeed(c.String("speed")); err != nil {
		return err
	}
	config, err := benchConfig(c)
	switch unnamed := len(config.Links) == 1 && config.Links[0].Name == ""; {
	case err != nil:
		return err
	case options.Timeout <= 0:
		return usagef("--timeout: want a time above 0, such as 5s")
	case len(config.Links) == 0 && config.Home == nil:
		return usagef("name the gateway with --connect URL, --listen URL or --home URL, or use --offline -c FILE")
	case len(choice.Links) > 1 || len(choice.Links) == 1 && !unnamed:
		return usagef("--link goes with one address that has no name; for several links write --connect LINK=URL for each")
	case len(choice.Links) == 0:
		for _, l := range config.Links {
			choice.Links = append(choice.Links, l.Name)
		}
	}
	choice.Home = config.Home != nil
	dialogue, err := readDialogue(c, choice)
	if err != nil {
		return err
	}
	for i, name := range dialogue.Links {
		config.Links[i].Name = name
	}
	finish, err := recordBench(c, &config)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, finish()) }()
	bench, err := openBench(c, config)
	if err != nil {
		return err
	}
	defer bench.Close()
	report.start(len(dialogue.Steps))
	return replay.Live(c.Context, bench, dialogue, options)
}

func parseSpeed(text string) (float64, error) {
	if text == "max" {
		return 0, nil
	}
	speed, err := strconv.ParseFloat(strings.TrimSuffix(text, "x"), 64)
	if err != nil || speed < 0.01 || math.IsNaN(speed) {
		return 0, usagef("--speed: want a factor from 0.01 up, such as 10, or max; not %.20q", text)
	}
	return speed, nil
}

func replayOffline(c *cli.Context, choice replay.Choice, report *replayReport) error {
	if err := refuseFlags(c, "has no use with --offline", slices.Concat(benchFlags(), flagsNamed(c, "speed", "timeout", "side", "link"))...); err != nil {
		return err
	}
	options := replay.OfflineOptions{
		Node: choice.Node, Filter: choice.Filter, Busy: map[string]int{}, Ignore: c.StringSlice("ignore"), Report: report.add, Remark: report.remark,
	}
	for _, path := range c.StringSlice("config") {
		config, err := conf.Load(path)
		if err != nil {
			return usageError{err}
		}
		options.Configs = append(options.Configs, config)
	}
	if options.Configs == nil {
		return usagef("--offline needs the gateway's configuration: -c FILE")
	}
	for _, text := range c.StringSlice("busy") {
		name, count, _ := strings.Cut(text, "=")
		n, err := strconv.ParseUint(count, 10, 15)
		if options.Busy[name] = int(n); err != nil {
			return usagef("--busy: want a link and a number of circuits, as in north=12; not %.80q", text)
		}
	}
	recorded, err := readCaptures(c)
	if err != nil {
		return err
	}
	report.start(recorded.Len())
	return replay.Offline(c.Context, recorded, options)
}
