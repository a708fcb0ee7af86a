package main

import (
	"errors"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/conf"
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
	config, err := loadChecked(c, paths[0])
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(c.App.Writer, "%s is valid: node %v, links: %d\n", paths[0], config.Node.MNI, len(config.Links))
	return err
}

// loadChecked reads a configuration that is fit to run. Mistakes go to standard error,
// each on a line that an editor can jump to.
func loadChecked(c *cli.Context, path string) (*conf.Config, error) {
	config, err := conf.Load(path)
	mistakes, failed := errors.AsType[conf.Mistakes](err)
	if !failed {
		return config, err
	}
	fmt.Fprintln(c.App.ErrWriter, mistakes)
	return nil, usagef("the configuration is not valid")
}
