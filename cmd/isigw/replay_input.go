package main

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/ladder"
	"github.com/isigw/isigw/internal/progress"
	"github.com/isigw/isigw/internal/replay"
)

// choiceFlags pick a part of a capture.
func choiceFlags() []cli.Flag {
	const category = "choosing from the capture:"
	flags := []cli.Flag{
		&cli.StringSliceFlag{Name: "link", Usage: "the `LINK` of this name, number or address", Category: category},
		&cli.StringSliceFlag{Name: "side", Usage: "the `END` to play, for each link", DefaultText: "the gateway's peer, or else the first caller", Category: category},
		&cli.StringFlag{Name: "node", Usage: "the gateway of this `NAME`, if several wrote the capture", Category: category},
	}
	for _, f := range filterFlags() {
		if f := f.(*cli.StringFlag); f.Name != "link" && f.Name != "service" {
			f.Category, flags = category, append(flags, f)
		}
	}
	return flags
}

// choiceOf reads the choiceFlags. Its filter is nil if none is given.
func choiceOf(c *cli.Context) (choice replay.Choice, err error) {
	choice = replay.Choice{Node: c.String("node"), Links: c.StringSlice("link"), Sides: c.StringSlice("side")}
	query := ladder.Query{User: c.String("user"), Call: c.String("call"), Since: c.String("since"), Until: c.String("until")}
	if query == (ladder.Query{}) {
		return choice, nil
	}
	if choice.Filter, err = query.Filter(); err != nil {
		return choice, usagef("--%w", err)
	}
	return choice, nil
}

// asUsage makes a choice that does not fit the capture a mistake of the command line.
func asUsage(err error) error {
	if _, unfit := errors.AsType[replay.ChoiceError](err); unfit {
		return usageError{err}
	}
	return err
}

func readDialogue(c *cli.Context, choice replay.Choice) (*replay.Dialogue, error) {
	recorded, err := readCaptures(c)
	if err != nil {
		return nil, err
	}
	dialogue, err := recorded.Dialogue(choice)
	if err != nil {
		return nil, asUsage(err)
	}
	for _, remark := range dialogue.Remarks {
		fmt.Fprintln(c.App.ErrWriter, remark)
	}
	return dialogue, nil
}

// readCaptures reads the arguments as one capture.
func readCaptures(c *cli.Context) (*replay.Capture, error) {
	recorded := new(replay.Capture)
	for _, name := range c.Args().Slice() {
		err := readCapture(c, name, recorded)
		if _, namesItsFile := errors.AsType[*fs.PathError](err); namesItsFile {
			return nil, err
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", dissect.Printable(name), err)
		}
	}
	if recorded.Len() == 0 {
		return nil, errors.New("there is nothing to play")
	}
	return recorded, nil
}

func readCapture(c *cli.Context, name string, into *replay.Capture) error {
	from, err := openInput(name, c.App.Reader)
	if err != nil {
		return err
	}
	defer from.close()
	name = dissect.Printable(name)
	bar := progress.Bytes(c.App.ErrWriter, name, from.size)
	contents, err := into.Read(bar.Reader(from))
	if bar.Done(); err == nil && contents.Records == 0 {
		fmt.Fprintf(c.App.ErrWriter, "%s: no ISI or QSIG messages; it holds %v\n", name, contents)
	}
	if contents.CutShort {
		fmt.Fprintf(c.App.ErrWriter, "%s: cut short after %s\n", name, counted(contents.Packets, "packet"))
	}
	return err
}
