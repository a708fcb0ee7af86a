package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/internal/scenario"
)

func scenarioFromCapture(c *cli.Context) error {
	others := flagsNamed(c, "var", "timeout", "junit", "skip-unaddressed", "verbose", "check")
	if err := refuseFlags(c, "has no use with --from-capture", slices.Concat(benchFlags(), others)...); err != nil {
		return err
	}
	choice, err := choiceOf(c)
	if err != nil {
		return err
	}
	if i := slices.Index(choice.Links, "home"); i >= 0 {
		choice.Home, choice.Links = true, slices.Delete(choice.Links, i, i+1)
	}
	choice.Every = !c.IsSet("link")
	dialogue, err := readDialogue(c, choice)
	if err != nil {
		return err
	}
	meter := newMeter(c, "scenario", len(dialogue.Steps))
	name := "As in " + filepath.Base(c.Args().First())
	text, links, err := scenario.FromDialogue(dialogue, name, meter.step)
	if meter.hide(); err != nil {
		return err
	}
	if _, err := c.App.Writer.Write(text); err != nil {
		return err
	}
	if _, err := scenario.Parse("the scenario", text, nil); err != nil {
		return fmt.Errorf("some of the capture cannot be written as steps, and is to be mended by hand:\n%w", err)
	}
	if len(links) > 0 {
		fmt.Fprintf(c.App.ErrWriter, "the scenario's links are: %s\n", strings.Join(links, ", "))
	}
	return nil
}
