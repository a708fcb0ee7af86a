package pisn_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

func user(ssi int) isi.ITSI { return isi.NewITSI(isi.NewMNI(244, 9), isi.SSI(ssi)) }

func span(first, last int, number string) pisn.NumberRange {
	return pisn.NumberRange{First: user(first), Last: user(last), Number: number, Link: "to " + number}
}

func TestFaultyPlans(t *testing.T) {
	for want, r := range map[string]pisn.NumberRange{
		`number "" must be 1 to 19 digits`:    span(1, 1, ""),
		`number "+1" must be`:                 span(1, 1, "+1"),
		`number "11111111111111111111" must`:  span(1, 1, strings.Repeat("1", 20)),
		"and not below it":                    span(2, 1, "1"),
		"must be in the network of first":     {First: user(1), Last: isi.NewITSI(isi.NewMNI(244, 10), 1), Number: "1"},
		"3 numbers from 98 do not fit in 2":   span(1, 3, "98"),
		"244-9-199 is also in range 1":        span(199, 200, "1"),
		"a number equals one in range 1":      span(1, 2, "499"),
		"or one is the start of the other":    span(1, 1, "59"),
		"1, or one is the start of the other": span(1, 1, "5991"),
	} {
		_, err := pisn.NewNumbering([]pisn.NumberRange{span(100, 199, "500"), r})
		if e, ok := errors.AsType[*pisn.RangeError](err); !ok || e.Index != 1 || !strings.Contains(e.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestLongestNumbers(t *testing.T) {
	nines := strings.Repeat("9", pisn.MaxPlanDigits)
	plan := must(pisn.NewNumbering([]pisn.NumberRange{span(1, 10, nines[1:]+"0")}))
	digits, _ := plan.AppendNumber([]byte("+"), user(10))
	equal(t, string(digits), "+"+nines)
	for digits, want := range map[string]pisn.Match{nines: pisn.MatchComplete, "": pisn.MatchPrefix, nines + "9": pisn.MatchOutside, "9*": pisn.MatchOutside} {
		_, got := plan.Identity([]byte(digits))
		equal(t, got, want)
	}
}

// A plan must behave as the plain list of all its numbers does.
func TestPlansAgreeWithAListOfNumbers(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		var ranges []pisn.NumberRange
		var plan pisn.Numbering
		list := map[string]isi.ITSI{}
		for i := range 8 {
			width, count := 1+random.IntN(3), 1+random.IntN(12)
			from := random.IntN([]int{10, 100, 1000}[width-1])
			added, valid := map[string]isi.ITSI{}, true
			for n := range count {
				digits := fmt.Sprintf("%0*d", width, from+n)
				added[digits], valid = user(100*i+n), valid && len(digits) == width
				for other := range list {
					valid = valid && !strings.HasPrefix(other, digits) && !strings.HasPrefix(digits, other)
				}
			}
			longer := append(ranges, span(100*i, 100*i+count-1, fmt.Sprintf("%0*d", width, from)))
			next, err := pisn.NewNumbering(longer)
			if (err == nil) != valid {
				t.Fatalf("%v: %v", longer, err)
			}
			if valid {
				plan, ranges = next, longer
				maps.Copy(list, added)
			}
		}
		checkPlan(t, plan, list, "")
		if digits, ok := plan.AppendNumber(nil, user(99)); ok || plan.Link(user(99)) != "" {
			t.Fatalf("a stranger has the number %s", digits)
		}
	}
}

// checkPlan dials digits, and then all that may follow them.
func checkPlan(t *testing.T, plan pisn.Numbering, list map[string]isi.ITSI, digits string) {
	want := pisn.MatchOutside
	for whole := range list {
		if whole == digits {
			want = pisn.MatchComplete
		} else if strings.HasPrefix(whole, digits) {
			want = pisn.MatchPrefix
		}
	}
	identity, got := plan.Identity([]byte(digits))
	if got != want || identity != list[digits] {
		t.Fatalf("%q in %v: got %v, %v; want %v", digits, list, identity, got, want)
	}
	if back, _ := plan.AppendNumber(nil, identity); want == pisn.MatchComplete && (string(back) != digits || plan.Link(identity) == "") {
		t.Fatalf("%v has the number %s and the link %q, want %s", identity, back, plan.Link(identity), digits)
	}
	for digit := '0'; digit <= '9' && want != pisn.MatchOutside; digit++ {
		checkPlan(t, plan, list, digits+string(digit))
	}
}
