package dissect

import (
	"slices"
	"strings"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// Users returns the TETRA users and groups that the message names, in a damaged
// PDU too. Some PDUs give only an SSI.
func (m *Message) Users() (users []isi.Address) {
	h := m.Home()
	for _, user := range []isi.ITSI{h.User, h.Calling, h.Called} {
		if user != 0 {
			users = append(users, user.Address())
		}
	}
	for _, t := range m.tetraPDUs() {
		users = appendUsers(users, t.tree())
	}
	return users
}

func appendUsers(users []isi.Address, n isi.Node) []isi.Address {
	if f := n.Field; f != nil && (f.Kind == isi.KindITSI || f.Kind == isi.KindAddress || f.Key() == "ssi") {
		if a, err := isi.ParseAddress(n.Text); err == nil && a.SSI != 0 && !slices.Contains(users, a) {
			users = append(users, a)
		}
	}
	for _, child := range n.Children {
		users = appendUsers(users, child)
	}
	return users
}

// Services returns what the message's PDUs and operations belong to: "crt", "ccbs",
// "ic" or the number of another supplementary service, and entities such as "isiic".
// The operations of QSIG and DSS1 count with the TETRA service that they map to.
func (m *Message) Services() (services []string) {
	if m.Joined != nil {
		return m.Joined.Services()
	}
	for _, t := range m.tetraPDUs() {
		services = t.appendServices(services)
	}
	for i := range m.APDUs {
		if service, ok := m.APDUs[i].service(); ok {
			services = append(services, service.String())
		}
	}
	for _, n := range []pisn.Notification{pisn.NotifyInterruptionImpending, pisn.NotifyInterruptionTerminated, pisn.NotifyInterruptionForcedRelease} {
		if m.PSS1.Notifies(n) {
			services = append(services, anfisiss.CRT.String())
		}
	}
	slices.Sort(services)
	return slices.Compact(services)
}

func (t *tetra) appendServices(services []string) []string {
	if h, err := isi.ReadHeader(t.layer, t.bits); t.layer == isi.LayerSS && err == nil {
		return append(services, h.Service.String())
	}
	carried, air := anfisiss.Carried(t.pdu)
	for _, p := range carried {
		if ss, ok := p.(anfisiss.PDU); ok {
			services = append(services, ss.Service().String())
		}
	}
	if !air && t.entity != isi.EntityNone {
		services = append(services, t.entity.String())
	}
	return services
}

func (a *APDU) service() (anfisiss.SSType, bool) {
	code := pisn.Normalise(a.Code)
	switch {
	case a.Err != nil || a.isISI:
	case a.Kind == rose.ReturnError:
		return anfisiss.CCBS, slices.Contains(completionErrors, code)
	case strings.HasPrefix(strings.ToLower(a.Name()), "cc"):
		return anfisiss.CCBS, true
	case a.value != nil && (code == pisn.OpProtectionRequest || code == pisn.OpInterruptionRequest):
		return anfisiss.CRT, true
	}
	return 0, false
}

var completionErrors = []rose.Code{
	pisn.ErrorShortTermRejection, pisn.ErrorLongTermRejection, pisn.ErrorRemoteUserBusyAgain, pisn.ErrorFailureToMatch,
	pisn.ErrorInterworking, pisn.ErrorTLongTermDenial, pisn.ErrorTShortTermDenial,
}

// Parties returns the two numbers in a call completion operation of QSIG or DSS1.
func (a *APDU) Parties() (pisn.CCParties, bool) {
	switch v := a.value.(type) {
	case *ccRequest:
		return v.CCParties, a.valueErr == nil
	case *tRequest:
		return v.CCParties, a.valueErr == nil
	case *ccArgument:
		return v.CCParties, a.valueErr == nil && v.Full
	}
	return pisn.CCParties{}, false
}
