package iua

import (
	"context"
	"net"
	"net/netip"

	"github.com/isigw/isigw/internal/link/transport"
)

// dataLink is the D channel from one establishment to its release, as a transport.Conn.
type dataLink struct {
	asp     *ASP
	request Message
	in      chan []byte
	ctx     context.Context
	end     context.CancelCauseFunc
}

func newDataLink(a *ASP) *dataLink {
	d := &dataLink{asp: a, request: Primitive(DataRequest, a.machine.InterfaceID), in: make(chan []byte)}
	d.ctx, d.end = context.WithCancelCause(a.ctx)
	return d
}

func (d *dataLink) Read() ([]byte, error) {
	select {
	case message := <-d.in:
		return message, nil
	case <-d.ctx.Done():
		return nil, context.Cause(d.ctx)
	}
}

func (d *dataLink) Write(_ transport.Stream, batch [][]byte) error {
	for _, message := range batch {
		select {
		case d.asp.data <- outgoing{d.request.With(TagProtocolData, message), d}:
		case <-d.ctx.Done():
			return context.Cause(d.ctx)
		}
	}
	return nil
}

func (d *dataLink) Peer() netip.AddrPort { return d.asp.conn.Peer() }

func (d *dataLink) Shutdown() {
	select {
	case d.asp.leaving <- struct{}{}:
	default:
	}
}

// Close leaves the association to ASP.Close.
func (d *dataLink) Close() { d.end(net.ErrClosed) }
