package sim

import "fmt"

// End is a link of a gateway. Without a gateway it is a peer that a test plays.
type End struct {
	Gateway *Gateway
	Link    string
}

// Wire carries messages between two ends, in order, for as long as both run.
type Wire struct {
	Ends [2]End

	net     *Network
	towards [2]*queue
	cut, up bool
}

// Join connects two ends.
func (n *Network) Join(a, b End) (*Wire, error) {
	w := &Wire{Ends: [2]End{a, b}, net: n, towards: [2]*queue{n.newQueue(), n.newQueue()}}
	for _, end := range w.Ends {
		if end.Gateway == nil {
			continue
		}
		if _, known := end.Gateway.Core.Link(end.Link); !known {
			return nil, fmt.Errorf("gateway %s has no link %s", end.Gateway.Name, end.Link)
		}
		end.Gateway.wires = append(end.Gateway.wires, w)
	}
	n.wires = append(n.wires, w)
	w.sync()
	return w, nil
}

// Cut takes the link down, losing what is on its way, or mends it.
func (w *Wire) Cut(cut bool) {
	w.cut = cut
	w.sync()
}

// Hold keeps messages on the wire, so that they cross, or lets them go on.
func (w *Wire) Hold(held bool) { w.towards[0].held, w.towards[1].held = held, held }

// Inject puts a message on the wire for one of its gateways.
func (w *Wire) Inject(to End, message []byte) {
	for i, end := range w.Ends {
		if end == to && end.Gateway != nil && w.up {
			w.net.post(w.towards[i], func() {
				g := end.Gateway
				if id, known := g.Core.Link(end.Link); known {
					w.net.observe(Event{Gateway: g, Inbound: true, Link: end.Link, Message: message})
					g.Apply(g.Core.Receive(w.net.now, id, message))
				}
			})
		}
	}
}

func (w *Wire) carry(from *Gateway, link string, message []byte) {
	for i, end := range w.Ends {
		if end == (End{from, link}) {
			w.Inject(w.Ends[1-i], message)
		}
	}
}

// sync tells the gateways if the link has come up or gone down. As on most real
// links, neither learns whether the other has restarted.
func (w *Wire) sync() {
	down := func(end End) bool { return end.Gateway != nil && end.Gateway.Core == nil }
	up := !w.cut && !down(w.Ends[0]) && !down(w.Ends[1])
	if up == w.up {
		return
	}
	w.up, w.towards[0].parcels, w.towards[1].parcels = up, nil, nil
	for _, end := range w.Ends {
		if g := end.Gateway; g != nil && g.Core != nil {
			if id, known := g.Core.Link(end.Link); known && up {
				g.Apply(g.Core.LinkUp(w.net.now, id, false))
			} else if known {
				g.Apply(g.Core.LinkDown(w.net.now, id))
			}
		}
	}
}
