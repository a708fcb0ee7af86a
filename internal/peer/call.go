package peer

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
)

// Call names a call or a connection at one end of a gateway.
type Call struct {
	End string
	// Ref is the call reference as it is written towards the gateway.
	Ref pisn.CallRef
	// Handle is for the home interface.
	Handle string
}

// CallOf returns the call of a message, and whether it has one.
func CallOf(m *dissect.Message) (Call, bool) {
	switch m.Kind {
	case capture.Home:
		handle := m.Home().Call
		return Call{Handle: handle}, handle != ""
	case capture.PSS1:
		ref := m.PSS1.Ref
		if m.Dir == capture.Out {
			ref = ref.Reply()
		}
		return Call{End: m.Link, Ref: ref}, ref.Value != 0
	}
	return Call{}, false
}

// Opens reports whether a message is of a kind that starts a call or a connection.
func Opens(m *dissect.Message) bool {
	switch {
	case m.Kind == capture.PSS1:
		return !m.PSS1.Ref.Flag && (m.PSS1.Type == pisn.MsgSetup || m.PSS1.Type == pisn.MsgRegister)
	case m.Dir == capture.Out:
		h := m.Home()
		return h.Event == string(ssbridge.EventOffered) || h.Join != ""
	}
	return slices.ContainsFunc(m.PDUs(), func(p isi.PDU) bool {
		switch p.(type) {
		case *isi.ICSetup, *isi.GCOriginatingSetup, *isi.GCSetupInitiate:
			return true
		}
		return strings.HasSuffix(p.Name(), "call-restore-prepare")
	})
}

// Closes reports whether a message is the last of its call.
func Closes(m *dissect.Message) bool {
	switch {
	case m.Kind == capture.PSS1:
		return m.PSS1.Type == pisn.MsgReleaseComplete
	case m.Dir == capture.Out:
		return m.Home().Event == string(ssbridge.EventReleased)
	}
	return slices.ContainsFunc(m.PDUs(), func(p isi.PDU) bool {
		switch p.(type) {
		case *isi.ICDisconnect, *isi.GCReject:
			return true
		}
		return false
	})
}

// maxOpen bounds the calls that Clear knows of.
const maxOpen = 1 << 18

func (b *Bench) track(m *dissect.Message) {
	switch call, has := CallOf(m); {
	case !has:
	case Closes(m):
		delete(b.open, call)
	case Opens(m) && len(b.open) < maxOpen:
		b.open[call] = true
	}
}

// clearingRounds bounds Clear against a gateway that answers each clearing with a new connection.
const clearingRounds = 4

// Clear ends the calls and connections that have begun on this bench and still stand,
// and discards what has not been received. If ctx has ended it still tries, briefly.
func (b *Bench) Clear(ctx context.Context) error {
	if ctx.Err() != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), time.Second)
		defer cancel()
	}
	for round := 0; ; round++ {
		if err := b.discard(ctx); err != nil || len(b.open) == 0 || round == clearingRounds {
			return err
		}
		for _, call := range slices.SortedFunc(maps.Keys(b.open), compareCalls) {
			if !b.open[call] {
				continue // the gateway has cleared it with its other leg
			}
			if err := b.Send(ctx, call.End, call.clearing()); err != nil {
				return err
			}
		}
		if err := b.Settle(ctx); err != nil {
			return err
		}
	}
}

func (b *Bench) discard(ctx context.Context) error {
	for now := time.Now(); ; {
		if _, err := b.Receive(ctx, now); errors.Is(err, ErrTimeout) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func compareCalls(a, b Call) int {
	return cmp.Or(cmp.Compare(a.End, b.End), cmp.Compare(a.Handle, b.Handle), cmp.Compare(a.Ref.Value, b.Ref.Value))
}

func (c Call) clearing() []byte {
	if c.End == Home {
		text, _ := json.Marshal(ssbridge.HomeMessage{Call: c.Handle, PDUs: ssbridge.PDUs{&isi.ICDisconnect{Cause: isi.CauseUserRequest}}})
		return text
	}
	b := pisn.NewBuilder(nil, c.Ref, pisn.MsgReleaseComplete)
	b.Cause(pisn.Cause{Value: pisn.CauseNormalClearing, Location: pisn.LocationPrivateLocal})
	message, _ := b.Finish() // it fits
	return message
}
