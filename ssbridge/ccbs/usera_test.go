package ccbs_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/sim"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge/ccbs"
)

var userB = isi.NewITSI(isi.NewMNI(244, 9), 100)

// radioWith returns a radio whose requests were acknowledged in the order given.
func radioWith(ids ...anfisiss.CCBSI) *ccbs.UserA {
	u := new(ccbs.UserA)
	for _, ccbsi := range ids {
		u.Receive(&anfisiss.CCBSRequestAck{CCBSI: ccbsi, Called: userB + isi.ITSI(ccbsi)})
	}
	return u
}

func idsOf(u *ccbs.UserA) (ids []anfisiss.CCBSI) {
	for _, r := range u.Requests() {
		ids = append(ids, r.CCBSI)
	}
	return ids
}

// Clauses 5.3.1.9, 5.3.1.10 and 5.4.3.2.1.
func TestUserARetainsCallInformation(t *testing.T) {
	for name, tc := range map[string]struct {
		next isi.PDU
		kept bool
	}{
		"until it is released":          {&anfisiss.CCBSCallInformationRelease{CallID: 41}, false},
		"whatever becomes of another":   {&anfisiss.CCBSCallInformationRelease{CallID: 42}, true},
		"until the request is accepted": {&anfisiss.CCBSRequestAck{CCBSI: 1, CallID: 41}, false},
		"or its identifier is wrong":    {&anfisiss.CCBSRequestAck{CallID: 41, Reject: isi.Some(anfisiss.RejectWrongCallID)}, false},
		"after a refusal for any cause": {&anfisiss.CCBSRequestAck{CallID: 41, Reject: isi.Some(anfisiss.RejectAnyReason)}, true},
	} {
		var u ccbs.UserA
		u.Receive(&anfisiss.CCBSCallInformationRetention{CallID: 41, Called: userB})
		u.Receive(tc.next)
		if _, err := u.Request(sim.Epoch, 41); errors.Is(err, ccbs.ErrNoOffer) == tc.kept || (len(u.Offers()) == 1) != tc.kept {
			t.Errorf("%s: a request gives %v, and the offers are %v", name, err, u.Offers())
		}
	}
}

// Clauses 5.3.1.3 to 5.3.1.5, 5.3.1.8 and 5.4.3.2.4.3, from a recall that has been accepted.
func TestUserAStates(t *testing.T) {
	const idle ccbs.UserState = 0xFF
	refusal := func(cause anfisiss.RejectCause) isi.PDU {
		return &anfisiss.CCBSIdentifier{CCBSI: 1, Reject: isi.Some(cause)}
	}
	for _, tc := range []struct {
		next  isi.PDU
		shown bool
		want  ccbs.UserState
	}{
		{&anfisiss.CCBSRecall{CCBSI: 1}, true, ccbs.UserWaitAnswer},
		{&anfisiss.CCBSRecall{CCBSI: 2}, false, ccbs.UserWaitConnect},
		{&anfisiss.CCBSUserBFree{CCBSI: 1}, true, ccbs.UserWaitFree},
		{&anfisiss.CCBSCancelled{CCBSI: 1}, true, idle},
		{&anfisiss.CCBSCancelled{CCBSI: 2}, false, ccbs.UserWaitConnect},
		{&anfisiss.CCBSFailed{CCBSI: 1, Maintained: true}, true, ccbs.UserInvoked},
		{&anfisiss.CCBSFailed{CCBSI: 1}, true, idle},
		{refusal(anfisiss.RejectInvalidCCBSI), true, idle},
		{refusal(anfisiss.RejectNotReady), true, ccbs.UserInvoked},
		{refusal(anfisiss.RejectNoUserAResources), true, ccbs.UserWaitFree},
		{refusal(anfisiss.RejectAlreadyAccepted), true, ccbs.UserWaitConnect},
		{&anfisiss.CCBSIdentifier{CCBSI: 1}, false, ccbs.UserWaitConnect}, // another's CCBS call for him
		{&anfisiss.CRTForward{}, false, ccbs.UserWaitConnect},
	} {
		u := radioWith(1)
		u.Receive(&anfisiss.CCBSRecall{CCBSI: 1})
		if _, _, err := u.Accept(1); err != nil {
			t.Fatal(err)
		}
		shown, got := u.Receive(tc.next), idle
		if requests := u.Requests(); len(requests) > 0 {
			got = requests[0].State
		}
		if shown != tc.shown || got != tc.want {
			t.Errorf("%s: shown %v in state %d, want %v in state %d", tc.next.AppendJSON(nil), shown, got, tc.shown, tc.want)
		}
	}
}

func TestUserAAcceptsOnlyARecall(t *testing.T) {
	u := radioWith(1, 2)
	u.Receive(&anfisiss.CCBSRecall{CCBSI: 2})
	for i, step := range []struct {
		ccbsi anfisiss.CCBSI
		want  error
	}{{1, ccbs.ErrNotRecalled}, {3, ccbs.ErrNotRecalled}, {2, nil}, {2, ccbs.ErrNotRecalled}} {
		if _, _, err := u.Accept(step.ccbsi); !errors.Is(err, step.want) {
			t.Errorf("step %d: got %v, want %v", i, err, step.want)
		}
	}
}

// Clauses 5.4.1, 5.4.3.1.3, 5.4.3.2.2 and 5.4.3.2.3.
func TestUserAForgets(t *testing.T) {
	type ids = []anfisiss.CCBSI
	for _, tc := range []struct {
		next isi.PDU
		want ids
	}{
		{&anfisiss.CCBSCancelAck{CCBSI: 1}, ids{3, 2}},
		{&anfisiss.CCBSCancelAck{CCBSI: anfisiss.CCBSILast}, ids{3, 1}},
		{&anfisiss.CCBSCancelAck{CCBSI: anfisiss.CCBSIAll}, nil},
		{&anfisiss.CCBSCancelAck{CCBSI: 1, Reject: isi.Some(anfisiss.RejectInvalidCCBSI)}, ids{3, 2}},
		{&anfisiss.CCBSCancelAck{CCBSI: 1, Reject: isi.Some(anfisiss.RejectNoRequests)}, nil},
		{&anfisiss.CCBSCancelAck{CCBSI: 1, Reject: isi.Some(anfisiss.RejectCongestion)}, ids{3, 1, 2}},
		{&anfisiss.CCBSListAck{Reject: isi.Some(anfisiss.RejectNotSubscribed)}, nil},
		{&anfisiss.CCBSListAck{Reject: isi.Some(anfisiss.RejectAnyReason)}, ids{3, 1, 2}},
		{&anfisiss.CCBSRequestAck{CCBSI: 3, Called: userB + 3}, ids{3, 1, 2}}, // merged
		{&anfisiss.CCBSRequestAck{CCBSI: 3, Called: userB}, ids{1, 2, 3}},     // the old one has ended unheard
	} {
		u := radioWith(3, 1, 2)
		if u.Receive(tc.next); !slices.Equal(idsOf(u), tc.want) {
			t.Errorf("%s leaves %v, want %v", tc.next.AppendJSON(nil), idsOf(u), tc.want)
		}
	}
}

// Clause 5.7.1: T1 guards REQUEST and CANCEL, and T5 guards LIST.
func TestUserATimers(t *testing.T) {
	timers := ccbs.Timers{T1: 11 * time.Second, T5: 55 * time.Second}
	for _, tc := range []struct {
		operation ccbs.Operation
		start     func(*ccbs.UserA)
		answer    isi.PDU
		timer     time.Duration
	}{
		{ccbs.Requesting, func(u *ccbs.UserA) { _, _ = u.Request(sim.Epoch, 41) }, &anfisiss.CCBSRequestAck{CCBSI: 2, CallID: 41}, timers.T1},
		{ccbs.Cancelling, func(u *ccbs.UserA) { u.Cancel(sim.Epoch, 1) }, &anfisiss.CCBSCancelAck{CCBSI: 1}, timers.T1},
		{ccbs.Listing, func(u *ccbs.UserA) { u.List(sim.Epoch, anfisiss.ListIDs) }, &anfisiss.CCBSListAck{}, timers.T5},
	} {
		started := func() *ccbs.UserA {
			u := radioWith(1)
			u.Timers = timers
			u.Receive(&anfisiss.CCBSCallInformationRetention{CallID: 41})
			tc.start(u)
			return u
		}
		u, due := started(), sim.Epoch.Add(tc.timer)
		u.Receive(&anfisiss.CCBSRequestAck{CallID: 42, Reject: isi.Some(anfisiss.RejectWrongCallID)})
		if early := u.Tick(due.Add(-1)); early != nil || !u.Deadline().Equal(due) {
			t.Errorf("operation %d: %v fail early, and the deadline is %v", tc.operation, early, u.Deadline())
		}
		if failed := u.Tick(due); !slices.Equal(failed, []ccbs.Operation{tc.operation}) || !u.Deadline().IsZero() || len(u.Requests()) != 1 {
			t.Errorf("operation %d: %v fail, and leave %v", tc.operation, failed, u.Requests())
		}
		u = started()
		if u.Receive(tc.answer); u.Tick(due) != nil {
			t.Errorf("operation %d fails though it was answered", tc.operation)
		}
	}
}
