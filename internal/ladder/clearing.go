package ladder

import (
	"github.com/isigw/isigw/isi"
)

// endsLeg is false for an owner's request to end a group call, and for a release that is put off.
func endsLeg(pdu isi.PDU) bool {
	switch p := pdu.(type) {
	case *isi.GCDisconnect:
		return !p.Owner
	case *isi.GCRelease:
		return p.Cause.Set
	}
	return true
}

// groupCause prefers TETRA's reason for the end of a group call to Q.850's.
func (t *Tracker) groupCause(otherwise string) string {
	for _, pdu := range t.pdus {
		switch p := pdu.(type) {
		case *isi.GCDisconnect:
			return p.Cause.String()
		case *isi.GCReject:
			return p.Cause.String()
		case *isi.GCRelease:
			return p.Cause.Value.String()
		}
	}
	return otherwise
}

func (t *Tracker) clear(l *leg, cause string) {
	if cause != "" {
		cause = ": " + cause
	}
	if !l.cleared {
		l.subject.end("cleared by " + t.from + cause)
	}
	l.cleared = true
}
