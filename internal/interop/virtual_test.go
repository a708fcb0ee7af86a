package interop

import (
	"encoding/json"

	"github.com/isigw/isigw/internal/sim"
	"github.com/isigw/isigw/ssbridge"
)

// virtual is the core on the simulator's clock.
type virtual struct {
	w    *world
	net  *sim.Network
	wire *sim.Wire
	// The home interface is that of the gateway at the PBX, unless the scenario is remote.
	atPBX, atHome *sim.Gateway
	outputs       []output
}

// The other SwMI of a remote scenario, and the link to it.
const (
	remoteConfiguration = `
node: {mni: 244-9, number: "2449"}
links: [{name: isi, listen: "tcp://127.0.0.1:1", swmis: [{mni: 262-1001, number: "2621"}]}]
subscribers: [{first: 244-9-4000, last: 244-9-4799, ccbs: true, crt: {default: none, min: none, max: total}}]
`
	remoteLink = `  - {name: isi, connect: "tcp://127.0.0.1:1", swmis: [{mni: 244-9, number: "2449"}]}`
)

func newVirtual(w *world) *virtual {
	v := &virtual{w: w, net: sim.New()}
	v.net.Observer = v.observe
	if w.remote {
		w.topKeys = append([]string{remoteLink}, w.topKeys...)
	}
	var err error
	v.atPBX, err = v.net.Add("gateway", w.config(`connect: "tcp://127.0.0.1:2"`).Core())
	w.must(err)
	v.wire, err = v.net.Join(v.end(), sim.End{})
	w.must(err)
	if v.atHome = v.atPBX; w.remote {
		v.atHome, err = v.net.Add("remote", w.parse(remoteConfiguration).Core())
		w.must(err)
		_, err = v.net.Join(sim.End{Gateway: v.atPBX, Link: "isi"}, sim.End{Gateway: v.atHome, Link: "isi"})
		w.must(err)
	}
	return v
}

func (v *virtual) end() sim.End { return sim.End{Gateway: v.atPBX, Link: "pbx"} }

func (v *virtual) observe(e sim.Event) {
	switch {
	case e.Inbound:
	case e.Message != nil && e.Link == "pbx":
		v.outputs = append(v.outputs, output{message: e.Message})
	case e.Home != nil && e.Gateway == v.atHome:
		text, err := json.Marshal(e.Home)
		v.w.must(err)
		v.outputs = append(v.outputs, output{home: text})
	case e.Note != nil:
		v.w.note("    %v", e)
	}
}

func (v *virtual) run(on bool) {
	if on {
		v.w.must(v.atPBX.Start())
	} else {
		v.atPBX.Crash()
	}
}

func (v *virtual) connect(up bool)     { v.wire.Cut(!up) }
func (v *virtual) send(message []byte) { v.wire.Inject(v.end(), message) }

func (v *virtual) tell(text string) {
	m, err := ssbridge.ParseHomeMessage([]byte(text))
	v.w.must(err)
	v.atHome.FromHome(m)
}

func (v *virtual) collect(bool) (outputs []output) {
	v.net.Settle()
	outputs, v.outputs = v.outputs, nil
	return outputs
}

func (v *virtual) restartLink() {
	id, _ := v.atPBX.Core.Link("pbx")
	v.atPBX.Apply(v.atPBX.Core.Restart(v.net.Now(), id))
}

func (v *virtual) holds() (calls, requests int) {
	for _, g := range v.net.Gateways() {
		counts := g.Core.CCBS.Counts()
		requests += counts.QueueA + counts.QueueB
	}
	link := v.atPBX.Core.Links()[0]
	return link.Calls + link.Connections, requests
}
