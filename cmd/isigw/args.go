package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// flagsFirst moves a command's flags ahead of its positional arguments, where the cli package wants them.
// What follows "--" stays positional.
func flagsFirst(among []*cli.Command, args []string) []string {
	if len(args) == 0 {
		return nil
	}
	cmd := findCommand(among, args[0])
	if cmd == nil {
		return args
	}
	out := []string{args[0]}
	var positional []string
	for i := 1; i < len(args); i++ {
		switch arg := args[i]; {
		case arg == "--":
			positional = append(positional, args[i+1:]...)
			i = len(args)
		case len(arg) > 1 && arg[0] == '-':
			out = append(out, arg)
			if !takesValue(cmd, strings.TrimLeft(arg, "-")) {
				continue
			}
			if i++; i == len(args) {
				return out // the parser reports the missing value
			}
			out = append(out, args[i])
		case positional == nil && findCommand(cmd.Subcommands, arg) != nil:
			return append(out, flagsFirst(cmd.Subcommands, args[i:])...)
		default:
			positional = append(positional, arg)
		}
	}
	if len(positional) == 0 {
		return out
	}
	return slices.Concat(out, []string{"--"}, positional)
}

func findCommand(among []*cli.Command, name string) *cli.Command {
	for _, c := range among {
		if c.HasName(name) {
			return c
		}
	}
	return nil
}

func takesValue(cmd *cli.Command, name string) bool {
	for _, f := range cmd.Flags {
		if slices.Contains(f.Names(), name) {
			described, ok := f.(cli.DocGenerationFlag)
			return ok && described.TakesValue()
		}
	}
	return false
}

// flagValue finds a flag before or after a subcommand.
func flagValue(c *cli.Context, name string) string {
	for _, level := range c.Lineage() {
		if level.Command != nil && level.IsSet(name) {
			return level.String(name)
		}
	}
	return ""
}

func wantArgs(c *cli.Context, count int) error {
	switch {
	case c.NArg() == count:
		return nil
	case count == 0:
		return usagef("unexpected argument %q; see %s --help", c.Args().First(), c.Command.HelpName)
	}
	return usagef("usage: %s %s", c.Command.HelpName, c.Command.ArgsUsage)
}

// wantFlags fails unless all the flags are given. A flag's own Required would print the help among the results.
func wantFlags(c *cli.Context, names ...string) error {
	missing := slices.DeleteFunc(slices.Clone(names), c.IsSet)
	if len(missing) == 0 {
		return nil
	}
	return usagef("missing --%s; see %s --help", strings.Join(missing, ", --"), c.Command.HelpName)
}

// refuseFlags fails if one of the flags is given.
func refuseFlags(c *cli.Context, why string, flags ...cli.Flag) error {
	for _, f := range flags {
		if name := f.Names()[0]; c.IsSet(name) {
			return usagef("--%s %s", name, why)
		}
	}
	return nil
}

func flagsNamed(c *cli.Context, names ...string) []cli.Flag {
	return slices.DeleteFunc(slices.Clone(c.Command.Flags), func(f cli.Flag) bool { return !slices.Contains(names, f.Names()[0]) })
}
