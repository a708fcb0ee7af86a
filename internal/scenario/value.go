package scenario

import (
	"slices"
	"strconv"
)

type kind uint8

const (
	null kind = iota
	scalar
	list
	mapping
)

// value is a piece of YAML or JSON that keeps its order and its line.
type value struct {
	kind  kind
	line  int
	key   string // in the mapping that holds it
	text  string
	items []*value
	// quoted marks a scalar that is a string whatever it looks like.
	quoted bool
	// late marks a scalar whose text names a variable that a step saves.
	late bool
}

func str(key, text string) *value { return &value{kind: scalar, key: key, text: text, quoted: true} }

func bare(key, text string) *value { return &value{kind: scalar, key: key, text: text} }

func number(key string, n int) *value { return bare(key, strconv.Itoa(n)) }

func object(key string, members ...*value) *value {
	return &value{kind: mapping, key: key, items: members}
}

func array(key string, items ...*value) *value { return &value{kind: list, key: key, items: items} }

// get returns a member of a mapping, or nil. Like most methods here, it takes a nil receiver.
func (v *value) get(key string) *value {
	if v != nil && v.kind == mapping {
		for _, member := range v.items {
			if member.key == key {
				return member
			}
		}
	}
	return nil
}

func (v *value) has(key string) bool { return v.get(key) != nil }

// word returns the text of a member that is a scalar.
func (v *value) word(key string) string {
	if member := v.get(key); member != nil {
		return member.text
	}
	return ""
}

// each returns the items of a member that is a list.
func (v *value) each(key string) []*value {
	if member := v.get(key); member != nil && member.kind == list {
		return member.items
	}
	return nil
}

// as returns a shallow copy under another key.
func (v *value) as(key string) *value {
	other := *v
	other.key = key
	return &other
}

// without returns a shallow copy of a mapping that lacks some members.
func (v *value) without(keys ...string) *value {
	other := *v
	other.items = slices.DeleteFunc(slices.Clone(v.items), func(member *value) bool { return slices.Contains(keys, member.key) })
	return &other
}

// with returns a shallow copy of a mapping that has these members, in place of others of their keys.
func (v *value) with(members ...*value) *value {
	other := v.without()
	for _, member := range members {
		if i := slices.IndexFunc(other.items, func(old *value) bool { return old.key == member.key }); i >= 0 {
			other.items[i] = member
		} else {
			other.items = append(other.items, member)
		}
	}
	return other
}

// rebuilt returns a shallow copy whose items have been through f, which may drop one by returning nil.
func (v *value) rebuilt(f func(*value) *value) *value {
	other := *v
	other.items = nil
	for _, item := range v.items {
		if item = f(item); item != nil {
			other.items = append(other.items, item)
		}
	}
	return &other
}

func (v *value) anywhere(is func(*value) bool) bool {
	return is(v) || slices.ContainsFunc(v.items, func(item *value) bool { return item.anywhere(is) })
}
