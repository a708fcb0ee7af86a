package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/conf/yamlfile"
	"github.com/isigw/isigw/internal/dissect"
)

// Load is Parse for a file.
func Load(path string, vars map[string]string) (*Scenario, error) {
	data, err := yamlfile.Read(path, maxFileSize)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, conf.Mistakes{{File: path, Problem: "cannot be read: " + pathErr.Err.Error()}}
	}
	return Parse(path, data, vars)
}

// Parse reads a scenario. The vars replace those of the same name that it declares.
// The error is conf.Mistakes.
func Parse(file string, data []byte, vars map[string]string) (*Scenario, error) {
	p := &reader{
		Scenario: &Scenario{File: file, Name: file},
		fixed:    map[string]*value{}, saved: map[string]bool{}, calls: map[label]bool{},
	}
	if root := p.readYAML(data); root != nil {
		p.readScenario(root, vars)
	}
	if len(p.mistakes) > 0 {
		slices.SortStableFunc(p.mistakes, func(a, b conf.Mistake) int { return cmp.Compare(a.Line, b.Line) })
		return nil, p.mistakes
	}
	return p.Scenario, nil
}

// reader is a scenario being read.
type reader struct {
	*Scenario
	mistakes conf.Mistakes
	fixed    map[string]*value // the variables that have a value from the start
	saved    map[string]bool   // those that earlier steps save
	saving   []string          // and those that the present one does
	calls    map[label]bool
	expanded int
}

// label is a scenario's name for a call at one end.
type label struct{ end, name string }

func (p *reader) fail(at *value, format string, args ...any) { p.failAt(at.line, format, args...) }

func (p *reader) failAt(line int, format string, args ...any) {
	mistake := conf.Mistake{File: p.File, Line: line, Problem: dissect.Printable(fmt.Sprintf(format, args...))}
	if len(p.mistakes) < maxMistakes && !slices.Contains(p.mistakes, mistake) {
		p.mistakes = append(p.mistakes, mistake)
	}
}

// only refuses the members of a mapping that are not listed.
func (p *reader) only(v *value, keys ...string) {
	for _, member := range v.without(keys...).items {
		p.fail(member, "unknown key %.40q (there are %s)", member.key, strings.Join(keys, ", "))
	}
}

func (p *reader) readScenario(root *value, given map[string]string) {
	if root.kind != mapping {
		p.fail(root, "want a mapping that has steps")
		return
	}
	p.only(root, "name", "vars", "timeout", "ignore", "steps")
	p.readVars(root.get("vars"), given)
	if name := root.get("name"); name != nil && name.kind == scalar {
		p.Name = dissect.Printable(strings.TrimSpace(name.text))
	} else if name != nil {
		p.fail(name, "name: want a line of text, in quotes if it has a colon")
	}
	if timeout := root.get("timeout"); timeout != nil {
		p.timeout = p.duration(p.resolve(timeout, 0))
	}
	if len(root.each("steps")) == 0 {
		p.fail(cmp.Or(root.get("steps"), root), "steps: want a list of them, each starting with -")
	}
	for _, v := range root.each("steps") {
		p.steps = append(p.steps, p.readStep(v))
		for _, name := range p.saving {
			p.saved[name] = true
		}
		p.saving = nil
	}
	p.readIgnored(root.get("ignore"))
}

// readIgnored reads patterns that are of no call, and know no saved variable.
func (p *reader) readIgnored(all *value) {
	if all == nil {
		return
	}
	if all.kind != list || len(all.items) > maxGroup {
		p.fail(all, "ignore: want a list of up to %d patterns, such as - {on: north, message: call-proceeding}", maxGroup)
		return
	}
	clear(p.saved)
	for _, v := range all.items {
		if v = p.resolve(v, 0); !v.has("on") || v.has("call") {
			p.fail(v, "ignore: want a link or home in on, and the fields of a message, without call")
			continue
		}
		s := &step{verb: expect, line: v.line, end: p.end(v.get("on"))}
		s.body, p.ignored = p.pattern(s.end, v.without("on")), append(p.ignored, s)
	}
	if len(p.saving) > 0 {
		p.fail(all, "ignore: nothing can be saved here")
	}
}
