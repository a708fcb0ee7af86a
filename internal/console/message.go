package console

import (
	"encoding/hex"
	"fmt"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
)

// MaxHex is the longest text that Decode takes, in octets. It fits a request's header however it is escaped.
const MaxHex = 5000

// Message is one message in full. Its texts are printable.
type Message struct {
	Title   string `json:"title"`
	Summary string `json:"summary"`
	// Hex has the octets that the tree's offsets count. A message that is JSON has none.
	Hex  string       `json:"hex,omitempty"`
	Tree dissect.Node `json:"tree"`
	// Fault names the field that broke.
	Fault string `json:"fault,omitempty"`
}

func messageOf(m *dissect.Message) Message {
	shown := Message{Title: dissect.Printable(m.Title()), Summary: m.Summary(), Tree: m.Tree()}
	if m.Kind == capture.PSS1 {
		shown.Hex = hex.EncodeToString(m.Data)
	}
	if err := m.Err(); err != nil {
		shown.Fault = dissect.Printable(err.Error())
	}
	return shown
}

// Decode reads hex as people paste it. A damaged message is no error: it has a Fault.
func Decode(layer dissect.Layer, text string) (Message, error) {
	if len(text) > MaxHex {
		return Message{}, fmt.Errorf("it has more than %d characters: give it to isigw decode", MaxHex)
	}
	bits, err := dissect.ParseHex(text)
	if err != nil {
		return Message{}, err
	}
	if layer < dissect.SS && bits.Len%8 != 0 {
		return Message{}, fmt.Errorf("%v takes whole octets, not %d bits: for a TETRA PDU choose its layer", layer, bits.Len)
	}
	return messageOf(dissect.Decode(layer, bits)), nil
}
