package ssbridge

import (
	"cmp"
	"time"

	"github.com/isigw/isigw/pisn"
)

// guard starts the timer of the leg's state (ECMA-143 table 4), or stops it.
func (l *Leg) guard() {
	if d := l.timeout(); d > 0 && (l.link == nil || l.link.up) {
		l.node.Start(&l.timer, d, (*legTimer)(l))
	} else {
		l.node.Stop(&l.timer)
	}
}

func (l *Leg) timeout() time.Duration {
	t := &l.node.config.Timers
	switch l.state {
	case pisn.StateDisconnectRequest:
		return t.T305
	case pisn.StateReleaseRequest:
		return t.T308
	case pisn.StateConnectRequest:
		return t.T313
	case pisn.StateActive, pisn.StateCallIndependent:
		if l.unconfirmed {
			return t.T322
		} else if l.peer != nil {
			return connectionIdle
		}
	}
	if l.call != nil && l.call.Answered() { // by a PDU in some other message than CONNECT
		return 0
	}
	switch l.state {
	case pisn.StateCallInitiated:
		if l.link == nil {
			return t.T310
		}
		return t.T303
	case pisn.StateOverlapSending:
		return t.T304
	case pisn.StateOutgoingProceeding:
		return t.T310
	case pisn.StateCallDelivered:
		return t.T301
	case pisn.StateOverlapReceiving:
		return t.T302
	case pisn.StateIncomingProceeding:
		if l.call == nil {
			return t.T310
		}
	}
	return 0
}

// legTimer keeps Expire out of Leg's exported methods.
type legTimer Leg

func (t *legTimer) Expire(*Timer) {
	l := (*Leg)(t)
	switch {
	case l.victim != nil:
		l.stopWaiting()
	case l.state == pisn.StateCallInitiated && l.link != nil:
		l.expireSetup()
	case l.state == pisn.StateOverlapReceiving:
		l.call.refuse(pisn.CauseInvalidNumberFormat, "the number is incomplete (T302)")
	case l.state == pisn.StateCallDelivered:
		l.abandon(pisn.CauseNoAnswer, "no answer (T301)")
	case l.state == pisn.StateDisconnectRequest:
		l.sendRelease(nil)
	case l.state == pisn.StateReleaseRequest:
		l.expireRelease()
	case l.state == pisn.StateRestartRequest:
		l.link.expireRestart()
	case l.unconfirmed && l.repeat():
		l.sendBare(pisn.MsgStatusEnquiry)
	case l.unconfirmed:
		l.abandon(pisn.CauseTemporaryFailure, "STATUS ENQUIRY is unanswered (T322)")
	case l.state == pisn.StateActive:
		l.expireIdle()
	default:
		l.abandon(pisn.CauseTimerExpiry, "nothing happened in state "+l.state.String())
	}
}

// repeat restarts the timer and reports true, once in each state.
func (l *Leg) repeat() bool {
	if l.repeated {
		return false
	}
	l.repeated = true
	l.guard()
	return true
}

func (l *Leg) expireSetup() {
	if l.call != nil && l.repeat() {
		_ = l.sendSetup(l.call.held) // noted if it no longer fits, and then T303 ends the call
		return
	}
	// A connection's SETUP is not repeated, but it is given as long.
	if l.repeat() {
		return
	}
	l.link.sendCause(l.ref, pisn.MsgReleaseComplete, pisn.CauseTimerExpiry)
	if !l.reroute(pisn.CauseTimerExpiry) {
		l.lose(pisn.CauseTimerExpiry, "SETUP is unanswered (T303)")
	}
}

func (l *Leg) expireRelease() {
	switch {
	case l.repeat():
		l.link.sendCause(l.ref, pisn.MsgRelease, cmp.Or(l.cause, pisn.CauseTimerExpiry))
	case l.circuit == 0 || l.heir != nil:
		l.release()
	default:
		l.link.quarantine(l)
	}
}
