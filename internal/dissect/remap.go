package dissect

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// Remap returns a PSS1 message with another call reference and other invoke ids, and
// all else as it was. For each id in the message, newID is told whether it is the
// sender's own, as an Invoke's is, or the other end's, as an answer's or a linked id.
// A nil newID keeps them all.
func (m *Message) Remap(ref pisn.CallRef, newID func(id rose.InvokeID, own bool) rose.InvokeID) ([]byte, error) {
	if m.unread || m.Layer != PSS1 || m.Kind != capture.PSS1 {
		return bytes.Clone(m.Data), nil
	}
	out := pisn.Message{Ref: ref, Type: m.PSS1.Type, IEs: slices.Clone(m.PSS1.IEs), Rest: m.PSS1.Rest}
	for i := range out.IEs {
		apdus, ie := m.apdusOf(i), &out.IEs[i]
		if len(apdus) == 0 || newID == nil {
			continue
		}
		contents := bytes.Clone(ie.Contents[:offsetIn(ie.Contents, apdus[0].raw)])
		for j := range apdus {
			contents = apdus[j].appendRemapped(contents, newID)
		}
		if ie.Contents = contents; len(contents) > math.MaxUint8 {
			return nil, fmt.Errorf("with the new invoke ids a Facility element has %d octets, and 255 fit", len(contents))
		}
	}
	return out.Append(nil), nil
}

func (a *APDU) appendRemapped(dst []byte, newID func(rose.InvokeID, bool) rose.InvokeID) []byte {
	if a.Err != nil || a.NoID {
		return append(dst, a.raw...)
	}
	changed := a.APDU
	if changed.ID = newID(a.ID, a.Kind == rose.Invoke); a.Linked {
		changed.LinkedID = newID(a.LinkedID, false)
	}
	if changed.ID == a.ID && changed.LinkedID == a.LinkedID {
		return append(dst, a.raw...)
	}
	return changed.Append(dst)
}
