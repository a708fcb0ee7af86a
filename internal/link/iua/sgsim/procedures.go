package sgsim

import "github.com/isigw/isigw/internal/link/iua"

type state int

const (
	aspDown state = iota
	aspInactive
	aspActive
	established
)

func (g *Gateway) enter(next state) {
	if (g.state == established) != (next == established) {
		g.config.DataLink(next == established)
	}
	g.state = next
}

func (g *Gateway) send(m iua.Message) {
	if g.conn != nil {
		b := m.Encode()
		g.config.Trace(false, b)
		_ = g.conn.Write(m.Kind.Stream(), [][]byte{b}) // serve learns of a failure
	}
}

func (g *Gateway) primitive(kind iua.Kind) iua.Message {
	return iua.Primitive(kind, g.config.InterfaceID)
}

func (g *Gateway) notify(status iua.Status) {
	g.send(iua.Message{Kind: iua.Notify}.WithNumber(iua.TagStatus, uint32(status)))
}

func (g *Gateway) release() {
	g.enter(aspActive)
	g.send(g.primitive(iua.ReleaseIndication).WithNumber(iua.TagReleaseReason, uint32(iua.ReleasePhysical)))
}

// receive acts on a message and returns what it holds for the D channel.
func (g *Gateway) receive(b []byte) (data []byte) {
	g.config.Trace(true, b)
	m, err := iua.Parse(b)
	if err == nil && m.Kind.IsPrimitive() {
		data, err = g.transfer(m)
	} else if err == nil {
		err = g.manage(m)
	}
	if err != nil {
		g.send(iua.ErrorFor(err))
	}
	return data
}

func (g *Gateway) manage(m iua.Message) error {
	switch m.Kind {
	case iua.ASPUp:
		wasActive := g.state >= aspActive
		g.enter(aspInactive)
		g.send(iua.Message{Kind: iua.ASPUpAck})
		g.notify(iua.ASInactive)
		if wasActive {
			return iua.UnexpectedMessage // clause 4.3.3.1
		}
	case iua.ASPDown:
		g.enter(aspDown)
		g.send(iua.Message{Kind: iua.ASPDownAck})
	case iua.ASPActive:
		return g.activate(m)
	case iua.ASPInactive:
		g.enter(min(g.state, aspInactive))
		g.send(iua.Message{Kind: iua.ASPInactiveAck})
	case iua.Heartbeat:
		m.Kind = iua.HeartbeatAck
		g.send(m)
	case iua.HeartbeatAck, iua.Error:
	default:
		return m.Kind.Refusal()
	}
	return nil
}

func (g *Gateway) activate(m iua.Message) error {
	if g.state == aspDown {
		return iua.UnexpectedMessage
	}
	if mode, _ := m.Number(iua.TagTrafficMode); mode != iua.TrafficOverride {
		return iua.UnsupportedTrafficMode
	}
	if id, ok := m.Number(iua.TagInterface); ok && id != g.config.InterfaceID {
		return iua.InvalidInterface
	}
	g.enter(max(g.state, aspActive))
	m.Kind = iua.ASPActiveAck
	g.send(m)
	g.notify(iua.ASActive)
	return nil
}

func (g *Gateway) transfer(m iua.Message) ([]byte, error) {
	if g.state < aspActive {
		return nil, iua.UnexpectedMessage
	}
	if err := m.CheckPrimitive(g.config.InterfaceID); err != nil {
		return nil, err
	}
	switch m.Kind {
	case iua.EstablishRequest:
		if g.lineDown {
			g.release()
			break
		}
		g.enter(established)
		g.send(g.primitive(iua.EstablishConfirm))
	case iua.ReleaseRequest:
		g.enter(aspActive)
		g.send(g.primitive(iua.ReleaseConfirm))
	case iua.DataRequest:
		data, _ := m.Bytes(iua.TagProtocolData)
		if len(data) == 0 || len(data) > iua.MaxMessage {
			return nil, iua.ProtocolError
		}
		if g.state == established { // otherwise it has crossed our Release Indication
			return data, nil
		}
	default:
		return nil, m.Kind.Refusal()
	}
	return nil, nil
}
