package pisn_test

import (
	"slices"
	"testing"

	"github.com/isigw/isigw/pisn"
)

// transitions has, by the standard's state numbers, all that is in order.
type transitions map[pisn.MessageType]map[pisn.State]pisn.State

func (allowed transitions) check(t *testing.T, step func(pisn.State, pisn.MessageType) (pisn.State, bool)) {
	t.Helper()
	for from := range pisn.State(64) {
		for message, targets := range allowed {
			want, inOrder := targets[from]
			if !inOrder {
				want = from
			}
			if got, ok := step(from, message); got != want || ok != inOrder {
				t.Errorf("%v in %v: got %v, %v; want %v, %v", message, from, got, ok, want, inOrder)
			}
		}
		if got, ok := step(from, pisn.MsgFacility); got != from || !ok {
			t.Errorf("facility in %v: got %v, %v", from, got, ok)
		}
	}
}

func TestReceive(t *testing.T) {
	transitions{
		pisn.MsgSetupAcknowledge:   {1: 2},
		pisn.MsgCallProceeding:     {1: 3, 2: 3},
		pisn.MsgAlerting:           {1: 4, 2: 4, 3: 4},
		pisn.MsgConnect:            {1: 10, 2: 10, 3: 10, 4: 10},
		pisn.MsgConnectAcknowledge: {8: 10, 10: 10},
		pisn.MsgProgress:           {1: 1, 2: 2, 3: 3, 4: 4, 8: 8, 10: 10},
	}.check(t, pisn.State.Receive)
}

func TestSend(t *testing.T) {
	transitions{
		pisn.MsgSetupAcknowledge: {6: 25},
		pisn.MsgCallProceeding:   {6: 9, 25: 9},
		pisn.MsgAlerting:         {6: 7, 25: 7, 9: 7},
		pisn.MsgConnect:          {6: 8, 25: 8, 9: 8, 7: 8},
		pisn.MsgProgress:         {25: 25, 9: 9, 7: 7},
	}.check(t, pisn.State.Send)
}

func TestCompatible(t *testing.T) {
	for _, c := range []struct {
		ours    []pisn.State
		calling bool
		peers   []pisn.State
	}{
		{[]pisn.State{0}, true, []pisn.State{0}},
		{[]pisn.State{0}, false, []pisn.State{0}},
		{[]pisn.State{1, 2, 3, 4}, true, []pisn.State{6, 7, 9, 25}},
		{[]pisn.State{10}, true, []pisn.State{8, 10, 31}},
		{[]pisn.State{6, 7, 9, 25}, false, []pisn.State{1, 2, 3, 4}},
		{[]pisn.State{8, 10}, false, []pisn.State{1, 2, 3, 4, 8, 10, 31}}, // our CONNECT may be on its way
	} {
		for _, ours := range c.ours {
			for peer := range pisn.State(64) {
				if got := ours.Compatible(peer, c.calling); got != slices.Contains(c.peers, peer) {
					t.Errorf("%v with a peer in %v: got %v", ours, peer, got)
				}
			}
		}
	}
}

// Q.931 5.8.11: a call that is being cleared heeds only a peer in the null state.
func TestStatusWhileClearing(t *testing.T) {
	for _, ours := range []pisn.State{11, 12, 19} {
		for peer := range pisn.State(64) {
			if got := ours.Compatible(peer, true); got != (peer != pisn.StateNull) {
				t.Errorf("%v with a peer in %v: got %v", ours, peer, got)
			}
		}
	}
}
