package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/peer"
	"github.com/isigw/isigw/internal/scenario"
)

func init() {
	register(&cli.Command{
		Name:      "scenario",
		Usage:     "run scripts of messages to send and to expect, as a gateway's peer",
		ArgsUsage: "FILE...",
		Description: "A folder stands for the .yaml files beneath it, other than gateway.yaml. All are checked before\n" +
			"anything is sent. Each link that they use needs an address, and home needs --home.\n" +
			"With --from-capture each FILE is a capture, and a scenario is written to standard output.",
		Flags: slices.Concat([]cli.Flag{
			&cli.StringSliceFlag{Name: "var", Usage: "give a variable, as `NAME=VALUE`"},
			&cli.DurationFlag{Name: "timeout", Value: scenario.DefaultTimeout, Usage: "the `TIME` that an expectation waits, unless the file says"},
			&cli.StringFlag{Name: "junit", Usage: "write the results to `FILE` as JUnit XML", TakesFile: true},
			&cli.BoolFlag{Name: "skip-unaddressed", Usage: "skip the scenarios that use a link or a home interface without an address"},
			&cli.BoolFlag{Name: "verbose", Aliases: []string{"v"}, Usage: "show every message"},
			&cli.BoolFlag{Name: "check", Usage: "only look for mistakes in the files"},
			&cli.BoolFlag{Name: "from-capture", Usage: "turn a capture into a scenario"},
		}, choiceFlags(), benchFlags()),
		Action: scenarioCommand,
	})
}

func scenarioCommand(c *cli.Context) error {
	if c.NArg() == 0 {
		return usagef("a file is needed; see %s --help", c.Command.HelpName)
	}
	if c.Bool("from-capture") {
		return scenarioFromCapture(c)
	}
	if err := refuseFlags(c, "is for --from-capture", choiceFlags()...); err != nil {
		return err
	}
	if c.Duration("timeout") <= 0 {
		return usagef("--timeout: want a time above 0, such as 5s")
	}
	scenarios, err := loadScenarios(c)
	if err != nil {
		return err
	}
	if c.Bool("check") {
		_, err := fmt.Fprintf(c.App.Writer, "%s without mistakes\n", counted(len(scenarios), "scenario"))
		return err
	}
	config, err := benchConfig(c)
	if err != nil {
		return err
	}
	results, err := address(c, scenarios, &config)
	if err != nil {
		return err
	}
	var stop func()
	c.Context, stop = signal.NotifyContext(c.Context, os.Interrupt)
	defer stop()
	if err = runScenarios(c, results, config); errors.Is(err, context.Canceled) {
		return errors.New("interrupted")
	}
	return err
}

// address makes sure that each scenario has its ends, or is skipped, and drops the ends that none uses.
func address(c *cli.Context, scenarios []*scenario.Scenario, config *peer.Config) (results []scenario.Result, _ error) {
	if err := nameOnlyLink(scenarios, config.Links); err != nil {
		return nil, err
	}
	var mistakes []error
	used, lacking := map[string]bool{}, map[string]bool{}
	for _, s := range scenarios {
		r := scenario.Result{Scenario: s}
		for _, end := range s.Ends {
			problem := fmt.Sprintf("link %s has no address: give --connect %[1]s=URL or --listen %[1]s=URL", end.Name)
			if end.Name == peer.Home {
				problem = "the home interface has no address: give --home URL"
			}
			if end.Name == peer.Home && config.Home != nil || slices.ContainsFunc(config.Links, func(l link.Config) bool { return l.Name == end.Name }) {
				continue
			}
			if r.Skipped, _, _ = strings.Cut(problem, ":"); !lacking[end.Name] && !c.Bool("skip-unaddressed") {
				lacking[end.Name], mistakes = true, append(mistakes, conf.Mistake{File: s.File, Line: end.Line, Problem: problem})
			}
		}
		for _, end := range s.Ends {
			used[end.Name] = used[end.Name] || r.Skipped == ""
		}
		results = append(results, r)
	}
	config.Links = slices.DeleteFunc(config.Links, func(l link.Config) bool { return !used[l.Name] })
	if !used[peer.Home] {
		config.Home = nil
	}
	return results, reportMistakes(c, mistakes)
}

// nameOnlyLink lets an address go without a name if the scenarios use one link.
func nameOnlyLink(scenarios []*scenario.Scenario, links []link.Config) error {
	if len(links) != 1 || links[0].Name != "" {
		return nil
	}
	var names []string
	for _, s := range scenarios {
		for _, end := range s.Ends {
			if end.Name != peer.Home && !slices.Contains(names, end.Name) {
				names = append(names, end.Name)
			}
		}
	}
	if len(names) != 1 {
		return usagef("the scenarios use %s: say which the address is for, as in --connect LINK=URL", strings.TrimSuffix(counted(len(names), "link")+" ("+strings.Join(names, ", ")+")", " ()"))
	}
	links[0].Name = names[0]
	return nil
}
