package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/conf"
)

func init() {
	register(&cli.Command{
		Name:      "init",
		Usage:     "write a commented configuration to start from",
		ArgsUsage: "[FILE]",
		Description: `Writes to standard output, or to FILE if that does not exist yet. The
configuration runs on loopback as it is:

   isigw init gateway.yaml
   isigw run -c gateway.yaml`,
		Action: writeExample,
	})
}

func writeExample(c *cli.Context) error {
	if c.NArg() > 1 {
		return usagef("init takes one file at most: isigw init gateway.yaml")
	}
	path := c.Args().First()
	if path == "" || path == "-" {
		_, err := io.WriteString(c.App.Writer, conf.Example())
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, and is left as it is: name a new file", path)
	}
	if err != nil {
		return err
	}
	_, err = f.WriteString(conf.Example())
	if err := errors.Join(err, f.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	fmt.Fprintf(c.App.ErrWriter, "Wrote %s. Start the gateway with: isigw run -c %[1]s\n", path)
	return nil
}
