package dissect

import (
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// value is the argument or the result of a QSIG or DSS1 operation.
type value interface {
	Decode(*rose.APDU) error
	Append(dst []byte) []byte
	fields(*form)
}

// newValue returns a blank value for an operation that package pisn describes, or nil.
func newValue(kind rose.Kind, operation rose.Code, dialect pisn.Dialect) value {
	if operation == pisn.OpTRequest {
		return either(kind, &tRequest{}, &tResult{})
	}
	if dialectOf(operation, dialect) != pisn.QSIG {
		return nil
	}
	switch pisn.Normalise(operation) {
	case pisn.OpProtectionRequest:
		return either(kind, &protectionRequest{}, nil)
	case pisn.OpInterruptionRequest:
		return either(kind, &interruptionRequest{}, nil)
	case pisn.OpCCBSRequest, pisn.OpCCNRRequest:
		return either(kind, &ccRequest{}, &ccResult{})
	case pisn.OpCCCancel, pisn.OpCCExecPossible, pisn.OpCCPathReserve, pisn.OpCCRingout, pisn.OpCCSuspend, pisn.OpCCResume:
		return either(kind, &ccArgument{}, nil)
	}
	return nil
}

func either(kind rose.Kind, argument, result value) value {
	switch kind {
	case rose.Invoke:
		return argument
	case rose.ReturnResult:
		return result
	}
	return nil
}

type protectionRequest struct{ pisn.ProtectionRequest }

func (p *protectionRequest) fields(f *form) {
	named(f.needs("level").nth(0), "level", &p.Level, pisn.ProtectionTotal)
	f.anyOctets("extension", &p.Extension)
}

type interruptionRequest struct{ pisn.InterruptionRequest }

func (p *interruptionRequest) fields(f *form) {
	named(f.needs("level").nth(0), "level", &p.Level, pisn.InterruptionHigh)
	f.anyOctets("extension", &p.Extension)
}

type ccRequest struct{ pisn.CCRequest }

func (c *ccRequest) fields(f *form) {
	partiesOf(f, &c.CCParties)
	f.tagged(0x8C).flag("can_retain_service", &c.CanRetainService)
	choice(f.tagged(0x8D), "connection", &c.Connection, pisn.ReleaseConnection)
	f.anyOctets("extension", &c.Extension)
}

type ccResult struct{ pisn.CCResult }

func (c *ccResult) fields(f *form) {
	f.tagged(0x80).flag("no_path_reservation", &c.NoPathReservation)
	f.tagged(0x81).flag("retain_service", &c.RetainService)
	f.anyOctets("extension", &c.Extension)
}

type ccArgument struct{ pisn.CCArgument }

func (c *ccArgument) fields(f *form) {
	if f.has(&c.Full, "number_a", "number_b") {
		partiesOf(f, &c.CCParties)
	}
	f.anyOctets("extension", &c.Extension)
}

type tRequest struct{ pisn.TRequest }

func (t *tRequest) fields(f *form) {
	party(f.needs("number_b").nth(0), "number_b", &t.B)
	service(f, &t.Service)
	f.tagged(0x81).flag("retention_supported", &t.RetentionSupported)
	party(f.over(t.A.Digits), "number_a", &t.A)
	subaddresses(f, &t.CCParties)
}

type tResult struct{ pisn.TResult }

func (t *tResult) fields(f *form) { f.over(f.scope).flag("retention_supported", &t.RetentionSupported) }

func partiesOf(f *form, p *pisn.CCParties) {
	party(f.nth(0), "number_a", &p.A)
	party(f.needs("number_b").nth(1), "number_b", &p.B)
	service(f, &p.Service)
	subaddresses(f, p)
}

func party(f *form, key string, n *pisn.Number) {
	f.group(key, func() {
		if f.shows(n.Presentation != pisn.PresentationAllowed) {
			choice(f, "presentation", &n.Presentation, pisn.PresentationUnavailable)
		}
		if f.shows(len(n.Digits) > 0) {
			choice(f, "plan", &n.Plan, 15)
			choice(f, "type", &n.Type, 7)
			f.text("digits", &n.Digits)
		}
	})
}

// service is a Bearer capability element and perhaps others. The default is speech.
func service(f *form, s *pisn.Service) {
	if f.mode == readJSON {
		*s = pisn.BearerSpeech.Append(nil)
	}
	f.octets("service", (*[]byte)(s))
}

func subaddresses(f *form, p *pisn.CCParties) {
	f.anyOctets("subaddress_a", &p.SubaddressA)
	f.anyOctets("subaddress_b", &p.SubaddressB)
}
