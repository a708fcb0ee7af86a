package mobility_test

import (
	"testing"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/sim"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/mobility"
	"github.com/isigw/isigw/ssbridge/standard"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

var (
	swmis = []ssbridge.SwMI{
		{MNI: isi.NewMNI(262, 1001), Number: "2621"}, {MNI: isi.NewMNI(244, 9), Number: "2449"}, {MNI: isi.NewMNI(240, 5), Number: "2405"},
	}
	mniH, mniV, mniW = swmis[0].MNI, swmis[1].MNI, swmis[2].MNI
	user             = isi.NewITSI(mniH, 100)
	lowToMedium      = subscribers.Range{Default: anfisiss.CRVLow, Max: anfisiss.CRVMedium}
)

// configOf gives a SwMI a link to each of the others, named by its number.
func configOf(self ssbridge.SwMI) standard.Config {
	config := standard.Config{
		Node:        ssbridge.Config{MNI: self.MNI, Number: self.Number},
		Subscribers: subscribers.Config{General: subscribers.General{CRT: isi.Some(lowToMedium), CCBS: true, IC: true}},
	}
	for _, other := range swmis {
		if other != self {
			config.Node.Links = append(config.Node.Links, ssbridge.LinkConfig{
				Name: other.Number, SwMIs: []ssbridge.SwMI{other}, AcceptFrom: []isi.MNI{mniH, mniV, mniW}, Side: ssbridge.Side(isi.Bit(self.MNI < other.MNI)),
			})
		}
	}
	return config
}

// world is a user's own gateway and two that he may visit, each joined to each.
type world struct {
	*sim.Network
	t       testing.TB
	h, v, w *sim.Gateway
	// hv is the wire between the first two.
	hv     *sim.Wire
	events []sim.Event
}

func newWorld(t testing.TB) *world {
	w := &world{Network: sim.New(), t: t}
	w.Observer = func(e sim.Event) { w.events = append(w.events, e) }
	for i, self := range swmis {
		g, err := w.Add(self.Number, configOf(self))
		w.must(err)
		for _, earlier := range w.Gateways()[:i] {
			_, err := w.Join(sim.End{Gateway: earlier, Link: g.Name}, sim.End{Gateway: g, Link: earlier.Name})
			w.must(err)
		}
	}
	w.h, w.v, w.w, w.hv = w.Gateways()[0], w.Gateways()[1], w.Gateways()[2], w.Wires()[0]
	w.Settle()
	return w
}

func (w *world) must(err error) {
	w.t.Helper()
	if err != nil {
		w.t.Fatal(err)
	}
}

// say has a gateway's home SwMI report a migration.
func (w *world) say(g *sim.Gateway, who isi.ITSI, to isi.MNI) {
	g.FromHome(ssbridge.HomeMessage{User: who, MigratedTo: to})
	w.Settle()
}

// manage changes subscriptions at the user's own gateway.
func (w *world) manage(change func(*subscribers.Registry) error) {
	w.t.Helper()
	w.h.Apply(w.h.Core.Do(w.Now(), func() { w.must(change(w.h.Core.Subscribers)) }))
	w.Settle()
}

// told returns the messages with an event that a gateway has sent its home SwMI.
func (w *world) told(g *sim.Gateway, event ssbridge.HomeEvent) (messages []*ssbridge.HomeMessage) {
	for _, e := range w.events {
		if e.Gateway == g && e.Home != nil && !e.Inbound && e.Home.Event == event {
			messages = append(messages, e.Home)
		}
	}
	return messages
}

// wantAt checks where the user's gateway sends his calls, and that he is a visitor only there.
func (w *world) wantAt(mni isi.MNI) {
	w.t.Helper()
	if got := w.h.Core.Locate(user); got != mni {
		w.t.Errorf("his gateway locates him in %v, want %v", got, mni)
	}
	for _, g := range []*sim.Gateway{w.v, w.w} {
		here := g.Core.MNI() == mni
		profile, visiting := g.Core.Mobility.Visitor(user)
		if visiting != here || (g.Core.Locate(user) == g.Core.MNI()) != here || g.Core.Mobility.Counts().Visitors != int(isi.Bit(here)) {
			w.t.Errorf("%v: visiting is %v with %+v, want %v", g.Core.MNI(), visiting, g.Core.Mobility.Counts(), here)
		}
		if want := w.h.Core.Subscribers.Profile(user); here && profile != want {
			w.t.Errorf("he is served with %v, want %v", profile, want)
		}
	}
}

func (w *world) wantNothingLeft() {
	w.t.Helper()
	w.Advance(47 * time.Minute)
	for _, g := range w.Gateways() {
		if g.Records() != 0 || g.Core.Census() != (ssbridge.Census{}) || g.Core.Mobility.Counts() != (mobility.Counts{}) {
			w.t.Errorf("%s is left with %d records, %+v, %+v", g.Name, g.Records(), g.Core.Census(), g.Core.Mobility.Counts())
		}
	}
}
