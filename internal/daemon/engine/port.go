package engine

import (
	"errors"
	"net/netip"
	"sync"
	"time"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/ssbridge"
)

// port joins one link to the core. It is that link's link.Handler.
type port struct {
	engine *Engine
	config LinkConfig
	link   *link.Link
	// A listening link is started before its configuration is accepted, to learn whether it can be.
	// Until decide is called it is kept waiting.
	decided chan struct{}
	decide  func()

	// Under the engine's lock.
	id       ssbridge.LinkID
	attached bool // the core hears of this link
	up       bool
}

func (e *Engine) newPort(config LinkConfig) (p *port, err error) {
	p = &port{engine: e, config: config, decided: make(chan struct{})}
	p.decide = sync.OnceFunc(func() { close(p.decided) })
	transport := config.Transport
	transport.Log = e.options.Log
	p.link, err = link.New(transport, p)
	return p, err
}

func (p *port) name() string { return p.config.Transport.Name }

// enter is Engine.enter for a link, which may have been replaced meanwhile.
func (p *port) enter() bool {
	if !p.engine.enter() {
		return false
	}
	if !p.attached {
		p.engine.mu.Unlock()
		return false
	}
	return true
}

// Message is the message path: from the link's reader through the core into other links' queues.
func (p *port) Message(message []byte) {
	if !p.enter() {
		return
	}
	e := p.engine
	now := e.stamp()
	e.record(now, capture.PSS1, p.name(), capture.In, message)
	e.apply(now, e.core.Receive(now, p.id, message))
	e.leaveMessage()
}

// send loses nothing silently: after ErrDown or ErrOverflow the link reports Down,
// and the core reconciles its calls with the peer when it is up again.
func (p *port) send(now time.Time, message []byte) {
	e := p.engine
	e.record(now, capture.PSS1, p.name(), capture.Out, message)
	if err := p.link.Send(message); err != nil && !errors.Is(err, link.ErrDown) {
		e.lossLog.Error().Str("link", p.name()).Err(err).Msg("message not sent")
	}
}

func (p *port) Up(peer netip.AddrPort, restarted bool) {
	if <-p.decided; p.enter() {
		p.up = true
		p.engine.step(Event{Kind: EventLinkUp, Link: p.name(), Peer: peer.String(), Restarted: restarted})
		p.engine.mu.Unlock()
	}
}

func (p *port) Down(reason error) {
	if p.enter() {
		p.goDown(reason.Error())
		p.engine.mu.Unlock()
	}
}

func (p *port) goDown(reason string) {
	if p.up {
		p.up = false
		p.engine.step(Event{Kind: EventLinkDown, Link: p.name(), Reason: reason})
	}
}

func (p *port) Congested(congested bool) {
	kind := EventLinkRelieved
	if congested {
		kind = EventLinkCongested
	}
	if p.enter() {
		p.engine.step(Event{Kind: kind, Link: p.name()})
		p.engine.mu.Unlock()
	}
}

func (e *Engine) livePorts() (ports []*port) {
	for _, p := range e.ports {
		if p != nil {
			ports = append(ports, p)
		}
	}
	return ports
}

// closePorts closes links side by side, so that a stalled peer holds up no other.
func closePorts(ports []*port) {
	var closing sync.WaitGroup
	for _, p := range ports {
		p.decide()
		closing.Go(p.link.Close)
	}
	closing.Wait()
}
