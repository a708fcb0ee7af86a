package ccbs

import (
	"errors"
	"slices"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
)

// UserA is the served user's entity in a radio (clauses 5.3.1 and 5.4.2). Like a
// node it does no I/O: its methods return the PDUs to send, and it is given the
// time. Its zero value is idle and has the default timers.
type UserA struct {
	// Timers gives T1 and T5.
	Timers Timers

	offers   []anfisiss.CCBSCallInformationRetention
	requests []Outstanding // oldest first
	awaited  []awaited
}

// UserState is the state of one request in the radio.
type UserState uint8

// The states of clause 5.3.1 that belong to one request. The rest follow from
// [UserA.Offers] and [UserA.Deadline].
const (
	UserInvoked     UserState = iota // CCBS-Invoked_User_A
	UserWaitFree                     // CCBS_Wait_UserA_Free
	UserWaitAnswer                   // CCBS-Wait-User-A-Answer
	UserWaitConnect                  // Wait-Alert/Connect
)

// Outstanding is a request that the network has acknowledged.
type Outstanding struct {
	CCBSI        anfisiss.CCBSI
	Called       isi.ITSI
	Priority     isi.Priority
	BasicService isi.BasicService
	State        UserState
}

// Operation is something that a user has asked for and the network must answer.
type Operation uint8

// The operations. T1 guards the first two, and T5 the last.
const (
	Requesting Operation = iota
	Cancelling
	Listing
)

type awaited struct {
	operation Operation
	callID    isi.CallID
	deadline  time.Time
}

// What a radio refuses by itself.
var (
	ErrNoOffer     = errors.New("ccbs: no call information is retained for that call")
	ErrNotRecalled = errors.New("ccbs: that request has not been recalled")
)

// Offers returns the failed calls for which a request can be made.
func (u *UserA) Offers() []anfisiss.CCBSCallInformationRetention { return slices.Clone(u.offers) }

// Requests returns the outstanding requests, oldest first.
func (u *UserA) Requests() []Outstanding { return slices.Clone(u.requests) }

// Request asks for the completion of a failed call, and starts T1.
func (u *UserA) Request(now time.Time, callID isi.CallID) (anfisiss.PDU, error) {
	if !slices.ContainsFunc(u.offers, offerOf(callID)) {
		return nil, ErrNoOffer
	}
	u.awaited = append(u.awaited, awaited{Requesting, callID, now.Add(u.Timers.filled().T1)})
	return &anfisiss.CCBSRequest{CallID: callID}, nil
}

// Cancel withdraws one request, the last or all, and starts T1.
func (u *UserA) Cancel(now time.Time, ccbsi anfisiss.CCBSI) anfisiss.PDU {
	u.awaited = append(u.awaited, awaited{Cancelling, 0, now.Add(u.Timers.filled().T1)})
	return &anfisiss.CCBSCancel{CCBSI: ccbsi}
}

// List asks the network for the outstanding requests, and starts T5.
func (u *UserA) List(now time.Time, format anfisiss.ListFormat) anfisiss.PDU {
	u.awaited = append(u.awaited, awaited{Listing, 0, now.Add(u.Timers.filled().T5)})
	return &anfisiss.CCBSList{Format: format}
}

// Accept answers a recall. The CCBS call is a set-up with the request's details
// and the returned PDU.
func (u *UserA) Accept(ccbsi anfisiss.CCBSI) (Outstanding, anfisiss.PDU, error) {
	r := u.request(ccbsi)
	if r == nil || r.State != UserWaitAnswer {
		return Outstanding{}, nil, ErrNotRecalled
	}
	r.State = UserWaitConnect
	return *r, &anfisiss.CCBSIdentifier{CCBSI: ccbsi}, nil
}

// Receive takes a PDU from the network, and reports whether it is one to show
// the user. One that is not about CCBS, or about no request of his, is not.
func (u *UserA) Receive(pdu isi.PDU) bool {
	switch p := pdu.(type) {
	case *anfisiss.CCBSCallInformationRetention:
		u.offers = append(slices.DeleteFunc(u.offers, offerOf(p.CallID)), *p)
	case *anfisiss.CCBSCallInformationRelease:
		u.offers = slices.DeleteFunc(u.offers, offerOf(p.CallID))
	case *anfisiss.CCBSRequestAck:
		u.acknowledged(p)
	case *anfisiss.CCBSCancelAck:
		u.cancelled(p)
	case *anfisiss.CCBSListAck:
		if u.answered(Listing, 0); p.Reject == isi.Some(anfisiss.RejectNotSubscribed) {
			u.forget(anfisiss.CCBSIAll)
		}
	case *anfisiss.CCBSCancelled:
		return u.forget(p.CCBSI)
	case *anfisiss.CCBSRecall:
		return u.enter(p.CCBSI, UserWaitAnswer)
	case *anfisiss.CCBSUserBFree:
		return u.enter(p.CCBSI, UserWaitFree)
	case *anfisiss.CCBSFailed:
		return p.Maintained && u.enter(p.CCBSI, UserInvoked) || u.forget(p.CCBSI)
	case *anfisiss.CCBSIdentifier: // the CCBS call is refused
		return p.Reject.Set && u.refused(p.CCBSI, p.Reject.Value)
	default:
		return false
	}
	return true
}

// Deadline returns when to call [UserA.Tick]; zero if nothing is awaited.
func (u *UserA) Deadline() (earliest time.Time) {
	for _, w := range u.awaited {
		if earliest.IsZero() || w.deadline.Before(earliest) {
			earliest = w.deadline
		}
	}
	return earliest
}

// Tick returns the operations that have failed because T1 or T5 has run out.
// After a failed cancellation the request may still stand.
func (u *UserA) Tick(now time.Time) (failed []Operation) {
	u.awaited = slices.DeleteFunc(u.awaited, func(w awaited) bool {
		due := !w.deadline.After(now)
		if due {
			failed = append(failed, w.operation)
		}
		return due
	})
	return failed
}

func offerOf(callID isi.CallID) func(anfisiss.CCBSCallInformationRetention) bool {
	return func(offer anfisiss.CCBSCallInformationRetention) bool { return offer.CallID == callID }
}

func (u *UserA) acknowledged(ack *anfisiss.CCBSRequestAck) {
	u.answered(Requesting, ack.CallID)
	if ack.Reject != isi.Some(anfisiss.RejectAnyReason) { // clause 5.4.3.2.1
		u.offers = slices.DeleteFunc(u.offers, offerOf(ack.CallID))
	}
	switch r := u.request(ack.CCBSI); {
	case ack.Reject.Set:
	case r != nil && r.Called == ack.Called && r.BasicService == ack.BasicService:
		r.Priority = ack.Priority
	default:
		u.forget(ack.CCBSI) // its end has gone unheard
		u.requests = append(u.requests, Outstanding{CCBSI: ack.CCBSI, Called: ack.Called, Priority: ack.Priority, BasicService: ack.BasicService})
	}
}

// cancelled follows clauses 5.4.3.1.3 and 5.4.3.2.2. After any other refusal the
// request may still stand.
func (u *UserA) cancelled(ack *anfisiss.CCBSCancelAck) {
	u.answered(Cancelling, 0)
	switch {
	case !ack.Reject.Set || ack.Reject.Value == anfisiss.RejectInvalidCCBSI:
		u.forget(ack.CCBSI)
	case ack.Reject.Value == anfisiss.RejectNoRequests:
		u.forget(anfisiss.CCBSIAll)
	}
}

// refused follows clause 5.4.3.2.4.3, and keeps a request for as long as the network does.
func (u *UserA) refused(ccbsi anfisiss.CCBSI, cause anfisiss.RejectCause) bool {
	switch cause {
	case anfisiss.RejectInvalidCCBSI:
		return u.forget(ccbsi)
	case anfisiss.RejectNoUserAResources:
		return u.enter(ccbsi, UserWaitFree)
	case anfisiss.RejectAlreadyAccepted:
		return u.request(ccbsi) != nil
	}
	return u.enter(ccbsi, UserInvoked)
}

func (u *UserA) answered(operation Operation, callID isi.CallID) {
	if i := slices.IndexFunc(u.awaited, func(w awaited) bool { return w.operation == operation && w.callID == callID }); i >= 0 {
		u.awaited = slices.Delete(u.awaited, i, i+1)
	}
}

func (u *UserA) request(ccbsi anfisiss.CCBSI) *Outstanding {
	if i := slices.IndexFunc(u.requests, func(r Outstanding) bool { return r.CCBSI == ccbsi }); i >= 0 {
		return &u.requests[i]
	}
	return nil
}

func (u *UserA) enter(ccbsi anfisiss.CCBSI, state UserState) bool {
	r := u.request(ccbsi)
	if r != nil {
		r.State = state
	}
	return r != nil
}

func (u *UserA) forget(ccbsi anfisiss.CCBSI) bool {
	before := len(u.requests)
	if ccbsi == anfisiss.CCBSILast && before > 0 {
		ccbsi = u.requests[before-1].CCBSI
	}
	u.requests = slices.DeleteFunc(u.requests, func(r Outstanding) bool { return r.CCBSI == ccbsi || ccbsi == anfisiss.CCBSIAll })
	return len(u.requests) < before
}
