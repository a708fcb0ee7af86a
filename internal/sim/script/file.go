package script

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the expected output in the scripts")

const indent = "    "

// step is a command and its output, or else a comment or an empty line.
type step struct {
	line    int
	text    string // as it is written
	command string
	output  []string
}

// Run runs each file that matches a pattern as a subtest. The scripts may use
// further commands, by their names.
func Run(t *testing.T, pattern string, more ...Command) {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	if len(paths) == 0 {
		t.Fatalf("no script matches %s (%v)", pattern, err)
	}
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), func(t *testing.T) { runFile(t, path, more) })
	}
}

func runFile(t *testing.T, path string, more []Command) {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	steps := parse(string(text))
	first, name := 0, ""
	for i := range len(steps) + 1 {
		if i < len(steps) && !strings.HasPrefix(steps[i].command, "case ") {
			continue
		}
		if some := steps[first:i]; name == "" {
			runCase(t, path, some, more)
		} else {
			t.Run(name, func(t *testing.T) { runCase(t, path, some, more) })
		}
		if first = i + 1; i < len(steps) {
			name = strings.TrimPrefix(steps[i].command, "case ")
		}
	}
	if *update {
		if err := os.WriteFile(path, []byte(format(steps)), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// runCase stops at the first difference, since all after it would differ too.
func runCase(t *testing.T, path string, steps []step, more []Command) {
	w := newWorld(more)
	for i := range steps {
		s := &steps[i]
		if s.command == "" {
			continue
		}
		got, err := w.run(s.command)
		switch {
		case err != nil:
			t.Fatalf("%s:%d: %s\n%v", path, s.line, s.text, err)
		case *update:
			s.output = got
		case !slices.Equal(got, s.output):
			t.Fatalf("%s:%d: %s\nwant:\n%sgot:\n%s", path, s.line, s.text, indented(s.output), indented(got))
		}
	}
	if err := w.tearDown(); err != nil {
		t.Fatalf("%s: after the last command: %v", path, err)
	}
}

func parse(text string) (steps []step) {
	number, continued := 0, false
	for line := range strings.Lines(text) {
		number++
		line = strings.TrimRight(line, " \r\n")
		bare := strings.TrimSpace(strings.TrimSuffix(line, `\`))
		switch last := len(steps) - 1; {
		case continued:
			steps[last].text += "\n" + line
			steps[last].command += " " + bare
		case bare == "" || line[0] == '#':
			steps = append(steps, step{line: number, text: line})
			continue
		case strings.HasPrefix(line, indent) && last >= 0 && steps[last].command != "":
			steps[last].output = append(steps[last].output, line[len(indent):])
			continue
		default:
			steps = append(steps, step{line: number, text: line, command: bare})
		}
		continued = strings.HasSuffix(line, `\`)
	}
	return steps
}

func format(steps []step) string {
	var text strings.Builder
	for _, s := range steps {
		text.WriteString(s.text + "\n" + indented(s.output))
	}
	return text.String()
}

func indented(lines []string) string {
	var text strings.Builder
	for _, line := range lines {
		text.WriteString(indent + line + "\n")
	}
	return text.String()
}
