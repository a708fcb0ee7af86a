package daemontest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// Home is a home SwMI that a test scripts.
type Home struct {
	*client.Home
	t testing.TB
}

// Attach attaches as the home SwMI until the test ends.
func Attach(t testing.TB, api *client.Client) *Home {
	t.Helper()
	home, err := api.Home(Context(t))
	Must(t, err)
	t.Cleanup(home.Close)
	return &Home{home, t}
}

// Say sends a message, formatted as by fmt.Sprintf.
func (h *Home) Say(format string, args ...any) {
	h.t.Helper()
	Must(h.t, h.SendJSON(Context(h.t), fmt.Appendf(nil, format, args...)))
}

// Await returns the next message whose JSON has all the parts. It passes over others, but not over an error.
func (h *Home) Await(parts ...string) (m ssbridge.HomeMessage) {
	h.t.Helper()
	var passed []string
	for ctx := Context(h.t); ; {
		text, err := h.ReceiveJSON(ctx)
		if err == nil {
			m = ssbridge.HomeMessage{}
			err = json.Unmarshal(text, &m)
		}
		lacks := func(part string) bool { return !strings.Contains(string(text), part) }
		if err == nil && !slices.ContainsFunc(parts, lacks) {
			return m
		}
		if passed = append(passed, string(text)); err != nil || m.Error != "" {
			h.t.Fatalf("waiting for %q: %v; got\n%s", parts, cmp.Or(m.Error, fmt.Sprint(err)), strings.Join(passed, "\n"))
		}
	}
}

// Dial starts an individual call.
func (h *Home) Dial(handle string, airID int, calling, called string, priority int) {
	h.t.Helper()
	h.Say(`{"call":%q,"call_id":%d,"pdus":[{"pdu":"isiic.setup","calling":%q,"called":%q,"priority":%d}]}`, handle, airID, calling, called, priority)
}

// Call makes a call that the other home SwMI answers, and returns its handle there.
func (h *Home) Call(to *Home, handle, calling, called string, priority int) string {
	h.t.Helper()
	h.Dial(handle, 1, calling, called, priority)
	offer := to.Await(`"offered"`, calling)
	to.Say(`{"call":%q,"pdus":[{"pdu":"isiic.connect"}]}`, offer.Call)
	h.Await(`"call":"`+handle+`"`, `"connected"`)
	return offer.Call
}

// HangUp clears a call, with a cause such as "called-busy".
func (h *Home) HangUp(handle, cause string) {
	h.t.Helper()
	h.Say(`{"call":%q,"pdus":[{"pdu":"isiic.disconnect","cause":%q}]}`, handle, cause)
}

// RequestCCBS makes a call that meets a busy user and asks for its completion.
// It returns the acknowledgement, which may be a denial.
func (h *Home) RequestCCBS(to *Home, calling, called string) *anfisiss.CCBSRequestAck {
	h.t.Helper()
	const airID = 41
	h.Dial("busy", airID, calling, called, 0)
	to.HangUp(to.Await(`"offered"`, calling).Call, isi.CauseCalledBusy.String())
	h.Await(`"call":"busy"`, `"released"`)
	h.Say(`{"user":%q,"pdus":[{"pdu":"ccbs.request","call_id":%d}]}`, calling, airID)
	for _, pdu := range h.Await(calling, `"ccbs.request-ack"`).PDUs {
		if ack, ok := pdu.(*anfisiss.CCBSRequestAck); ok {
			return ack
		}
	}
	panic("unreachable: the message has the PDU")
}

// AwaitRecall says that a user is free whenever the gateway asks, until he is recalled.
func (h *Home) AwaitRecall(user string) {
	h.t.Helper()
	for {
		m := h.Await(user)
		if m.Watch != nil && *m.Watch {
			h.Say(`{"user":%q,"state":"free"}`, user)
		}
		if slices.ContainsFunc(m.PDUs, func(p isi.PDU) bool { return p.Name() == "ccbs.recall" }) {
			return
		}
	}
}
