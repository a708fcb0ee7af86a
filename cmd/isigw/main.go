// Command isigw is a gateway for the TETRA Inter-System Interface, with the tools to test and watch it.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

const (
	exitFailure = 1
	exitUsage   = 2 // bad usage or configuration
)

// version is set by a release build: -ldflags "-X main.version=1.2.3".
var version string

var commands []*cli.Command

// register adds a command. Each command's file calls it from init.
// A command reads c.App.Reader, and writes results to c.App.Writer and all else to c.App.ErrWriter.
func register(c *cli.Command) { commands = append(commands, c) }

// usageError marks a mistake in the command line or the configuration.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// usagef makes an error that ends the program with exit code 2. It takes %w as fmt.Errorf does.
func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func main() {
	os.Exit(execute(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// execute runs one command line and returns its exit code.
func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	slices.SortFunc(commands, func(a, b *cli.Command) int { return strings.Compare(a.Name, b.Name) })
	prepareCommands(commands)
	app := &cli.App{
		Name:                      "isigw",
		Usage:                     "a gateway for the TETRA Inter-System Interface",
		Version:                   buildVersion(),
		Commands:                  commands,
		Reader:                    stdin,
		Writer:                    stdout,
		ErrWriter:                 stderr,
		DisableSliceFlagSeparator: true,
		Action:                    unknownCommand,
		OnUsageError:              flagError,
		ExitErrHandler:            func(*cli.Context, error) {},
	}
	err := app.RunContext(ctx, append([]string{app.Name}, flagsFirst(commands, args)...))
	if err == nil {
		return 0
	}
	fmt.Fprintln(stderr, "isigw:", err)
	if isUsageError(err) {
		return exitUsage
	}
	return exitFailure
}

// isUsageError also knows the one that the cli package does not hand to OnUsageError.
func isUsageError(err error) bool {
	_, marked := errors.AsType[usageError](err)
	return marked || strings.HasPrefix(err.Error(), "No help topic")
}

func prepareCommands(list []*cli.Command) {
	for _, c := range list {
		c.OnUsageError = flagError
		c.HideHelpCommand = true // "help" may be the name of a file
		if c.Action == nil {
			c.Action = unknownCommand
		}
		prepareCommands(c.Subcommands)
	}
}

func flagError(c *cli.Context, err error, _ bool) error {
	return usagef("%w; see %s --help", err, c.Command.HelpName)
}

func unknownCommand(c *cli.Context) error {
	if c.Args().Present() {
		return usagef("unknown command %q; see %s --help", c.Args().First(), c.Command.HelpName)
	}
	return usagef("a command is needed; see %s --help", c.Command.HelpName)
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
