package ssbridge

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// HomeMessage is one message of the home interface, in either direction.
type HomeMessage struct {
	// Call is a handle chosen by the side that starts the call.
	Call string `json:"call,omitempty"`
	// CallID is the call's identifier on the air interface.
	CallID isi.CallID `json:"call_id,omitempty"`
	// User is whom a message outside calls is from, for or about.
	User isi.ITSI `json:"user,omitempty"`
	// To is the SwMI to send to, where the PDUs do not say. From is the sender.
	To   isi.MNI `json:"to,omitempty"`
	From isi.MNI `json:"from,omitempty"`

	// Link and Circuit are where the speech of a call's other side arrives.
	Link    string        `json:"link,omitempty"`
	Circuit pisn.Circuit  `json:"circuit,omitempty"`
	CRV     *anfisiss.CRV `json:"crv,omitempty"`
	Event   HomeEvent     `json:"event,omitempty"`
	Reason  string        `json:"reason,omitempty"`
	// Join is the call that an included party's call is to be joined with.
	Join string `json:"join,omitempty"`
	// Circuits are the two ends of a call that only passes through.
	Circuits []CircuitRef `json:"circuits,omitempty"`

	// Continues names the call that a set-up forwards or restores.
	Continues string `json:"continues,omitempty"`
	// ForwardedTo, with a clearing, is the user whom the call reached in the end.
	ForwardedTo isi.ITSI `json:"forwarded_to,omitempty"`
	// ListSearch marks a list search call.
	ListSearch bool `json:"list_search,omitempty"`
	// Group says that the party of an inclusion, or a migrating User, is a group.
	Group bool `json:"group,omitempty"`
	// Outsider says that the caller of a group is not among its members.
	Outsider bool `json:"outsider,omitempty"`

	Watch *bool     `json:"watch,omitempty"`
	State UserState `json:"state,omitempty"`
	// Area narrows the state LeftArea to the calls that selected it.
	Area       isi.Area `json:"area,omitempty"`
	MigratedTo isi.MNI  `json:"migrated_to,omitempty"`
	// Services are those that a migrated user is served with.
	Services []string `json:"services,omitempty"`

	PDUs PDUs `json:"pdus,omitempty"`

	// Error says why a message could not be used, and Field which part of it.
	Error string `json:"error,omitempty"`
	Field string `json:"field,omitempty"`
}

// CircuitRef names a circuit of a link.
type CircuitRef struct {
	Link    string       `json:"link"`
	Circuit pisn.Circuit `json:"circuit"`
}

// HomeEvent says what a message means beyond its PDUs. Services add their own.
type HomeEvent string

// The events of the core.
const (
	EventOffered     HomeEvent = "offered"     // a new call
	EventRouted      HomeEvent = "routed"      // the call has a link and a circuit
	EventProgress    HomeEvent = "progress"    // the circuit carries tones or announcements
	EventConnected   HomeEvent = "connected"   // the call is answered
	EventReleased    HomeEvent = "released"    // the call is over and its handle free
	EventWarned      HomeEvent = "warned"      // the call is about to be pre-empted
	EventSpared      HomeEvent = "spared"      // it is not after all
	EventUndelivered HomeEvent = "undelivered" // a PDU did not reach the other SwMI
	EventJoin        HomeEvent = "join"        // join the two Circuits
	EventPart        HomeEvent = "part"        // part them
	EventList        HomeEvent = "list"        // from the home SwMI: which calls stand?
	EventStanding    HomeEvent = "standing"    // this one does
	EventListed      HomeEvent = "listed"      // and no others
)

// UserState is what the home SwMI reports of a watched user or group.
type UserState string

// The states. The last two are events rather than states.
const (
	Busy         UserState = "busy"
	Free         UserState = "free"
	LeftArea     UserState = "left-area"    // has left the area that a caller selected
	Incompatible UserState = "incompatible" // can no longer take the calls that wait for him
)

// Limits of a message from the home SwMI.
const (
	MaxHomeMessage = 64 << 10 // octets of JSON
	MaxHandle      = 64       // octets of a call's handle
)

// PDUs is a list of PDUs, each in its one JSON form.
type PDUs []isi.PDU

// MarshalJSON implements json.Marshaler.
func (p PDUs) MarshalJSON() ([]byte, error) {
	out := append(make([]byte, 0, 256), '[')
	for i, pdu := range p {
		if i > 0 {
			out = append(out, ',')
		}
		out = pdu.AppendJSON(out)
	}
	return append(out, ']'), nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (p *PDUs) UnmarshalJSON(data []byte) error {
	var objects []json.RawMessage
	if json.Unmarshal(data, &objects) != nil {
		return &FieldError{"pdus", "must be a list of PDUs"}
	}
	*p = make(PDUs, len(objects))
	for i, object := range objects {
		pdu, err := isi.ParseJSON(object)
		if err != nil {
			return &FieldError{pduField(i), err.Error()}
		}
		(*p)[i] = pdu
	}
	return nil
}

func pduField(i int) string { return "pdus[" + strconv.Itoa(i) + "]" }

// FieldError says which field of a home message cannot be used, and why.
type FieldError struct{ Field, Reason string }

// Error names the field and the reason.
func (e *FieldError) Error() string {
	if e.Field == "" {
		return e.Reason
	}
	return e.Field + ": " + e.Reason
}

// ParseHomeMessage reads one JSON object. The error is a *FieldError; the
// message then holds the fields that could be read, for [HomeMessage.Refusal].
func ParseHomeMessage(data []byte) (HomeMessage, error) {
	if len(data) > MaxHomeMessage {
		return HomeMessage{}, &FieldError{"", fmt.Sprintf("a message may have at most %d octets", MaxHomeMessage)}
	}
	var m HomeMessage
	if decodeStrictly(data, &m) == nil {
		return m, nil
	}
	// The decoder does not say where it failed, so try the fields one by one.
	var fields map[string]json.RawMessage
	err := json.Unmarshal(data, &fields)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return HomeMessage{}, &FieldError{"", "a message must be one JSON object, not a JSON " + wrong.Value}
	} else if err != nil {
		return HomeMessage{}, &FieldError{"", "a message must be one JSON object: " + err.Error()}
	}
	m = HomeMessage{}
	var first *FieldError
	for _, key := range slices.Backward(slices.Sorted(maps.Keys(fields))) {
		alone, _ := json.Marshal(map[string]json.RawMessage{key: fields[key]})
		if err := decodeStrictly(alone, &m); err != nil {
			first = fieldError(key, err)
		}
	}
	return m, cmp.Or(first, &FieldError{"", "a field is given twice"})
}

func fieldError(key string, err error) *FieldError {
	if field, ok := errors.AsType[*FieldError](err); ok {
		return field
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return &FieldError{key, "cannot be a JSON " + wrong.Value}
	}
	return &FieldError{key, strings.TrimPrefix(err.Error(), "json: ")}
}

func decodeStrictly(data []byte, m *HomeMessage) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(m); err != nil {
		return err
	}
	if len(bytes.TrimSpace(data[decoder.InputOffset():])) > 0 {
		return errors.New("text follows the object")
	}
	return nil
}

// maxAirID is the highest call identifier of the air interface.
const maxAirID isi.CallID = 1<<14 - 1

// checkFields refuses what the home SwMI may mean something by, and the gateway
// would otherwise pass over.
func (m *HomeMessage) checkFields() error {
	const onlyReported = "only the gateway sends this field"
	switch aboutUser := m.Call == "" && m.To == 0; {
	case m.CRV != nil:
		return &FieldError{"crv", onlyReported + "; ask for a value with the PDU crt.forward or crt.backward"}
	case m.Link != "":
		return &FieldError{"link", onlyReported + `; it picks the link, and "to" can name the SwMI`}
	case m.Circuit != 0:
		return &FieldError{"circuit", onlyReported}
	case m.Join != "":
		return &FieldError{"join", onlyReported + "; include a party with the PDU ic.invoke"}
	case m.Watch != nil:
		return &FieldError{"watch", onlyReported}
	case m.State != "" && !aboutUser:
		return &FieldError{"state", "needs a message of its own, with only the user"}
	case m.MigratedTo != 0 && !aboutUser:
		return &FieldError{"migrated_to", "needs a message of its own, with only the user"}
	case m.CallID > maxAirID:
		return &FieldError{"call_id", fmt.Sprintf("must be at most %d", maxAirID)}
	}
	return nil
}

// Refusal returns the reply to a message that cannot be used.
func (m *HomeMessage) Refusal(err error) HomeMessage {
	reply := HomeMessage{Call: m.Call, User: m.User, To: m.To, Error: err.Error()}
	if field, ok := errors.AsType[*FieldError](err); ok {
		reply.Field = field.Field
	}
	return reply
}
