package conf

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// reader fills a Config from the tree, and gathers the mistakes.
type reader struct {
	config     *Config
	folder     string
	mistakes   Mistakes
	unreported bool
	// faulty is true for a key with a mistake, and false for the keys above it.
	faulty map[string]bool
}

func (r *reader) report(m Mistake) {
	r.spoil(m.Key)
	if len(r.mistakes) == maxMistakes {
		r.unreported = true
		return
	}
	r.mistakes = append(r.mistakes, m)
}

func (r *reader) spoil(key string) {
	r.faulty[key] = true
	for key != "" {
		key = parentKey(key)
		if _, marked := r.faulty[key]; !marked {
			r.faulty[key] = false
		}
	}
}

// sound reports whether no mistake is known at, above or below the keys. A rule that
// depends on an unsound key is skipped, so that one mistake is reported once.
func (r *reader) sound(keys ...string) bool {
	for _, key := range keys {
		if _, marked := r.faulty[key]; marked {
			return false
		}
		for key != "" {
			if key = parentKey(key); r.faulty[key] {
				return false
			}
		}
	}
	return true
}

// failf reports a mistake at a key, which the file need not have.
func (r *reader) failf(key, format string, args ...any) {
	r.report(Mistake{r.config.File, r.config.line(key), key, fmt.Sprintf(format, args...)})
}

// value is a node under its key.
type value struct {
	*reader
	*node
	key string
}

// field is a key that a mapping may have, and how its value is read.
type field struct {
	name string
	read func(value)
}

// at returns the key of a mapping's entry.
func (v value) at(name string) string { return strings.TrimPrefix(v.key+"."+name, ".") }

func (v value) has(name string) bool {
	_, given := v.config.lines[v.at(name)]
	return given
}

// need reports a key that is missing, unless it is there misspelt.
func (v value) need(name, want string) {
	if key := v.at(name); !v.has(name) && v.sound(key) {
		v.failf(key, "is missing: want %s", want)
	}
}

// forbid reports those of the keys that are present.
func (v value) forbid(why string, names ...string) {
	for _, name := range names {
		if key := v.at(name); v.has(name) && !v.faulty[key] {
			v.failf(key, "%s", why)
		}
	}
}

// mapping reads the fields that are present. A key with nothing under it has none.
func (v value) mapping(fields ...field) {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.name
	}
	if v.kind != kindMapping && v.kind != kindEmpty {
		v.report(Mistake{v.config.File, max(v.config.line(v.key), 1), v.key,
			"want `key: value` pairs, with a space after each colon; the keys are " + listed(names, "and")})
		return
	}
	for _, c := range v.children {
		switch i, key := slices.Index(names, c.name), v.at(c.name); {
		case i < 0:
			v.unknown(c, names)
		case v.has(c.name):
			v.report(Mistake{v.config.File, c.line, key, fmt.Sprintf("is given twice: keep this or the one on line %d", v.config.line(key))})
		default:
			v.config.lines[key] = c.line
			fields[i].read(value{v.reader, c.node, key})
		}
	}
}

func (v value) unknown(c child, names []string) {
	// What follows a colon that lacks its space is a value, and may be a secret.
	name, problem := c.name, "unknown key: want "+listed(names, "or")
	if i := strings.IndexAny(name, ":= "); i >= 0 {
		name = name[:i]
	}
	near, found := nearest(name, names)
	switch {
	case found && near == name:
		problem = "want a colon and a space between the key and its value"
	case found:
		problem = "unknown key: did you mean " + near + "?"
	}
	if !showable(name) || v.secret() && near != name && len(name) > len(near)+1 {
		name = "?"
	}
	v.report(Mistake{v.config.File, c.line, v.at(name), problem})
	if found && !slices.ContainsFunc(v.children, func(c child) bool { return c.name == near }) {
		v.spoil(v.at(near))
	}
}

// secret reports whether a secret may have strayed to this place, so that nothing here is repeated.
func (v value) secret() bool { return strings.HasPrefix(v.key, "api.tokens") }

// each reads the entries of a list. A single value stands for a list of one.
func (v value) each(read func(value)) {
	switch v.kind {
	case kindScalar:
		v.config.lines[v.key+"[0]"] = v.config.line(v.key)
		read(value{v.reader, v.node, v.key + "[0]"})
	case kindMapping:
		v.failf(v.key, "want a list: start each entry with `- `")
	case kindList:
		for i, c := range v.children {
			key := fmt.Sprintf("%s[%d]", v.key, i)
			v.config.lines[key] = c.line
			read(value{v.reader, c.node, key})
		}
	}
}

// section reads a mapping whose keys have no rules between them.
func section(fields ...field) func(value) { return func(v value) { v.mapping(fields...) } }

// one reads a single value, and leaves dst alone on a mistake.
func one[T any](dst *T, f form[T]) func(value) {
	return func(v value) {
		text := strings.TrimSpace(v.text)
		switch {
		case v.kind == kindList || v.kind == kindMapping:
			v.failf(v.key, "takes a single value: want %s", f.want)
		case text == "":
			v.failf(v.key, "has no value: want %s", f.want)
		case strings.ContainsRune(text, utf8.RuneError):
			v.failf(v.key, "is not UTF-8: save the file as UTF-8")
		default:
			parsed, ok := f.parse(text)
			switch {
			case ok && !strings.ContainsFunc(text, isControl) && !strings.Contains(text, "\n"):
				*dst = parsed
			case v.secret() || !showable(text):
				v.failf(v.key, "want %s", f.want)
			default:
				v.failf(v.key, "is %q: want %s", text, f.want)
			}
		}
	}
}

// several reads a list of single values, no two of them equal.
func several[T comparable](dst *[]T, f form[T]) func(value) {
	return func(v value) {
		seen := map[T]bool{}
		v.each(func(item value) {
			var parsed T
			one(&parsed, f)(item)
			switch {
			case !v.sound(item.key):
			case seen[parsed]:
				v.failf(item.key, "is in the list twice: remove one")
			default:
				seen[parsed], *dst = true, append(*dst, parsed)
			}
		})
	}
}

func isControl(r rune) bool { return unicode.IsControl(r) && r != '\n' && r != '\t' }
