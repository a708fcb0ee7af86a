package main

import (
	"regexp"
	"strings"
	"unicode"
)

// parseTag reads the tag "isi". A bare number is kept under "bits".
func parseTag(tag string) options {
	o := options{}
	for word := range strings.SplitSeq(tag, ",") {
		key, value, _ := strings.Cut(word, "=")
		if key != "" && unicode.IsDigit(rune(key[0])) {
			key, value = "bits", key
		}
		o[key] = value
	}
	return o
}

var (
	afterWord    = regexp.MustCompile(`([a-z0-9])([A-Z])`)
	afterAcronym = regexp.MustCompile(`([A-Z])([A-Z][a-z])`)
)

func split(name string) []string {
	return strings.Fields(afterAcronym.ReplaceAllString(afterWord.ReplaceAllString(name, "$1 $2"), "$1 $2"))
}

// snake turns "CallID" into "call_id".
func snake(name string) string { return strings.ToLower(strings.Join(split(name), "_")) }

// words turns "CallingNumber" into "Calling number", and leaves acronyms alone.
func words(name string) string {
	parts := split(name)
	for i, part := range parts {
		if i > 0 && part != strings.ToUpper(part) {
			parts[i] = strings.ToLower(part)
		}
	}
	return strings.Join(parts, " ")
}

func capital(word string) string { return strings.ToUpper(word[:1]) + word[1:] }
