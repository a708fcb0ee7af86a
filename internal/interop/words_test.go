package interop

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// words are what a scenario compares: bare words, and key=value pairs.
type words []string

func bare(word string) bool { return !strings.ContainsAny(word, "=~!") }

// matches reports whether the bare words are those of the pattern, and the rest
// satisfies it: key=value is there, key~text has such a value, and !word or !key is absent.
// A word that ends in * stands for any that begins so.
func (got words) matches(pattern words) bool {
	onlyBare := func(w words) words {
		return slices.DeleteFunc(slices.Clone(w), func(word string) bool { return !bare(word) })
	}
	same := func(word, want string) bool {
		start, open := strings.CutSuffix(want, "*")
		return word == want || open && strings.HasPrefix(word, start)
	}
	return slices.EqualFunc(onlyBare(got), onlyBare(pattern), same) && !slices.ContainsFunc(pattern, func(want string) bool {
		want, absent := strings.CutPrefix(want, "!")
		key, part, partial := strings.Cut(want, "~")
		return absent == slices.ContainsFunc(got, func(word string) bool {
			value, ok := strings.CutPrefix(word, key+"=")
			return same(word, want) || ok && (partial || absent) && strings.Contains(value, part)
		})
	})
}

// homeWords flattens a message of the home interface. Its call or user, its event and the
// names of its PDUs are bare words.
func homeWords(text []byte) (words, error) {
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(text, &fields); err != nil {
		return nil, err
	}
	var flat words
	for _, key := range []string{"call", "user", "event", "pdu"} {
		if value, ok := fields[key]; ok {
			flat = append(flat, strings.Trim(string(value), `"`))
			delete(fields, key)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(fields)) {
		var objects []json.RawMessage
		if value := fields[key]; value[0] == '{' {
			inner, err := homeWords(value)
			if err != nil {
				return nil, err
			}
			for _, word := range inner {
				flat = append(flat, key+"."+word)
			}
		} else if key != "pdus" || json.Unmarshal(value, &objects) != nil {
			flat = append(flat, key+"="+strings.Trim(string(value), `"`))
		}
		for _, pdu := range objects {
			inner, err := homeWords(pdu)
			if err != nil {
				return nil, err
			}
			flat = append(flat, inner...)
		}
	}
	return flat, nil
}

// homeJSON is the reverse of homeWords, for a message with a call or a user and no event.
func homeJSON(flat words) string {
	subject := "call"
	if strings.Contains(flat[0], "-") {
		subject = "user"
	}
	text, pdus := fmt.Sprintf("{%q:%q", subject, flat[0]), 0
	for _, word := range flat[1:] {
		key, value, pair := strings.Cut(word, "=")
		switch {
		case pair && json.Valid([]byte(value)):
			text += fmt.Sprintf(",%q:%s", key, value)
		case pair:
			text += fmt.Sprintf(",%q:%q", key, value)
		case pdus == 0:
			text, pdus = text+fmt.Sprintf(`,"pdus":[{"pdu":%q`, word), 1
		default:
			text += fmt.Sprintf(`},{"pdu":%q`, word)
		}
	}
	return text + strings.Repeat("}]", pdus) + "}"
}
