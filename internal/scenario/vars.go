package scenario

import (
	"cmp"
	"regexp"
	"strings"
)

var (
	variableName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)
	variableUse  = regexp.MustCompile(`\$(\$|[A-Za-z0-9_]*)`)
)

func (p *reader) readVars(all *value, given map[string]string) {
	if all == nil {
		return
	}
	if all.kind != mapping {
		p.fail(all, "vars: want names and their values, such as caller: 244-9-4711")
		return
	}
	for _, v := range all.items {
		text, isGiven := given[v.key]
		switch p.Vars = append(p.Vars, v.key); {
		case !variableName.MatchString(v.key):
			p.fail(v, "vars: %.40q is no name: want letters, digits and _", v.key)
		case isGiven:
			p.fixed[v.key] = bare(v.key, text)
		case v.kind == null:
			p.fail(v, "vars: %s has no value: give one with --var %[1]s=VALUE", v.key)
			p.saved[v.key] = true // so that its uses are no further mistakes
		default:
			p.fixed[v.key] = p.resolve(v, 0)
		}
	}
}

// resolve returns a copy with the variables filled in, apart from those that are saved later.
func (p *reader) resolve(v *value, depth int) *value {
	const perValue = 16
	switch p.expanded += perValue + len(v.text) + len(v.key); {
	case p.expanded > maxExpanded:
		if len(p.mistakes) == 0 {
			p.fail(v, "with its aliases and variables written out, the scenario is larger than %d MiB", maxExpanded>>20)
		}
	case depth > maxDepth:
		p.fail(v, "nested more than %d levels deep", maxDepth)
	case v.kind == null && v.text == omitted:
		p.fail(v, "%.40s has no value: give one, or null for a field that is absent", cmp.Or(v.key, "an entry"))
	case v.kind == scalar:
		return p.resolveText(v, depth)
	default:
		return v.rebuilt(func(item *value) *value { return p.resolve(item, depth+1) })
	}
	return &value{line: v.line, key: v.key}
}

func (p *reader) resolveText(v *value, depth int) *value {
	if known := p.fixed[strings.TrimPrefix(v.text, "$")]; known != nil && v.text[0] == '$' {
		return p.placed(known, v.line, depth).as(v.key)
	}
	out := *v
	out.text = variableUse.ReplaceAllStringFunc(v.text, func(use string) string {
		switch known := p.fixed[use[1:]]; {
		case use == "$$":
		case p.saved[use[1:]]:
			out.late = true
		case known == nil:
			p.fail(v, "%.40s is neither in vars nor saved by an earlier step; a plain $ is written $$", use)
			out.late = true // so that it is no further mistake
		case known.kind != scalar:
			p.fail(v, "%s is no text or number, and so cannot be part of one", use)
		case p.expanded < maxExpanded:
			p.expanded += len(known.text)
			return escaped(known.text)
		}
		return use
	})
	if !out.late {
		out.text = strings.ReplaceAll(out.text, "$$", "$")
	}
	return &out
}

func escaped(text string) string { return strings.ReplaceAll(text, "$", "$$") }

// placed copies a variable's value to the line that uses it.
func (p *reader) placed(v *value, line, depth int) *value {
	other := *v
	if other.line, other.items = line, nil; v.kind == scalar && !v.late {
		other.text = escaped(v.text)
	}
	out := p.resolve(&other, depth)
	for i := 0; out.kind != null && i < len(v.items); i++ {
		out.items = append(out.items, p.placed(v.items[i], line, depth+1))
	}
	return out
}
