package main

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// Each script asks "isigw completion words", and offers file names if that has no answer.
var completionScripts = map[string]string{
	"bash": `_isigw() {
	mapfile -t COMPREPLY < <("$1" completion words -- "${COMP_WORDS[@]:1:COMP_CWORD-1}" "$2" 2>/dev/null | cut -f1)
}
complete -o default -F _isigw isigw
`,
	"zsh": `#compdef isigw
_isigw() {
	local -a found
	found=(${(f)"$(${~words[1]} completion words -- "${(@)words[2,CURRENT-1]}" "$PREFIX" 2>/dev/null)"})
	found=("${(@)found/$'\t'/:}")
	if (( $#found )); then
		_describe isigw found
	else
		compset -P '-*='
		_files
	fi
}
if [[ $funcstack[1] == _isigw ]]; then _isigw "$@"; else compdef _isigw isigw; fi
`,
	"fish": `function __isigw_words
	set -l typed (commandline --tokenize --current-process --cut-at-cursor)
	set -l current (commandline --current-token --cut-at-cursor)
	set -l program $typed[1]
	set -e typed[1]
	$program completion words -- $typed "$current" 2>/dev/null | string match --entire ''
end
complete --command isigw --condition '__isigw_words >/dev/null' --no-files --arguments '(__isigw_words)'
`,
}

func init() {
	command := &cli.Command{
		Name:  "completion",
		Usage: "write a script that completes commands and options in a shell",
		Description: `The package installs all three. Without it, put one of these in the shell's start-up file:

   source <(isigw completion bash)
   source <(isigw completion zsh)
   isigw completion fish | source`,
		Subcommands: []*cli.Command{{Name: "words", Hidden: true, Action: listCompletions}},
	}
	for _, shell := range slices.Sorted(maps.Keys(completionScripts)) {
		command.Subcommands = append(command.Subcommands, &cli.Command{
			Name: shell, Usage: "write the script for " + shell,
			Action: func(c *cli.Context) error {
				if err := wantArgs(c, 0); err != nil {
					return err
				}
				_, err := io.WriteString(c.App.Writer, completionScripts[shell])
				return err
			},
		})
	}
	register(command)
}

// listCompletions takes the words of a command line, of which the last is being typed.
// It prints each word that this may become, with a tab and its meaning.
func listCompletions(c *cli.Context) error {
	typed, partial := c.Args().Slice(), ""
	if last := len(typed) - 1; last >= 0 {
		typed, partial = typed[:last], typed[last]
	}
	choices := choicesAfter(typed, strings.HasPrefix(partial, "-"))
	for _, word := range slices.Sorted(maps.Keys(choices)) {
		if strings.HasPrefix(word, partial) {
			fmt.Fprintf(c.App.Writer, "%s\t%s\n", word, choices[word])
		}
	}
	return nil
}

// choicesAfter returns the flags or the commands that may come next, with their meanings.
func choicesAfter(typed []string, wantFlag bool) map[string]string {
	command := &cli.Command{Subcommands: commands, Flags: []cli.Flag{cli.VersionFlag}}
	next, inValue := command.Subcommands, false
	for _, word := range typed {
		switch sub := findCommand(next, word); {
		case inValue:
			inValue = word == "=" // bash makes three words of --flag=value
		case word == "--":
			return nil
		case len(word) > 1 && word[0] == '-':
			inValue = takesValue(command, strings.TrimLeft(word, "-"))
		case sub != nil:
			command, next = sub, sub.Subcommands
		default:
			next = nil
		}
	}
	choices := map[string]string{}
	switch {
	case inValue:
	case wantFlag:
		for _, f := range append(command.VisibleFlags(), cli.HelpFlag) {
			if flag, ok := f.(cli.DocGenerationFlag); ok {
				choices[spellings(f)[0]] = usageOf(flag)
			}
		}
	default:
		for _, sub := range next {
			if !sub.Hidden {
				choices[sub.Name] = sub.Usage
			}
		}
	}
	return choices
}
