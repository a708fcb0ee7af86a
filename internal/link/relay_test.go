package link_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/isigw/isigw/internal/link/linktest"
)

// In a capture the listener has SCTP's registered UDP port, and the connecting end this one.
const capturedServer, capturedClient = 9899, 40000

// relay passes datagrams between a listener and whoever else writes to it, and captures them.
type relay struct {
	socket  *net.UDPConn
	server  netip.AddrPort
	lose    func() bool
	running sync.WaitGroup
	capture bytes.Buffer
}

func startRelay(t *testing.T, serverURL string, lose func() bool) (r *relay, url string) {
	socket, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	check(t, err)
	r = &relay{socket: socket, server: netip.MustParseAddrPort(strings.TrimPrefix(serverURL, "sctp+udp://")), lose: lose}
	r.running.Go(func() {
		if err := r.run(); !errors.Is(err, net.ErrClosed) {
			t.Error(err)
		}
	})
	t.Cleanup(r.stop)
	return r, fmt.Sprintf("sctp+udp://%v?sctp-port=%d", socket.LocalAddr(), r.server.Port())
}

func (r *relay) stop() {
	r.socket.Close()
	r.running.Wait()
}

func (r *relay) run() error {
	file := pcapgo.NewWriter(&r.capture)
	if err := file.WriteFileHeader(1<<16, layers.LinkTypeRaw); err != nil {
		return err
	}
	var client netip.AddrPort
	for b := make([]byte, 1<<16); ; {
		n, from, err := r.socket.ReadFromUDPAddrPort(b)
		if err != nil {
			return err
		}
		to, ports := client, layers.UDP{SrcPort: capturedServer, DstPort: capturedClient}
		if from != r.server {
			client, to, ports = from, r.server, layers.UDP{SrcPort: capturedClient, DstPort: capturedServer}
		}
		if r.lose != nil && r.lose() {
			continue
		}
		if err := capture(file, ports, b[:n]); err != nil {
			return err
		}
		_, _ = r.socket.WriteToUDPAddrPort(b[:n], to)
	}
}

func capture(file *pcapgo.Writer, udp layers.UDP, datagram []byte) error {
	ip := layers.IPv4{Version: 4, TTL: 64, Protocol: layers.IPProtocolUDP, SrcIP: net.IP{127, 0, 0, 1}, DstIP: net.IP{127, 0, 0, 1}}
	packet := gopacket.NewSerializeBuffer()
	if err := gopacket.SerializeLayers(packet, gopacket.SerializeOptions{FixLengths: true}, &ip, &udp, gopacket.Payload(datagram)); err != nil {
		return err
	}
	size := len(packet.Bytes())
	return file.WritePacket(gopacket.CaptureInfo{CaptureLength: size, Length: size}, packet.Bytes())
}

func TestSCTPOverUDPRecoversLostPackets(t *testing.T) {
	sc, cc := kind("sctp+udp").configs(t, "127.0.0.1")
	sc.CloseTimeout, cc.CloseTimeout = time.Millisecond, time.Millisecond // the relay ends first
	server := linktest.Start(t, sc)
	random, lost := rand.New(rand.NewPCG(1, 2)), 0
	r, url := startRelay(t, server.URL(), func() bool {
		lose := random.IntN(50) == 0
		if lose {
			lost++
		}
		return lose
	})
	client := dial(t, cc, url)
	server.WaitUp()
	client.WaitUp()
	converse(client, server)
	if r.stop(); lost < 10 {
		t.Errorf("only %d packets were lost", lost)
	}
}
