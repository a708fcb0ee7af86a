package pisn

import "strconv"

// State is a PSS1 call state, numbered as in a Call state element.
type State uint8

// The call states of ECMA-143 and Q.931.
const (
	StateNull                 State = 0
	StateCallInitiated        State = 1
	StateOverlapSending       State = 2
	StateOutgoingProceeding   State = 3
	StateCallDelivered        State = 4
	StateCallPresent          State = 6
	StateCallReceived         State = 7
	StateConnectRequest       State = 8
	StateIncomingProceeding   State = 9
	StateActive               State = 10
	StateDisconnectRequest    State = 11
	StateDisconnectIndication State = 12
	StateReleaseRequest       State = 19
	StateOverlapReceiving     State = 25
	// StateCallIndependent is the one state of a DSS1 REGISTER connection.
	StateCallIndependent State = 31
	// StateRestartRequest and StateRestart belong to the global call reference.
	StateRestartRequest State = 61
	StateRestart        State = 62
)

var stateNames = map[State]string{
	StateNull:                 "null",
	StateCallInitiated:        "call-initiated",
	StateOverlapSending:       "overlap-sending",
	StateOutgoingProceeding:   "outgoing-proceeding",
	StateCallDelivered:        "call-delivered",
	StateCallPresent:          "call-present",
	StateCallReceived:         "call-received",
	StateConnectRequest:       "connect-request",
	StateIncomingProceeding:   "incoming-proceeding",
	StateActive:               "active",
	StateDisconnectRequest:    "disconnect-request",
	StateDisconnectIndication: "disconnect-indication",
	StateReleaseRequest:       "release-request",
	StateOverlapReceiving:     "overlap-receiving",
	StateCallIndependent:      "call-independent",
	StateRestartRequest:       "restart-request",
	StateRestart:              "restart",
}

// String returns a name such as "call-delivered", or else the number.
func (s State) String() string {
	if name, ok := stateNames[s]; ok {
		return name
	}
	return strconv.Itoa(int(s))
}

// Established reports whether the call has been answered and is not being cleared.
func (s State) Established() bool { return s.answered() || s == StateCallIndependent }

// Clearing reports whether either side has begun to clear.
func (s State) Clearing() bool {
	return s == StateDisconnectRequest || s == StateDisconnectIndication || s == StateReleaseRequest
}

// outgoing reports whether s is a state of the calling side before the answer.
func (s State) outgoing() bool { return s >= StateCallInitiated && s <= StateCallDelivered }

// incoming reports whether s is a state of the called side before the answer.
func (s State) incoming() bool {
	return s == StateCallPresent || s == StateOverlapReceiving || s == StateIncomingProceeding || s == StateCallReceived
}

// answered is Established for a call that began with a SETUP.
func (s State) answered() bool { return s == StateActive || s == StateConnectRequest }

// Receive returns the state that a message of call establishment leads to, and
// false if it is out of place. Any other message leaves the state as it is.
func (s State) Receive(t MessageType) (State, bool) {
	switch t {
	case MsgSetupAcknowledge:
		return s.advance(s == StateCallInitiated, StateOverlapSending)
	case MsgCallProceeding:
		return s.advance(s.outgoing() && s < StateOutgoingProceeding, StateOutgoingProceeding)
	case MsgAlerting:
		return s.advance(s.outgoing() && s < StateCallDelivered, StateCallDelivered)
	case MsgConnect:
		return s.advance(s.outgoing(), StateActive)
	case MsgConnectAcknowledge:
		return s.advance(s.answered(), StateActive)
	case MsgProgress:
		return s, s.outgoing() || s.answered()
	}
	return s, true
}

// Send returns the state that the called side enters by sending a message of
// call establishment, and false if it is too late for that message.
func (s State) Send(t MessageType) (State, bool) {
	unanswered := s == StateCallPresent || s == StateOverlapReceiving
	switch t {
	case MsgSetupAcknowledge:
		return s.advance(s == StateCallPresent, StateOverlapReceiving)
	case MsgCallProceeding:
		return s.advance(unanswered, StateIncomingProceeding)
	case MsgAlerting:
		return s.advance(unanswered || s == StateIncomingProceeding, StateCallReceived)
	case MsgProgress:
		return s, s.incoming() && s != StateCallPresent
	case MsgConnect:
		return s.advance(s.incoming(), StateConnectRequest)
	}
	return s, true
}

func (s State) advance(allowed bool, next State) (State, bool) {
	if allowed {
		return next, true
	}
	return s, false
}

// Compatible reports whether a peer whose STATUS says peer can be in the same
// call, allowing for messages still on their way to it. Calling says whether
// this side sent the SETUP.
func (s State) Compatible(peer State, calling bool) bool {
	switch {
	case s == StateNull || peer == StateNull:
		return s == peer
	case s.Clearing():
		return true // the peer may be anywhere until it hears of it
	case peer.Established():
		return s.Established()
	case calling:
		return peer.incoming() && s.outgoing()
	}
	return peer.outgoing()
}
