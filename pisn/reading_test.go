package pisn_test

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// reading is a message as values of tshark's fields.
type reading map[string][]string

// unread matches the fields that pisn gives no value for: framing, the choice
// that a value implies, and the elements and services that only pass through.
var unread = regexp.MustCompile(`^(isdn-sup\.|qsig\.(na|cf|ct|cmn|mcm)\.|qsig\.(service|extensionId|partyNumber|screeningIndicator)$` +
	`|qsig\.presentation|qsig\.cc\.(CcExtension|extArg)|q932\.(ie\.len|asn1_encoded|ros\.(undecoded|opcode|errcode|invokeId))$` +
	`|q931\.(layer_ident|interpretation|presentation_method|high_layer|party_subaddr|date_time|bearer_capability\.data|channel\.element_type))`)

// compare reports each field on which tshark and we differ, except those that skip names.
func (r reading) compare(t *testing.T, tshark reading, skip ...string) {
	t.Helper()
	both := maps.Clone(r)
	maps.Copy(both, tshark)
	for name := range both {
		want := slices.Clone(tshark[name])
		for i, v := range want {
			if n, err := strconv.ParseUint(v, 0, 32); err == nil && strings.HasPrefix(v, "0x") {
				want[i] = fmt.Sprint(n)
			}
		}
		if !slices.Equal(r[name], want) && !unread.MatchString(name) && !slices.Contains(skip, name) {
			t.Errorf("%s: we read %q, tshark %q", name, r[name], want)
		}
	}
}

func (r reading) text(name string, v []byte) { r[name] = append(r[name], string(v)) }

func (r reading) octets(name string, v []byte) {
	r[name] = append(r[name], strings.ReplaceAll(fmt.Sprintf("% x", v), " ", ":"))
}

// number takes any integer type.
func (r reading) number(name string, v any) { r[name] = append(r[name], fmt.Sprintf("%d", v)) }

func (r reading) flag(name string, v bool) { r.number(name, map[bool]int{true: 1}[v]) }

func (r reading) flagIfSet(name string, v bool) {
	if v {
		r.flag(name, v)
	}
}

func read(dialect pisn.Dialect, m *pisn.Message) reading {
	r := reading{}
	if m.Type != 0 {
		r.number("q931.message_type", m.Type)
		r.number("q931.call_ref_len", m.Ref.Length)
	}
	if !m.Ref.Dummy() {
		r.flag("q931.call_ref_flag", m.Ref.Flag)
		r.octets("q931.call_ref", []byte{byte(m.Ref.Value >> 8), byte(m.Ref.Value)}[2-m.Ref.Length:])
	}
	r.elements(dialect, m)
	return r
}

func (r reading) elements(dialect pisn.Dialect, m *pisn.Message) {
	for _, ie := range m.IEs {
		switch ie.ID {
		case pisn.IESendingComplete:
			r.text("q931.sending_complete", nil)
		case pisn.IEBearer, pisn.IELowLayerCompatibility:
			r.bearer(must(ie.Bearer()))
		case pisn.IEHighLayerCompatibility:
			r.number("q931.coding_standard", ie.Contents[0]>>5&3)
		case pisn.IECause:
			c := must(ie.Cause())
			r.number("q931.coding_standard", c.Coding)
			r.number("q931.cause_location", c.Location)
			r.number("q931.cause_value", c.Value)
		case pisn.IEChannel:
			r.channel(must(ie.Channel()))
		case pisn.IEProgress:
			p := must(ie.Progress())
			r.number("q931.coding_standard", p.Coding)
			r.number("q931.progress_indicator.location", p.Location)
			r.number("q931.progress_indicator.description", p.Description)
		case pisn.IENotification:
			n := must(ie.Notification())
			if n > 0x7F {
				n = pisn.NotifyEncoded // tshark reads no further
			}
			r.number("q932.nd", n)
		case pisn.IEDisplay:
			r.text("q931.display_information", m.Display())
		case pisn.IEKeypad:
			r.text("q931.keypad_facility", m.Keypad())
		case pisn.IECalledNumber:
			r.party("q931.called_party_number.digits", must(ie.Number()))
		case pisn.IECallingNumber:
			r.party("q931.calling_party_number.digits", must(ie.Number()))
		case pisn.IEConnectedNumber:
			r.party("q931.connected_number.digits", must(ie.Number()))
		case pisn.IEFacility:
			r.facility(must(ie.Facility()))
			for _, a := range must(apdusOf(&pisn.Message{IEs: []pisn.IE{ie}})) {
				r.apdu(dialect, &a)
			}
		}
	}
}

func (r reading) bearer(c pisn.Bearer) {
	if r.number("q931.coding_standard", c.Coding); c.Coding != pisn.CodingITU {
		return
	}
	r.number("q931.information_transfer_capability", c.Capability)
	r.number("q931.transfer_mode", c.Mode)
	r.number("q931.information_transfer_rate", c.Rate)
	if c.Layer1 != pisn.Layer1Absent {
		r.number("q931.uil1", c.Layer1)
	}
}

func (r reading) channel(c pisn.Channel) {
	r.flag("q931.channel.interface_id_present", c.HasInterface)
	r.flag("q931.channel.interface_type", !c.Basic)
	r.flag("q931.channel.exclusive", c.Exclusive)
	r.flag("q931.channel.dchan", c.DChannel)
	numbers := slices.Collect(c.Numbers.All())
	if c.Basic && len(numbers) == 1 {
		r.number("q931.channel.selection", numbers[0])
		return
	}
	if r.number("q931.channel.selection", c.Selection); len(numbers) > 0 {
		r.number("q931.coding_standard", pisn.CodingITU)
		r.flag("q931.channel.map", c.SlotMap != 0)
	}
	for _, n := range numbers {
		r.number("q931.channel.number", n)
	}
}

func (r reading) party(field string, n pisn.Number) {
	r.number("q931.numbering_plan", n.Plan)
	r.number("q931.number_type", n.Type)
	if n.Indicators {
		r.number("q931.screening_ind", n.Screening)
		r.number("q931.presentation_ind", n.Presentation)
	}
	if len(n.Digits) > 0 {
		r.text(field, n.Digits)
	}
}

func (r reading) facility(f pisn.Facility) {
	r.number("q932.pp", f.Profile&0x1F)
	if f.NFE {
		r.number("q932.sourceEntity", f.Source)
		r.number("q932.destinationEntity", f.Destination)
	}
	address := func(field string, encoded []byte) {
		if reader := rose.NewReader(field, encoded); reader.More() {
			e := reader.Next(field)
			r.number(field, e.Tag.Number())
			r.text("q932.telexPartyNumber", e.Contents) // the one plan in the vectors
		}
	}
	address("q932.sourceEntityAddress", f.SourceAddress)
	address("q932.destinationEntityAddress", f.DestinationAddress)
	if f.NetworkProfile != 0 {
		r.number("q932.NetworkProtocolProfile", f.NetworkProfile)
	}
	if f.Interpretation != pisn.NoInterpretation {
		r.number("q932.InterpretationComponent", f.Interpretation-1)
	}
}

func (r reading) apdu(dialect pisn.Dialect, a *rose.APDU) {
	if r.number("q932.ros.ROS", a.Kind); !a.NoID {
		r.number("q932.ros.present", a.ID)
	}
	if a.Kind == rose.Reject {
		r.number("q932.ros.problem", a.Problem.Concerns())
		r.number("q932.ros."+[]string{"general", "invoke", "returnResult", "returnError"}[a.Problem.Concerns()], a.Problem.Value())
	}
	if local, ok := a.Code.Local(); ok {
		r.number("q932.ros.local", local)
	} else if !a.Code.IsZero() {
		r.text("q932.ros.global", []byte(a.Code.String()))
	}
	if local, ok := pisn.Normalise(a.Code).Local(); ok {
		protocol := map[pisn.Dialect]string{pisn.QSIG: "qsig", pisn.DSS1: "isdn_sup"}[dialect]
		r.number(protocol+map[bool]string{false: ".operation", true: ".error"}[a.Kind == rose.ReturnError], local)
	}
	if len(a.Value) > 0 {
		r.octets("q932.ros."+[]string{"argument", "result", "parameter"}[a.Kind-1], a.Value)
	}
	r.value(a, must(valueOf(dialect, a)))
}

func (r reading) value(a *rose.APDU, v value) {
	switch v := v.(type) {
	case *pisn.ProtectionRequest:
		r.number("qsig.cpi.cpiProtectionLevel", v.Level)
		r.flagIfSet("qsig.cpi.argumentExtension", len(v.Extension) > 0)
	case *pisn.InterruptionRequest:
		r.number("qsig.cpi.cpiCapabilityLevel", v.Level)
		r.flagIfSet("qsig.cpi.argumentExtension", len(v.Extension) > 0)
	case *pisn.CCRequest:
		if len(v.A.Digits) > 0 && v.A.Presentation == pisn.PresentationRestricted {
			r.number("qsig.cc.numberA", 3)
		} else {
			r.number("qsig.cc.numberA", v.A.Presentation)
		}
		r.parties(&v.CCParties)
		r.flagIfSet("qsig.cc.can_retain_service", v.CanRetainService)
		if v.Connection != pisn.EitherConnection {
			r.flag("qsig.cc.retain_sig_connection", v.Connection == pisn.RetainConnection)
		}
	case *pisn.CCResult:
		r.flagIfSet("qsig.cc.no_path_reservation", v.NoPathReservation)
		r.flagIfSet("qsig.cc.retain_service", v.RetainService)
	case *pisn.CCArgument:
		if code := pisn.Normalise(a.Code); code == pisn.OpCCCancel || code == pisn.OpCCExecPossible {
			r.flag("qsig.cc.CcOptionalArg", !v.Full)
		}
		if v.Full {
			r.number("qsig.cc.numberA", choices[v.A.Plan].index)
			r.parties(&v.CCParties)
		}
	}
}

// choices has the alternatives of a party number.
var choices = map[pisn.Plan]struct {
	index        int
	digits, kind string
}{
	pisn.PlanUnknown: {0, "unknownPartyNumber", ""},
	pisn.PlanISDN:    {1, "publicNumberDigits", "publicTypeOfNumber"},
	pisn.PlanPrivate: {5, "privateNumberDigits", "privateTypeOfNumber"},
}

func (r reading) parties(p *pisn.CCParties) {
	r.number("qsig.cc.numberB", choices[p.B.Plan].index)
	for _, n := range []pisn.Number{p.A, p.B} {
		if choice := choices[n.Plan]; len(n.Digits) > 0 {
			if r.text("qsig."+choice.digits, n.Digits); choice.kind != "" {
				r.number("qsig."+choice.kind, n.Type)
			}
		}
	}
	r.octets("qsig.cc.service", p.Service)
	var service pisn.Message
	if err := service.DecodeIEs(p.Service); err != nil {
		panic(err)
	}
	r.elements(pisn.QSIG, &service)
}
