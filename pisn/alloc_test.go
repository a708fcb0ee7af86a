package pisn_test

import (
	"testing"

	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

func allocatesNothing(t *testing.T, f func() bool) {
	t.Helper()
	worked := true
	if n := testing.AllocsPerRun(100, func() { worked = f() && worked }); n != 0 || !worked {
		t.Errorf("%v allocations; worked: %v", n, worked)
	}
}

func succeeds[T any](_ T, err error) bool { return err == nil }

func TestBuildingAllocatesNothing(t *testing.T) {
	out, scratch := make([]byte, 0, 512), make([]byte, 0, 128)
	request := pisn.CCRequest{CCParties: parties}
	allocatesNothing(t, func() bool {
		b := pisn.NewBuilder(out, pisn.CallRef{Value: 1}, pisn.MsgSetup)
		b.TransitCounter(1) // out of order, so that the rest are moved
		b.CalledNumber(parties.B)
		b.CallingNumber(parties.A)
		b.Notification(pisn.NotifyInterruptionImpending)
		b.ProtectionRequest(1, pisn.ProtectionTotal)
		b.Invoke(2, pisn.OpCCBSRequest, request.Append(scratch))
		b.Channel(pisn.Circuit(200).Channel(true))
		b.Cause(pisn.Cause{Value: pisn.CauseUserBusy})
		b.Bearer(pisn.BearerSpeech)
		b.SendingComplete()
		return succeeds(b.Finish())
	})
}

func TestDecodingAllocatesNothing(t *testing.T) {
	message := build(t, pisn.MsgSetup, func(b *pisn.Builder) {
		setup(b)
		b.Cause(pisn.Cause{Value: pisn.CauseUserBusy})
		b.Notification(pisn.NotifyInterruptionImpending)
	})
	var m pisn.Message
	allocatesNothing(t, func() bool {
		ok := m.Decode(message) == nil && succeeds(m.Bearer()) && succeeds(m.CalledNumber()) && succeeds(m.TransitCounter()) &&
			succeeds(m.Cause()) && m.Notifies(pisn.NotifyInterruptionImpending) && !succeeds(m.ConnectedNumber())
		circuit, _ := must(m.Channel()).Circuit()
		for ie := range m.All(pisn.IEFacility) {
			var a rose.APDU
			ok = ok && succeeds(a.Decode(must(ie.Facility()).APDUs)) && pisn.Normalise(a.Code) == a.Code
		}
		return ok && circuit == 17
	})
	for _, c := range arguments {
		a := rose.APDU{Kind: rose.Invoke, Code: c.operation, Value: unhex(c.ber)}
		v, out := must(valueOf(pisn.QSIG, &a)), make([]byte, 0, 64)
		allocatesNothing(t, func() bool { return v.Decode(&a) == nil && len(v.Append(out)) == len(a.Value) })
	}
}

func TestSegmentsAllocateNothing(t *testing.T) {
	var r pisn.Reassembler
	message, scratch := messageOf(1000), make([]byte, 0, pisn.MaxFrame)
	allocatesNothing(t, func() bool {
		var joined []byte
		return pisn.Split(scratch, message, func(frame []byte) { joined, _ = r.Add(start, frame) }) == nil && len(joined) == 1000
	})
}

func TestLookupsAllocateNothing(t *testing.T) {
	plan, out := must(pisn.NewNumbering([]pisn.NumberRange{span(1, 500, "1000")})), make([]byte, 0, 20)
	allocatesNothing(t, func() bool {
		digits, _ := plan.AppendNumber(out, user(250))
		identity, _ := plan.Identity(digits)
		return identity == user(250) && pisn.CauseOf(pisn.CauseUserBusy.TETRA()) == pisn.CauseUserBusy &&
			pisn.QSIG.CompletionError(pisn.QSIG.RejectCause(pisn.ErrorFailureToMatch)) == pisn.ErrorFailureToMatch
	})
}
