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
