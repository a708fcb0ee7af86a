package main

import (
	"net"
	"net/netip"
	"strings"
	"sync"
	"sync/atomic"
)

// cable carries the datagrams of one sctp+udp link on loopback, unless it is cut.
type cable struct {
	socket *net.UDPConn
	far    atomic.Pointer[netip.AddrPort] // the end that listens
	cut    atomic.Bool
	done   sync.WaitGroup
}

// cablePort is the SCTP port behind every cable, whatever the UDP ports are.
const cablePort = "?sctp-port=9899"

func newCable() (*cable, error) {
	socket, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return nil, err
	}
	_ = socket.SetReadBuffer(1 << 20) // a smaller one loses more
	c := &cable{socket: socket}
	c.done.Go(c.carry)
	return c, nil
}

func (c *cable) url() string { return "sctp+udp://" + c.socket.LocalAddr().String() + cablePort }

// plug leads the cable to a link that listens.
func (c *cable) plug(url string) error {
	far, err := netip.ParseAddrPort(strings.TrimSuffix(strings.TrimPrefix(url, "sctp+udp://"), cablePort))
	c.far.Store(&far)
	return err
}

func (c *cable) carry() {
	var near netip.AddrPort
	for datagram := make([]byte, 64<<10); ; {
		n, from, err := c.socket.ReadFromUDPAddrPort(datagram)
		if err != nil {
			return
		}
		switch far := c.far.Load(); {
		case far == nil || c.cut.Load():
		case from == *far:
			_, _ = c.socket.WriteToUDPAddrPort(datagram[:n], near) // a cable may lose it
		default:
			near = from
			_, _ = c.socket.WriteToUDPAddrPort(datagram[:n], *far)
		}
	}
}

func (c *cable) close() {
	_ = c.socket.Close()
	c.done.Wait()
}
