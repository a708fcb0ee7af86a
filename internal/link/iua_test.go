package link_test

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/link/iua"
	"github.com/isigw/isigw/internal/link/iua/sgsim"
	"github.com/isigw/isigw/internal/link/linktest"
	"github.com/isigw/isigw/internal/link/sctpudp"
	"github.com/isigw/isigw/internal/link/transport"
)

// setup is a Q.931 SETUP for speech, called number 123.
var setup = []byte{0x08, 0x02, 0x00, 0x01, 0x05, 0x04, 0x03, 0x80, 0x90, 0xA3, 0x70, 0x04, 0x80, '1', '2', '3', 0xA1}

type gateway struct {
	*sgsim.Gateway
	url  string
	data chan []byte
}

func startGateway(t *testing.T) *gateway {
	return serveGateway(t, sctpudp.Transport{Options: sgsim.Options()}, "sctp+udp")
}

func serveGateway(t *testing.T, via transport.Transport, k kind) *gateway {
	listener, err := via.Listen(transport.Endpoint{Hosts: []string{"127.0.0.1"}})
	if err != nil {
		t.Fatal(err)
	}
	g := &gateway{url: fmt.Sprintf("%s://%v", k, listener.Addr()), data: make(chan []byte, 1024)}
	g.Gateway = sgsim.Serve(listener, sgsim.Config{InterfaceID: 7, Data: func(m []byte) { g.data <- bytes.Clone(m) }})
	t.Cleanup(g.Close)
	return g
}

func iuaConfig() link.Config {
	return link.Config{
		Name: "e1", Framing: link.FramingIUA, InterfaceID: 7, Heartbeat: 100 * time.Millisecond, Misses: 100,
		ConnectTimeout: 300 * time.Millisecond, CloseTimeout: 20 * time.Second, BackoffMax: 20 * time.Millisecond,
	}
}

func (g *gateway) exchange(t *testing.T, asp *linktest.End) {
	t.Helper()
	asp.MustSend(setup)
	if got := linktest.Next(t, g.data, "data at the gateway"); !bytes.Equal(got, setup) {
		t.Fatalf("the gateway got %x", got)
	}
	if err := g.Indicate(setup); err != nil {
		t.Fatal(err)
	}
	asp.Expect(setup)
}

func waitFailure(e *linktest.End, text string) link.Status {
	return e.WaitStatus("the failure "+text, func(s link.Status) bool { return strings.Contains(s.LastFailure.Reason, text) })
}

func TestIUACarriesMessagesAndFlushesOnClose(t *testing.T) {
	g := startGateway(t)
	asp := dial(t, iuaConfig(), g.url)
	asp.WaitUp()
	g.exchange(t, asp)
	if err := asp.Send(make([]byte, 261)); !errors.Is(err, link.ErrTooLong) || !strings.Contains(err.Error(), "260") {
		t.Errorf("too long for a D channel: %v", err)
	}
	for size := 1; size <= 260; size++ {
		asp.MustSend(numbered(size, size))
	}
	asp.Close()
	for size := 1; size <= 260; size++ {
		if got := linktest.Next(t, g.data, "flushed data"); !bytes.Equal(got, numbered(size, size)) {
			t.Fatalf("message %d is %x", size, got)
		}
	}
}

func TestIUAIsUpOnlyWithTheDataLink(t *testing.T) {
	g := startGateway(t)
	g.SetLine(false)
	asp := dial(t, iuaConfig(), g.url)
	if s := waitFailure(asp, "physical layer alarm"); s.Ups != 0 || !errors.Is(asp.Send(setup), link.ErrDown) {
		t.Fatalf("up without a line: %+v", s)
	}
	g.SetLine(true)
	asp.WaitUp()
	g.exchange(t, asp)
}

func TestIUARecovers(t *testing.T) {
	inject := func(m iua.Message) func(*gateway) { return func(g *gateway) { g.Inject(m) } }
	for name, c := range map[string]struct {
		fault  func(*gateway)
		reason error
	}{
		"line failure":    {func(g *gateway) { g.SetLine(false); g.SetLine(true) }, link.ErrDataLinkDown},
		"data link reset": {inject(iua.Primitive(iua.EstablishIndication, 7)), link.ErrDataLinkDown},
		"made inactive":   {inject(iua.Message{Kind: iua.ASPInactiveAck}), link.ErrDataLinkDown},
		"taken down":      {inject(iua.Message{Kind: iua.ASPDownAck}), link.ErrDataLinkDown},
		"blocked":         {inject(iua.ErrorFor(iua.ManagementBlocking)), iua.ManagementBlocking},
		"abort":           {(*gateway).Abort, link.ErrPeerAborted},
	} {
		t.Run(name, func(t *testing.T) {
			g := startGateway(t)
			asp := dial(t, iuaConfig(), g.url)
			asp.WaitUp()
			c.fault(g)
			asp.WaitDown(c.reason)
			if asp.WaitUp().Restarted {
				t.Error("the exchange behind the gateway is not known to have restarted")
			}
			g.exchange(t, asp)
		})
	}
}

func TestIUANoticesAFrozenGateway(t *testing.T) {
	g := startGateway(t)
	config := iuaConfig()
	config.Misses = 5
	asp := dial(t, config, g.url)
	asp.WaitUp()
	g.Freeze(true)
	asp.WaitDown(link.ErrPeerSilent)
	g.Freeze(false)
	asp.WaitUp()
}

func TestIUANamesAWrongInterface(t *testing.T) {
	config := iuaConfig()
	config.InterfaceID = 8
	waitFailure(dial(t, config, startGateway(t).url), "invalid interface identifier")
}

func TestIUAMovesToAGatewayWithALine(t *testing.T) {
	broken, working := startGateway(t), startGateway(t)
	broken.SetLine(false)
	asp := dial(t, iuaConfig(), broken.url, working.url)
	asp.WaitUp()
	working.exchange(t, asp)
}

// dialledOnce is a listener whose only association is one that its end has made.
type dialledOnce struct{ conn transport.Conn }

func (d *dialledOnce) Accept() (transport.Conn, error) {
	conn := d.conn
	if d.conn = nil; conn == nil {
		return nil, net.ErrClosed
	}
	return conn, nil
}
func (*dialledOnce) Addr() netip.AddrPort { return netip.AddrPort{} }
func (*dialledOnce) Close()               {}

func TestIUAListensForAGatewayThatConnects(t *testing.T) {
	config := iuaConfig()
	config.Listen, config.ConnectTimeout = "sctp+udp://127.0.0.1:0", linktest.Patience
	asp := linktest.Start(t, config)
	conn, err := sctpudp.Transport{Options: sgsim.Options()}.Dial(t.Context(), transport.Endpoint{Hosts: []string{"127.0.0.1"}, Port: asp.Addr().Port()})
	check(t, err)
	g := sgsim.Serve(&dialledOnce{conn}, sgsim.Config{InterfaceID: 7})
	t.Cleanup(g.Close)
	asp.WaitUp()
	check(t, g.Indicate(setup))
	asp.Expect(setup)
}
