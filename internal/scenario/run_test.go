package scenario

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/peer/benchtest"
)

func TestPatterns(t *testing.T) {
	b, err := dissect.Encode(dissect.PSS1, []byte(`{"message":"disconnect","cause":17,"called":"0049",
		"pdus":[{"pdu":"isiic.disconnect","cause":2},{"pdu":"ccbs.cancel","ccbsi":1},{"pdu":"ccbs.cancel","ccbsi":2}],
		"apdus":[{"apdu":"return-error","id":9,"code":"4"},{"code":"99"},{"operation":"callProtectionRequest","argument":{"level":1}}]}`))
	daemontest.Must(t, err)
	got := viewOf(dissect.Decode(dissect.PSS1, b))
	for fields, want := range map[string]bool{
		"message: 69, cause: User Busy, called: 0049": true,
		"message: release":                            false,
		"called: 49":                                  false,
		"cause: {not: 16}, circuit: null":             true,
		"cause: {not: 17}":                            false,
		"cause: null":                                 false,
		"circuit: {save: c}":                          false,
		"call_ref_length: 2":                          true,
		"call_ref_length: 1":                          false,

		"pdus: [{pdu: isiic.disconnect, cause: called-busy, notification: null}]": true,
		"pdus: [{pdu: isiic.disconnect, cause: 0}]":                               false,
		"pdus: [{pdu: ccbs.cancel}, {pdu: ccbs.cancel, ccbsi: 1}]":                true,
		"pdus: [{pdu: ccbs.cancel, ccbsi: 1}, {pdu: ccbs.cancel, ccbsi: 1}]":      false,
		"pdus: [{not: {pdu: ccbs.cancel, ccbsi: 3}}]":                             true,
		"pdus: [{not: {pdu: ccbs.cancel, ccbsi: 2}}]":                             false,
		"pdus: [{entity: isiic, wire: 1c20/13}]":                                  true,
		"pdus: [{entity: isiic, wire: 1c10/13}]":                                  false,
		"pdus: []":                                                                false,

		"ies: [{ie: cause, value: 17, coding: 0}]": true,
		"ies: [{ie: cause, coding: 1}]":            false,
		"ies: [{ie: cause, wire: 8191}]":           true,
		"ies: [{ie: cause, wire: 8190}]":           false,
		"ies: [{ie: notification}]":                false,

		"ies: [{ie: facility, apdus: [{entity: isiic, pdus: [{pdu: isiic.disconnect}]}]}]": true,
		"ies: [{ie: facility, apdus: [{entity: isiss, pdus: [{pdu: isiic.disconnect}]}]}]": false,

		"apdus: [{error_value: request-not-supported, id: 9}]": true,
		"apdus: [{error_value: 4}, {operation: 99}]":           true,
		"apdus: [{error_value: 99}]":                           false,
		"apdus: [{code: 98}]":                                  false,
		"apdus: [{apdu: reject}]":                              false,
		"apdus: [{operation: {not: 99}, id: 3}]":               false,
		"apdus: [{operation: 88, argument: {level: 1}}]":       true,
		"apdus: [{operation: 88, argument: {level: total}}]":   false,
	} {
		pattern := parse(t, "steps: [{expect: north, call_ref: 1, "+fields+"}]").steps[0].body
		_, matches := match(pattern, got, newScope())
		if explained := explain("", pattern, got, newScope()); matches != want || matches != (len(explained) == 0) {
			t.Errorf("%s: matches is %v, as %v; %q", fields, matches, pattern, explained)
		}
	}
}

const twoCalls = `
steps:
  - {send: home, call: a, pdus: [{pdu: isiic.setup, calling: 262-1001-1, called: 244-9-1}]}
  - {send: home, call: b, pdus: [{pdu: isiic.setup, calling: 262-1001-2, called: 244-9-2}]}
  - {expect: home, call: a}
  - {expect: home, call: b}
`

func TestRun(t *testing.T) {
	g := benchtest.Start(t)
	for _, c := range []struct{ name, steps, want string }{
		{"a group gives way to its choosier step", `
  - any_order:
      - {expect: north, call: y, message: setup}
      - {expect: north, call: x, message: setup, pdus: [{pdu: isiic.setup, calling: {save: user}, called: 244-9-1}]}
  - {send: north, call: x, message: connect, pdus: [{pdu: isiic.connect, connected: $user}]}
  - {expect: home, call: a, pdus: [{pdu: isiic.connect, connected: 262-1001-1}]}`, ""},
		{"one end keeps its order", `
  - {expect: north, message: setup, pdus: [{pdu: isiic.setup, called: 244-9-2}]}`,
			"s.yaml:8: another message came on north\n" +
				"  want  north: {message: setup, pdus: [{pdu: isiic.setup, called: 244-9-2}]}\n  got   north: SETUP ref="},
		{"a failure names the field", `
  - {expect: north, message: setup, pdus: [{pdu: isiic.setup, called: 244-9-2}]}`,
			"pdus[isiic.setup].called: want 244-9-2, got 244-9-1\n  also  north: SETUP"},
		{"a label is of one call", `
  - {expect: north, call: x, message: setup}
  - {expect: north, call: y, message: setup}
  - {send: north, call: y, message: status-enquiry}
  - {expect: north, call: x, message: status}`, "call: want x, got y"},
		{"nothing may be left over", `
  - {expect: north, message: setup}`, "s.yaml:8: expected nothing after the last step\n  got   north: SETUP"},
		{"an end that is never named is not looked at", ``, ""},
		{"what is ignored may be left over, and may still be expected", `
  - {expect: north, message: setup, pdus: [{pdu: isiic.setup, called: 244-9-2}]}
ignore: [{on: north, message: setup}]`, ""},
		{"a silence is broken", `
  - {silence: 1h, on: north}`, "s.yaml:8: expected nothing within 1h0m0s\n  got   north: SETUP"},
		{"a timeout", `
  - {expect: south, message: setup, timeout: 1ms}`, "s.yaml:8: nothing came on south within 1ms\n  want  south: {message: setup}"},
		{"a saved value that does not fit", `
  - {expect: north, message: setup, called: {save: number}}
  - {send: north, message: connect, circuit: $number}`, "s.yaml:9: a saved value does not fit: circuit: want a number"},
	} {
		err := parse(t, twoCalls+c.steps).Run(t.Context(), g.Bench, patient)
		if _, failed := errors.AsType[*Failure](err); c.want == "" && err != nil || c.want != "" && (!failed || !strings.Contains(err.Error(), c.want)) {
			t.Errorf("%s: got %v, want %q", c.name, err, c.want)
		}
		if calls := g.Status().Calls; calls != 0 {
			t.Errorf("%s: %d calls are left", c.name, calls)
		}
	}
}

func TestALostLinkIsAnErrorAndNoFailure(t *testing.T) {
	g := benchtest.Start(t)
	daemontest.Must(t, g.Close())
	err := parse(t, "steps: [{expect: south, message: setup}]").Run(t.Context(), g.Bench, patient)
	if _, failed := errors.AsType[*Failure](err); err == nil || failed || !strings.HasPrefix(err.Error(), "s.yaml:1: ") || g.Bench.Err() == nil {
		t.Errorf("got %v", err)
	}
}

func TestJUnit(t *testing.T) {
	s := &Scenario{File: "set/one.yaml", Name: `<b> & "c"`}
	var out bytes.Buffer
	daemontest.Must(t, WriteJUnit(&out, time.Unix(0, 0), []Result{
		{Scenario: s, Took: 1500 * time.Millisecond},
		{Scenario: s, Err: &Failure{File: s.File, Line: 3, Problem: "no", Details: []string{"]]> </failure>"}}},
		{Scenario: s, Err: errors.New("down\x00")},
		{Scenario: s, Skipped: "no address"},
	}))
	var read struct {
		Suite junitSuite `xml:"testsuite"`
	}
	daemontest.Must(t, xml.Unmarshal(out.Bytes(), &read))
	suite := read.Suite
	got := fmt.Sprintln(suite.Tests, suite.Failures, suite.Errors, suite.Skipped, suite.Time, suite.Cases[0].Name, suite.Cases[0].Class, suite.Cases[1].Failure.Text)
	if want := "4 1 1 1 1.500 <b> & \"c\" set.one set/one.yaml:3: no\n  ]]> </failure>\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
