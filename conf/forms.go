package conf

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// form is a kind of single value: what is wanted, in words, and how it is read.
type form[T any] struct {
	want  string
	parse func(text string) (T, bool)
}

// parsed makes a form of a parser that returns errors.
func parsed[T any](want string, parse func(string) (T, error)) form[T] {
	return form[T]{want, func(text string) (T, bool) {
		v, err := parse(strings.ToLower(text))
		return v, err == nil
	}}
}

// or adds a word that stands for a value.
func (f form[T]) or(word string, meaning T) form[T] {
	return form[T]{f.want + ", or " + word, func(text string) (T, bool) {
		if strings.EqualFold(text, word) {
			return meaning, true
		}
		return f.parse(text)
	}}
}

func optional[T any](f form[T]) form[isi.Opt[T]] {
	return form[isi.Opt[T]]{f.want, func(text string) (isi.Opt[T], bool) {
		v, ok := f.parse(text)
		return isi.Some(v), ok
	}}
}

// oneOf takes each choice by the name that it prints as.
func oneOf[T any](choices ...T) form[T] {
	names := make([]string, len(choices))
	for i, choice := range choices {
		names[i] = fmt.Sprint(choice)
	}
	return form[T]{listed(names, "or"), func(text string) (none T, ok bool) {
		for i, name := range names {
			if strings.EqualFold(text, name) {
				return choices[i], true
			}
		}
		return none, false
	}}
}

func matching(want, pattern string) form[string] {
	whole := regexp.MustCompile("^(?:" + pattern + ")$")
	return form[string]{want, func(text string) (string, bool) { return text, whole.MatchString(text) }}
}

func anyText(want string) form[string] {
	return form[string]{want, func(text string) (string, bool) { return text, true }}
}

type integer interface {
	~int | ~int64 | ~uint8 | ~uint32
}

// number is decimal even with leading zeros, which YAML would take for octal.
func number[T integer](least, most T) form[T] {
	return form[T]{fmt.Sprintf("a whole number from %d to %d", least, most), func(text string) (T, bool) {
		n, err := strconv.ParseInt(text, 10, 64)
		return T(n), err == nil && n >= int64(least) && n <= int64(most)
	}}
}

var unitWords = strings.NewReplacer(" ", "", "min", "m", "sec", "s")

// duration needs a unit, except for zero.
func duration(least, most time.Duration) form[time.Duration] {
	want := fmt.Sprintf("a time with its unit (ms, s, m or h) from %s to %s", durationText(least), durationText(most))
	return form[time.Duration]{want, func(text string) (time.Duration, bool) {
		d, err := time.ParseDuration(unitWords.Replace(strings.ToLower(text)))
		return d, err == nil && d >= least && d <= most
	}}
}

// durationText writes 30m for 30m0s, and 90s for 1m30s.
func durationText(d time.Duration) string {
	switch {
	case d < time.Minute:
		return d.String()
	case d%time.Hour == 0:
		return fmt.Sprintf("%dh", d/time.Hour)
	case d%time.Minute == 0:
		return fmt.Sprintf("%dm", d/time.Minute)
	}
	return fmt.Sprintf("%gs", d.Seconds())
}

const (
	kib = 1 << 10
	mib = 1 << 20
	gib = 1 << 30
)

var sizeUnits = map[string]float64{"": 1, "b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "kib": kib, "mib": mib, "gib": gib}

func size[T integer](least, most T) form[T] {
	want := fmt.Sprintf("a size from %s to %s, in B, kB, MB, GB, KiB, MiB or GiB", sizeText(int64(least)), sizeText(int64(most)))
	return form[T]{want, func(text string) (T, bool) {
		unit := strings.TrimLeft(text, "0123456789.")
		n, err := strconv.ParseFloat(strings.TrimSuffix(text, unit), 64)
		n = math.Round(n * sizeUnits[strings.ToLower(strings.TrimSpace(unit))])
		return T(n), err == nil && n >= float64(least) && n <= float64(most)
	}}
}

func sizeText(n int64) string {
	switch {
	case n%gib == 0:
		return fmt.Sprintf("%dGiB", n/gib)
	case n%mib == 0:
		return fmt.Sprintf("%dMiB", n/mib)
	}
	return fmt.Sprintf("%dKiB", n/kib)
}

// path is relative to the configuration file. No shell is there to expand ~.
func (r *reader) path() form[string] {
	return form[string]{"a path, absolute or relative to this file, without ~", func(text string) (string, bool) {
		if filepath.IsAbs(text) {
			return filepath.Clean(text), true
		}
		return filepath.Join(r.folder, text), text[0] != '~'
	}}
}

// truth reads true as the value given, and false as its opposite.
func truth(yes bool) form[bool] {
	return form[bool]{"true or false", func(text string) (bool, bool) {
		switch strings.ToLower(text) {
		case "true", "yes", "on":
			return yes, true
		case "false", "no", "off":
			return !yes, true
		}
		return false, false
	}}
}

var (
	boolean = truth(true)
	negated = truth(false)

	mniForm = parsed(fmt.Sprintf("MCC-MNC, such as 262-1001, up to %d-%d", isi.MaxMCC, isi.MaxMNC), isi.ParseMNI)

	identityForm = parsed(fmt.Sprintf("MCC-MNC-SSI, such as 262-1001-1007, up to %d-%d-%d", isi.MaxMCC, isi.MaxMNC, isi.MaxSSI), isi.ParseITSI)

	serviceForm = parsed("crt, ccbs, ic or the SS type of another service, 0 to 63", anfisiss.ParseSSType)
	crvForm     = oneOf(anfisiss.CRVNone, anfisiss.CRVLow, anfisiss.CRVMedium, anfisiss.CRVTotal)
	nameForm    = matching("up to 63 letters, digits, - _ and . that start with a letter or digit", `[\pL\pN][\pL\pM\pN_.-]{0,62}`)

	pisnNumberForm = digits(pisn.MaxPartyDigits)
	planNumberForm = digits(pisn.MaxPlanDigits)
)

func digits(most int) form[string] {
	return matching(fmt.Sprintf("1 to %d digits, without + or spaces", most), fmt.Sprintf("[0-9]{1,%d}", most))
}
