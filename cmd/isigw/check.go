package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/link/sctpkernel"
)

func init() {
	register(&cli.Command{
		Name:  "check",
		Usage: "find the mistakes in a configuration",
		Description: `Reads the configuration and the certificates and secrets that it names, as run
would, but binds no port and opens no store. Each mistake is reported with its
line and key, and makes the exit code 2.`,
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "config", Aliases: []string{"c"}, Usage: "the configuration `FILE`", TakesFile: true},
		},
		Action: checkConfiguration,
	})
}

func checkConfiguration(c *cli.Context) error {
	paths := c.Args().Slice()
	if c.IsSet("config") {
		paths = append(paths, c.String("config"))
	}
	if len(paths) != 1 {
		return usagef("check takes one configuration: isigw check -c gateway.yaml")
	}
	config, err := conf.Load(paths[0], daemon.Check, checkPlaces)
	if err != nil {
		fmt.Fprintln(c.App.ErrWriter, err) // each mistake on a line that an editor can jump to
		return usagef("the configuration is not valid")
	}
	warnOfKernel(c.App.ErrWriter, config)
	_, err = fmt.Fprintf(c.App.Writer, "%s is valid: node %v, links: %d\n", paths[0], config.Node.MNI, len(config.Links))
	return err
}

// checkPlaces finds what stands in the way of the folders and files that run would make.
func checkPlaces(c *conf.Config) error {
	var mistakes []error
	if c.Redundancy == nil {
		mistakes = append(mistakes, c.Mistake("node.state", checkFolder(c.Node.State)))
	}
	if c.Capture.Folder != "" {
		mistakes = append(mistakes, c.Mistake("capture.folder", checkFolder(c.Capture.Folder)))
	}
	if file := c.Records.File; file != "" {
		err := checkFolder(filepath.Dir(file))
		if info, absent := os.Stat(file); absent == nil && info.IsDir() {
			err = fmt.Errorf("%s is a folder: want a file, such as calls.jsonl within it", file)
		}
		mistakes = append(mistakes, c.Mistake("records.file", err))
	}
	return errors.Join(mistakes...)
}

// checkFolder looks at the nearest part of a path that exists.
func checkFolder(path string) error {
	switch info, absent := os.Stat(path); {
	case absent == nil && !info.IsDir():
		return fmt.Errorf("%s is a file: want a folder, or a place where one can be made", path)
	case absent != nil && filepath.Dir(path) != path:
		return checkFolder(filepath.Dir(path))
	}
	return nil
}

// warnOfKernel makes no mistake of missing SCTP, for the file may be meant for another machine.
func warnOfKernel(w io.Writer, c *conf.Config) {
	inKernel := func(url string) bool { return strings.HasPrefix(url, "sctp://") }
	i := slices.IndexFunc(c.Links, func(l conf.Link) bool { return inKernel(l.Listen) || slices.ContainsFunc(l.Connect, inKernel) })
	if i < 0 {
		return
	}
	if err := sctpkernel.Available(); err != nil {
		fmt.Fprintln(w, c.Mistake(fmt.Sprintf("links[%d]", i), fmt.Errorf("warning: run would fail on this machine: %w", err)))
	}
}
