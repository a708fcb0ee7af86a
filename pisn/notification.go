package pisn

import "github.com/isigw/isigw/rose"

// Notification is the content of a Notification indicator. Values below 128 are
// the descriptions of Q.932; higher ones are QSIG notifications, coded in ASN.1.
type Notification uint16

// The notifications that a gateway sends or meets.
const (
	NotifyEncoded                   Notification = 0x40
	NotifyConferenceEstablished     Notification = 0x42
	NotifyConferenceDisconnected    Notification = 0x43
	NotifyOtherPartyAdded           Notification = 0x44
	NotifyOtherPartyDisconnected    Notification = 0x4A
	NotifyInterruptionImpending     Notification = 2008
	NotifyInterruptionTerminated    Notification = 2009
	NotifyInterruptionForcedRelease Notification = 2010
)

var notificationNames = map[Notification]string{
	0x00:                            "user-suspended",
	0x01:                            "user-resumed",
	0x02:                            "bearer-changed",
	NotifyEncoded:                   "encoded",
	NotifyConferenceEstablished:     "conference-established",
	NotifyConferenceDisconnected:    "conference-disconnected",
	NotifyOtherPartyAdded:           "other-party-added",
	0x45:                            "isolated",
	0x46:                            "reattached",
	0x47:                            "other-party-isolated",
	0x48:                            "other-party-reattached",
	0x49:                            "other-party-split",
	NotifyOtherPartyDisconnected:    "other-party-disconnected",
	0x4B:                            "conference-floating",
	0x60:                            "call-waiting",
	0x68:                            "diversion-activated",
	0x69:                            "transferred-alerting",
	0x6A:                            "transferred-active",
	0x79:                            "remote-hold",
	0x7A:                            "remote-retrieval",
	0x7B:                            "call-diverting",
	NotifyInterruptionImpending:     "interruption-impending",
	NotifyInterruptionTerminated:    "interruption-terminated",
	NotifyInterruptionForcedRelease: "interruption-forced-release",
}

// String returns a name such as "user-resumed", or else the number.
func (v Notification) String() string { return nameOf(notificationNames, v) }

// Notification decodes a Notification indicator. One in ASN.1 whose value this
// type cannot hold is returned as [NotifyEncoded].
func (ie IE) Notification() (Notification, error) {
	o := octets{ie: ie}
	n := Notification(o.group("description") &^ last)
	if n != NotifyEncoded {
		return n, o.err
	}
	r := rose.NewReader(ie.ID.String(), o.rest())
	sequence := r.Enter("structure", rose.Sequence)
	value, ok := Normalise(r.Code("value")).Local()
	r.Leave(sequence)
	if ok && value >= last && value <= 0xFFFF {
		n = Notification(value)
	}
	o.adopt(r.Err())
	return n, o.err
}

// Notifies reports whether the message carries the notification.
func (m *Message) Notifies(n Notification) bool {
	for ie := range m.All(IENotification) {
		if got, err := ie.Notification(); err == nil && got == n {
			return true
		}
	}
	return false
}

// Notification adds a Notification indicator. [NotifyEncoded] has lost its value
// and is refused: pass such an element on with [Builder.IE].
func (b *Builder) Notification(n Notification) {
	if n == NotifyEncoded {
		b.failf(IENotification, "description %d needs an ASN.1 value", int(n))
		return
	}
	dst := b.begin(IENotification)
	if n < last {
		b.end(append(dst, last|byte(n)))
		return
	}
	dst, sequence := rose.Begin(append(dst, last|byte(NotifyEncoded)), rose.Sequence)
	dst = rose.AppendInt(dst, rose.Integer, int32(n))
	b.end(rose.End(rose.AppendHeader(dst, rose.Null, 0), sequence))
}
