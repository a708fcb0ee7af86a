package sctpudp

import (
	"net"
	"net/netip"
	"sync/atomic"
	"time"

	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"

	"github.com/isigw/isigw/internal/link/transport"
)

// socket is a UDP socket that one goroutine reads at a time: the handshake's, then pion's.
// A listener and its association share it, and the last to let go closes it.
type socket struct {
	udp       *net.UDPConn
	connected bool
	users     atomic.Int32

	datagram [64 << 10]byte
	control  []byte // says where the last datagram was sent, on a wildcard socket
}

// path is where a packet goes, and the control message that picks its source address.
type path struct {
	to      netip.AddrPort
	control []byte
}

func newSocket(udp *net.UDPConn, connected bool) *socket {
	s := &socket{udp: udp, connected: connected}
	s.users.Store(1)
	_ = udp.SetReadBuffer(1 << 20) // a smaller one costs only retransmissions
	// Without this the system picks the source of a reply, and the peer may not know that address.
	switch s.local().Addr() {
	case netip.IPv4Unspecified():
		if ipv4.NewPacketConn(udp).SetControlMessage(ipv4.FlagDst, true) == nil {
			s.control = ipv4.NewControlMessage(ipv4.FlagDst)
		}
	case netip.IPv6Unspecified():
		if ipv6.NewPacketConn(udp).SetControlMessage(ipv6.FlagDst, true) == nil {
			s.control = ipv6.NewControlMessage(ipv6.FlagDst)
		}
	}
	return s
}

func (s *socket) local() netip.AddrPort {
	return transport.Unmap(s.udp.LocalAddr().(*net.UDPAddr).AddrPort())
}

// read waits for a well-formed packet, which is valid until the next read.
func (s *socket) read() (packet, netip.AddrPort, error) {
	for {
		n, controlSize, _, from, err := s.udp.ReadMsgUDPAddrPort(s.datagram[:], s.control[:cap(s.control)])
		if err != nil {
			return packet{}, from, err
		}
		s.control = s.control[:controlSize]
		if p, ok := parsePacket(s.datagram[:n]); ok {
			return p, transport.Unmap(from), nil
		}
	}
}

// back returns the path of a reply to the packet last read.
func (s *socket) back(to netip.AddrPort) path {
	var v4 ipv4.ControlMessage
	var v6 ipv6.ControlMessage
	if len(s.control) == 0 || v4.Parse(s.control) != nil || v6.Parse(s.control) != nil {
		return path{to: to}
	}
	if v4.Dst == nil {
		v4.Dst = v6.Dst.To4()
	}
	if v4.Dst != nil {
		return path{to, (&ipv4.ControlMessage{Src: v4.Dst}).Marshal()}
	}
	return path{to, (&ipv6.ControlMessage{Src: v6.Dst}).Marshal()}
}

// write reports no error: a packet that cannot be sent is a packet lost.
func (s *socket) write(p []byte, via path) {
	if s.connected {
		_, _ = s.udp.Write(p)
	} else {
		_, _, _ = s.udp.WriteMsgUDPAddrPort(p, via.control, via.to)
	}
}

// wakeAt makes read fail at a time; the zero time is never.
func (s *socket) wakeAt(t time.Time) { _ = s.udp.SetReadDeadline(t) }

func (s *socket) hold() { s.users.Add(1) }

func (s *socket) release() {
	if s.users.Add(-1) == 0 {
		_ = s.udp.Close()
	}
}
