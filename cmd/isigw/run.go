package main

import (
	"cmp"
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/logging"
	"github.com/isigw/isigw/internal/progress"
)

func init() {
	register(&cli.Command{
		Name:  "run",
		Usage: "run the gateway",
		Description: "SIGHUP reloads the configuration. SIGTERM or SIGINT drains the gateway: it takes no new\n" +
			"ordinary calls, and stops when none is left, when node.drain is up, or at a second signal.",
		Flags:  []cli.Flag{gatewayFileFlag()},
		Action: runGateway,
	})
}

func gatewayFileFlag() cli.Flag {
	return &cli.StringFlag{Name: "config", Aliases: []string{"c"}, Usage: "the configuration `FILE`", TakesFile: true}
}

func runGateway(c *cli.Context) error {
	if err := cmp.Or(wantFlags(c, "config"), wantArgs(c, 0)); err != nil {
		return err
	}
	config, err := conf.Load(c.String("config"), daemon.Check)
	if err != nil {
		return usageError{err}
	}
	stops, hangups := make(chan os.Signal, 2), make(chan os.Signal, 1)
	signal.Notify(stops, os.Interrupt, syscall.SIGTERM)
	signal.Notify(hangups, syscall.SIGHUP)
	defer signal.Stop(stops)
	defer signal.Stop(hangups)
	signal.Ignore(syscall.SIGPIPE) // the gateway outlives the reader of its log

	terminal := progress.IsTerminal(c.App.ErrWriter)
	text := config.Log.Format == conf.FormatText || config.Log.Format == conf.FormatAuto && terminal
	log := logging.NewOutput(c.App.ErrWriter, text, terminal && os.Getenv("NO_COLOR") == "")
	defer log.Close()
	d, err := daemon.Start(config, daemon.Options{Log: log, Version: buildVersion(), Notify: daemon.NotifySystemd})
	if _, mistaken := errors.AsType[conf.Mistake](err); mistaken {
		return usageError{err}
	} else if err != nil {
		return err
	}

	alive, end := context.WithCancel(c.Context)
	defer end()
	serving, drain := context.WithCancel(alive)
	defer drain()
	draining, hurry := context.WithCancel(alive)
	defer hurry()
	go d.FeedWatchdog(alive)
	go onSignals(alive, hangups, func() { _, _ = d.Reload() }) // which logs its outcome
	go onSignals(alive, stops, func() {
		if serving.Err() != nil {
			signal.Stop(stops) // a third ends even a gateway whose disk hangs
			hurry()
		}
		drain()
	})
	return errors.Join(d.Wait(serving), d.Shutdown(draining))
}

func onSignals(ctx context.Context, signals <-chan os.Signal, do func()) {
	for {
		select {
		case <-signals:
			do()
		case <-ctx.Done():
			return
		}
	}
}
