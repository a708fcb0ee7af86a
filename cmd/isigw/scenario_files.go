package main

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/scenario"
)

func loadScenarios(c *cli.Context) (scenarios []*scenario.Scenario, err error) {
	vars := map[string]string{}
	for _, text := range c.StringSlice("var") {
		name, value, given := strings.Cut(text, "=")
		if vars[name] = value; !given {
			return nil, usagef("--var: want NAME=VALUE, not %.80q", text)
		}
	}
	unused := maps.Clone(vars)
	var mistakes []error
	for _, arg := range c.Args().Slice() {
		paths, err := scenarioFiles(arg)
		if err != nil {
			return nil, usageError{err}
		}
		for _, path := range paths {
			s, err := scenario.Load(path, vars)
			if err != nil {
				mistakes = append(mistakes, err)
				continue
			}
			scenarios = append(scenarios, s)
			maps.DeleteFunc(unused, func(name, _ string) bool { return slices.Contains(s.Vars, name) })
		}
	}
	if len(unused) > 0 && mistakes == nil {
		return nil, usagef("--var: no scenario has %.40q among its vars", slices.Min(slices.Collect(maps.Keys(unused))))
	}
	return scenarios, reportMistakes(c, mistakes)
}

// reportMistakes puts each on a line that an editor can jump to.
func reportMistakes(c *cli.Context, mistakes []error) error {
	if len(mistakes) == 0 {
		return nil
	}
	fmt.Fprintln(c.App.ErrWriter, printableLines(errors.Join(mistakes...).Error()))
	return usagef("there are mistakes, so nothing was sent")
}

func isYAML(path string) bool {
	return slices.Contains([]string{".yaml", ".yml"}, strings.ToLower(filepath.Ext(path)))
}

func scenarioFiles(arg string) (paths []string, err error) {
	if info, err := os.Stat(arg); err != nil || !info.IsDir() {
		return []string{arg}, nil
	}
	err = fs.WalkDir(os.DirFS(arg), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && isYAML(path) && entry.Name() != "gateway.yaml" {
			paths = append(paths, filepath.Join(arg, path))
		}
		return err
	})
	if err == nil && paths == nil {
		err = fmt.Errorf("%s holds no .yaml file of a scenario", dissect.Printable(arg))
	}
	return paths, err
}
