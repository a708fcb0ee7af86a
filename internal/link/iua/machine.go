package iua

import (
	"errors"
	"fmt"

	"github.com/isigw/isigw/internal/link/transport"
)

// ErrDataLinkDown is wrapped by the reason when the D channel is lost but the association stays.
var ErrDataLinkDown = errors.New("the D channel is down")

// state is how far the ASP has come, in ascending order up to established.
type state int

const (
	stateDown     state = iota // ASP Up is outstanding
	stateStandby               // another ASP has taken over
	stateInactive              // ASP Active is outstanding
	stateActive                // Establish Request is outstanding
	stateEstablished
	stateReleasing // closing: Release Request is outstanding
	stateLeaving   // closing: ASP Down is outstanding
	stateLeft
)

var obstacles = map[state]error{
	stateDown:     errors.New("the signalling gateway does not acknowledge ASP Up"),
	stateStandby:  errors.New("another ASP is active"),
	stateInactive: errors.New("the signalling gateway does not acknowledge ASP Active"),
	stateActive:   errors.New("the signalling gateway does not establish the data link"),
}

// maxErrorReplies bounds the Error messages sent in one heartbeat interval.
const maxErrorReplies = 10

// effects is what the machine does to the world.
type effects interface {
	send(Message)
	linkUp()
	linkDown(reason error)
	deliver(message []byte)
	// finish ends the association: gracefully if reason is nil.
	finish(reason error)
}

// machine is the ASP's procedures (RFC 4233 clause 4.3), without I/O or a clock.
type machine struct {
	Config
	effects
	state        state
	obstacle     error // what the signalling gateway last said against our progress
	justAsked    bool  // the request went out after the last tick
	missed       int
	errorReplies int
}

// request sends what the state waits to have answered.
func (m *machine) request() {
	switch m.state {
	case stateDown:
		m.send(Message{Kind: ASPUp})
	case stateInactive:
		m.send(Message{Kind: ASPActive}.WithNumber(TagTrafficMode, TrafficOverride).WithNumber(TagInterface, m.InterfaceID))
	case stateActive:
		m.send(Primitive(EstablishRequest, m.InterfaceID))
	case stateReleasing:
		m.send(Primitive(ReleaseRequest, m.InterfaceID).WithNumber(TagReleaseReason, uint32(ReleaseManagement)))
	case stateLeaving:
		m.send(Message{Kind: ASPDown})
	}
}

// advance moves on if the machine is in the state that an acknowledgement is for.
func (m *machine) advance(from, to state) {
	if m.state == from {
		m.state, m.obstacle = to, nil
		m.ask()
	}
}

// ask sends a first request. It is repeated only after a whole interval,
// for a second Establish Request can reset the data link that the first has made.
func (m *machine) ask() {
	m.justAsked = true
	m.request()
}

// fallBack loses ground. The request waits for the next tick, so that a refusal makes no loop.
func (m *machine) fallBack(to state, why error) {
	if m.state > stateEstablished || m.state < to {
		return
	}
	if m.state == stateEstablished {
		m.linkDown(fmt.Errorf("%w: %w", ErrDataLinkDown, why))
	}
	m.state, m.obstacle, m.justAsked = to, why, false
}

// tick is called once in each heartbeat interval, which also serves as T(ack).
func (m *machine) tick() {
	if m.state == stateLeft {
		return
	}
	if m.missed >= m.Misses {
		m.state = stateLeft
		m.finish(transport.ErrPeerSilent)
		return
	}
	m.missed++
	m.errorReplies = 0
	m.send(Message{Kind: Heartbeat}.WithNumber(TagHeartbeatData, uint32(m.missed)))
	if !m.justAsked {
		m.request()
	}
	m.justAsked = false
}

// leave releases the data link and takes the ASP down.
func (m *machine) leave() {
	if m.state == stateEstablished {
		m.advance(m.state, stateReleasing)
	} else if m.state < stateEstablished {
		m.advance(m.state, stateLeaving)
	}
}

func (m *machine) receive(b []byte) {
	m.missed = 0
	message, err := Parse(b)
	if err == nil {
		err = m.dispatch(message)
	}
	if err == nil || m.errorReplies >= maxErrorReplies || m.state == stateLeft {
		return
	}
	m.errorReplies++
	m.Trouble(fmt.Errorf("from the signalling gateway: %w", err))
	if len(b) < headerSize || message.Kind != Error { // an Error is never answered
		m.send(ErrorFor(err))
	}
}

func (m *machine) dispatch(message Message) error {
	if message.Kind.IsPrimitive() {
		return m.primitive(message)
	}
	switch message.Kind {
	case ASPUpAck:
		m.advance(stateDown, stateInactive)
	case ASPActiveAck:
		m.advance(stateInactive, stateActive)
	case ASPInactiveAck:
		m.fallBack(stateInactive, errors.New("the signalling gateway made the ASP inactive"))
	case ASPDownAck:
		if m.state == stateReleasing || m.state == stateLeaving {
			m.state = stateLeft
			m.finish(nil)
		}
		m.fallBack(stateDown, errors.New("the signalling gateway took the ASP down"))
	case Heartbeat:
		if message.Kind = HeartbeatAck; m.state != stateLeft {
			m.send(message)
		}
	case Notify:
		return m.notified(message)
	case Error:
		return m.refused(message)
	case HeartbeatAck, TEIStatusConfirm, TEIStatusIndication:
	default:
		return message.Kind.Refusal()
	}
	return nil
}

func (m *machine) notified(message Message) error {
	status, ok := message.Number(TagStatus)
	if !ok {
		return fmt.Errorf("%w: Notify without a status", ProtocolError)
	}
	switch Status(status) {
	case AlternateASPActive: // to ask again at once would take the interface to and fro
		m.fallBack(stateStandby, obstacles[stateStandby])
	case ASInactive, ASPending:
		m.advance(stateStandby, stateInactive)
	}
	return nil
}

func (m *machine) refused(message Message) error {
	number, _ := message.Number(TagErrorCode)
	why := fmt.Errorf("the signalling gateway reports: %w", ErrorCode(number))
	switch ErrorCode(number) {
	case InvalidInterface, UnexpectedMessage, UnassignedTEI, UnrecognizedSAPI, InvalidTEIAndSAPI, ManagementBlocking:
		if m.state >= stateActive {
			m.fallBack(stateDown, why) // it does not take our data, whatever it said before
		}
	}
	if m.state < stateEstablished {
		m.obstacle = why
		return nil
	}
	return fmt.Errorf("an Error message: %w", ErrorCode(number))
}

func (m *machine) primitive(message Message) error {
	var act func(Message) error
	switch message.Kind {
	case DataIndication, UnitDataIndication:
		act = m.data
	case EstablishConfirm, EstablishIndication:
		act = m.established
	case ReleaseConfirm, ReleaseIndication:
		act = m.released
	default:
		return message.Kind.Refusal()
	}
	if err := message.CheckPrimitive(m.InterfaceID); err != nil {
		return err
	}
	return act(message)
}

func (m *machine) data(message Message) error {
	data, _ := message.Bytes(TagProtocolData)
	if len(data) == 0 {
		return fmt.Errorf("%w: no protocol data", ProtocolError)
	}
	if m.state < stateEstablished {
		return fmt.Errorf("%w: data while the data link is down", UnexpectedMessage)
	}
	m.deliver(data)
	return nil
}

func (m *machine) established(message Message) error {
	if message.Kind == EstablishIndication && m.state == stateEstablished {
		// Q.921 has reset the link and may have lost messages; Down and Up say so.
		m.fallBack(stateActive, errors.New("the data link was reset"))
	}
	if m.state == stateActive {
		m.advance(stateActive, stateEstablished)
		m.linkUp()
	}
	return nil
}

func (m *machine) released(message Message) error {
	reason, _ := message.Number(TagReleaseReason)
	m.advance(stateReleasing, stateLeaving)
	m.fallBack(stateActive, fmt.Errorf("the data link was released: %v", ReleaseReason(reason)))
	return nil
}
