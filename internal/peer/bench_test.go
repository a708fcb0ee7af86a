package peer_test

import (
	"bytes"
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/link/linktest"
	"github.com/isigw/isigw/internal/peer"
	"github.com/isigw/isigw/internal/peer/benchtest"
	"github.com/isigw/isigw/pisn"
)

func encode(t *testing.T, text string) []byte {
	b, err := dissect.Encode(dissect.PSS1, []byte(text))
	daemontest.Must(t, err)
	return b.Bytes
}

// Each call needs the one circuit that a message on another end has just freed.
func TestMessagesOnDifferentEndsKeepTheirOrder(t *testing.T) {
	g, ctx := benchtest.Start(t), t.Context()
	for range 100 {
		daemontest.Must(t, g.Bench.Send(ctx, peer.Home, []byte(`{"call":"a","pdus":[{"pdu":"isiic.setup","calling":"262-1001-1","called":"240-5-1"}]}`)))
		daemontest.Must(t, g.Bench.Settle(ctx))
		var call peer.Call
		for call.End != "south" {
			m, err := g.Bench.Receive(ctx, time.Now())
			daemontest.Must(t, err)
			call, _ = peer.CallOf(m)
		}
		daemontest.Must(t, g.Bench.Send(ctx, "south", (&pisn.Message{Ref: call.Ref, Type: pisn.MsgReleaseComplete}).Append(nil)))
	}
}

// silent starts a far end that answers nothing.
func silent(t *testing.T) (*linktest.End, peer.Config) {
	far := linktest.Start(t, link.Config{Name: "far", Listen: "tcp://127.0.0.1:0"})
	return far, peer.Config{Links: []link.Config{{Name: "north", Connect: []string{far.URL()}}}}
}

func TestAGatewayThatAnswersNoProbe(t *testing.T) {
	_, config := silent(t)
	config.Patience = time.Second
	if _, err := peer.Open(t.Context(), config); !errors.Is(err, peer.ErrProbe) {
		t.Fatalf("got %v", err)
	}

	far, config := silent(t)
	config.NoProbe, config.Patience = true, daemontest.Patience
	bench, err := peer.Open(t.Context(), config)
	daemontest.Must(t, err)
	defer bench.Close()
	setup := encode(t, `{"message":"setup","call_ref":9}`)
	daemontest.Must(t, bench.Send(t.Context(), "north", setup))
	daemontest.Must(t, bench.Clear(t.Context()))
	far.Expect(setup)
	far.Expect(encode(t, `{"message":"release-complete","call_ref":9,"cause":16}`))

	far.Close()
	if _, err := bench.Receive(t.Context(), time.Now().Add(daemontest.Patience)); !errors.Is(err, link.ErrPeerClosed) || bench.Err() == nil {
		t.Errorf("got %v", err)
	}
}

func TestAFloodIsRefused(t *testing.T) {
	facility := encode(t, `{"message":"facility"}`)
	far := linktest.StartFunc(t, link.Config{Name: "far", Listen: "tcp://127.0.0.1:0"}, func(e *linktest.End, _ []byte) {
		for range peer.MaxUnread + 1 {
			_ = e.Send(facility) // until the bench has gone
		}
	})
	config := peer.Config{Links: []link.Config{{Name: "north", Connect: []string{far.URL()}}}, Patience: daemontest.Patience}
	if _, err := peer.Open(t.Context(), config); !errors.Is(err, peer.ErrFlooded) {
		t.Errorf("got %v", err)
	}
}

func TestAListeningLinkJoinsSegments(t *testing.T) {
	got := make(chan []byte, 1)
	l, err := peer.StartLink(link.Config{Name: "pbx", Listen: "tcp://127.0.0.1:0"}, func(m []byte) { got <- bytes.Clone(m) })
	daemontest.Must(t, err)
	defer l.Close()
	expired, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	if err := l.WaitUp(expired); err == nil || !strings.Contains(err.Error(), "nobody has connected") {
		t.Errorf("got %v", err)
	}
	far := linktest.Start(t, link.Config{Name: "far", Connect: []string{l.URL()}})
	far.WaitUp()
	display := `{"ie":"display","text":"` + strings.Repeat("x", 200) + `"}`
	long := encode(t, `{"message":"information","ies":[`+display+","+display+`]}`)
	daemontest.Must(t, pisn.Split(nil, long, far.MustSend))
	if m := linktest.Next(t, got, "the message"); !bytes.Equal(m, long) {
		t.Errorf("got %x", m)
	}
	for range 2 * pisn.MaxCallRef {
		if ref, id := l.NewRef(), l.NewInvokeID(); ref.Value == 0 || ref.Value == pisn.MaxCallRef || id < 1000 {
			t.Fatal(ref, id)
		}
	}
}
