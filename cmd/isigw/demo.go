package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/internal/demo"
	"github.com/isigw/isigw/internal/progress"
)

// pcapngMagic starts every capture of ours.
const pcapngMagic = "\x0a\x0d\x0d\x0a"

func init() {
	register(&cli.Command{
		Name:  "demo",
		Usage: "play each service across three gateways and a PBX on loopback",
		Description: "It draws what crosses the links, checks every outcome, and exits with 0 only if all hold.\n" +
			"It needs no configuration, takes free ports, and leaves nothing behind.",
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "pcap", Usage: "save the messages on the links as pcapng in `FILE`", TakesFile: true},
			&cli.BoolFlag{Name: "serve", Usage: "then keep the gateways and their consoles running, with some traffic, until Ctrl-C"},
		},
		Action: demoCommand,
	})
}

func demoCommand(c *cli.Context) (err error) {
	if err := wantArgs(c, 0); err != nil {
		return err
	}
	path, out := c.String("pcap"), c.App.Writer
	switch {
	case c.IsSet("pcap") && (path == "" || path == "-"):
		return usagef("--pcap takes the name of a file: standard output is for the ladders")
	case holdsOther(path, []byte(pcapngMagic)):
		return usagef("%s holds something else than a pcapng capture, and is left as it is", path)
	}
	ctx, stop := signal.NotifyContext(c.Context, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	signal.Ignore(syscall.SIGPIPE) // so that the files are removed if the reader leaves early

	d, err := demo.Start(ctx, demo.Options{Version: buildVersion(), Colour: progress.IsTerminal(out) && os.Getenv("NO_COLOR") == ""})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, d.Close()) }()
	if err = d.Play(ctx, out); path != "" { // of a failure too
		err = errors.Join(err, saveDemoCapture(d, path, out))
	}
	if err != nil || !c.Bool("serve") {
		return err
	}
	fmt.Fprint(out, "\nThe gateways go on with a little traffic. Their consoles and APIs:\n\n")
	for _, g := range d.Gateways() {
		fmt.Fprintf(out, "  %-8s %-9v %s\n", g.Name, g.MNI, g.URL)
	}
	if _, err := fmt.Fprint(out, "\nPress Ctrl-C to stop.\n"); err != nil {
		return err
	}
	d.Serve(ctx)
	return nil
}

func saveDemoCapture(d *demo.Demo, path string, out io.Writer) error {
	var messages int
	err := replaceFile(path, func(to io.Writer) (err error) {
		messages, err = d.WriteCapture(to)
		return err
	})
	if err == nil {
		fmt.Fprintf(out, "%s has the %s on the links, for Wireshark, isigw decode and isigw ladder.\n", path, counted(messages, "message"))
	}
	return err
}
