package conf

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/isigw/isigw/conf/yamlfile"
	"github.com/isigw/isigw/ssbridge/standard"
)

// Check is a further check of a configuration. It returns what [Config.Mistake]
// makes, several joined with errors.Join. So that one run finds everything, it also
// runs on a configuration with mistakes, which has defaults or zeros in their places;
// what it says about those places is dropped.
type Check func(*Config) error

// Load reads a configuration file. The error is [Mistakes].
func Load(path string, checks ...Check) (*Config, error) {
	data, err := yamlfile.Read(path, MaxFileSize)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return nil, Mistakes{{File: path, Problem: "cannot be read: " + err.Error()}}
	}
	return Parse(path, data, checks...)
}

// Parse reads the contents of the file called name, to whose folder relative paths
// are joined. The error is [Mistakes].
func Parse(name string, data []byte, checks ...Check) (*Config, error) {
	root, f := parseTree(data)
	if f != nil {
		return nil, Mistakes{{File: name, Line: f.line, Problem: f.problem}}
	}
	folder, err := filepath.Abs(filepath.Dir(name))
	if err != nil {
		return nil, Mistakes{{File: name, Problem: err.Error()}}
	}
	c := defaults()
	c.File, c.lines = name, map[string]int{}
	c.Node.State = filepath.Join(folder, c.Node.State)
	r := &reader{config: c, folder: folder, faulty: map[string]bool{}}
	r.readConfig(value{r, root, ""})
	r.runChecks(checks)
	if len(r.mistakes) == 0 {
		return c, nil
	}
	slices.SortStableFunc(r.mistakes, func(a, b Mistake) int { return cmp.Compare(a.Line, b.Line) })
	if r.unreported {
		r.mistakes = append(r.mistakes, Mistake{File: name, Problem: fmt.Sprintf("there are more mistakes than these %d", maxMistakes)})
	}
	return nil, r.mistakes
}

// runChecks lets the core, and then the caller, have the last word.
func (r *reader) runChecks(checks []Check) {
	var found []error
	if len(r.mistakes) == 0 {
		_, err := standard.New(r.config.Core())
		found = flatten(err)
	}
	for _, check := range checks {
		found = append(found, flatten(check(r.config))...)
	}
	var fresh Mistakes
	for _, err := range found {
		m, located := errors.AsType[Mistake](err)
		if !located {
			m = Mistake{File: r.config.File, Problem: err.Error()}
		}
		if r.sound(m.Key) && !slices.Contains(fresh, m) {
			fresh = append(fresh, m)
		}
	}
	for _, m := range fresh {
		r.report(m)
	}
}

func flatten(err error) (all []error) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, err := range joined.Unwrap() {
			all = append(all, flatten(err)...)
		}
	} else if err != nil {
		all = append(all, err)
	}
	return all
}
