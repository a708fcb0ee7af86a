package ssbridge_test

import (
	"encoding/json"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/sim"
	"github.com/isigw/isigw/internal/sim/script"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/standard"
)

// The input of FuzzGateway is a row of steps. Each is an action, a link and an
// argument, and for the first two actions as many more octets as the argument says.
const (
	rawFromPeer = iota
	rawFromHome
	stockFromPeer // the link's octet also picks the call reference
	stockFromHome // and here the handle
	tick
	disturb
	actions
)

// The links of the fuzzed gateway, which is B, in the order of their ids.
const isdnLink, northLink, pbxLink, westLink, fuzzedLinks = 0, 1, 2, 3, 4

const fuzzedChanges = `{links: {
  west: {circuits: 2, max_crv: medium, accept_from: [244-9], limits: {calls: 4, connections: 2}},
  north: {circuits: 1, framing: iua, services: [crt, ic], swmis: [{mni: 240-5, number: "2405"}]},
  pbx: {circuits: 2}, isdn: {circuits: 1, overlap: true}},
  preemption: {warning: 2s}, ic: {max_included: 2}, home: {services: [5], short_data: true, max_calls: 6}}`

// run is a gateway whose driver checks all that it is asked to do.
type run struct {
	*gateway
	t        *testing.T
	deadline time.Time
	saved    uint64
}

func FuzzGateway(f *testing.F) {
	config := must(script.Config("B", fuzzedChanges))
	chance := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		var steps []byte
		for range 150 {
			action := [...]byte{stockFromPeer, stockFromPeer, stockFromPeer, stockFromPeer, stockFromHome, stockFromHome, stockFromHome, tick, disturb}[chance.IntN(9)]
			steps = append(steps, action, byte(chance.Uint32()), byte(chance.Uint32()))
		}
		f.Add(steps[:len(steps)-chance.IntN(2)])
	}
	if haveVectors(f) {
		for link, messages := range map[byte][][]byte{westLink: isiVectors(f), northLink: isiVectors(f), pbxLink: pisnVectors(f), isdnLink: pisnVectors(f)} {
			for some := range slices.Chunk(messages, 12) {
				steps := []byte{stockFromHome, 0, 0, stockFromHome, 1, 1}
				for _, m := range some {
					steps = append(append(steps, rawFromPeer, link, byte(min(len(m), 255))), m[:min(len(m), 255)]...)
				}
				f.Add(steps)
			}
		}
	}
	f.Fuzz(func(t *testing.T, steps []byte) { play(t, config, steps) })
}

func play(t *testing.T, config standard.Config, steps []byte) {
	r := &run{gateway: start(config), t: t}
	for len(steps) >= 3 {
		action, which, argument := steps[0]%actions, int(steps[1]), int(steps[2])
		link := ssbridge.LinkID(which % fuzzedLinks)
		var raw []byte
		if steps = steps[3:]; action <= rawFromHome {
			raw, steps = slices.Clone(steps[:min(argument, len(steps))]), steps[min(argument, len(steps)):]
		}
		switch action {
		case rawFromPeer:
			r.apply(r.Receive(r.now, link, raw))
		case rawFromHome:
			if m, err := ssbridge.ParseHomeMessage(raw); err == nil {
				r.apply(r.FromHome(r.now, m))
			}
		case stockFromPeer:
			m := slices.Clone(peerStock[argument%len(peerStock)])
			if m[3] != 0 {
				m.on(1 + which>>2%4)
			}
			r.apply(r.Receive(r.now, link, m))
		case stockFromHome:
			m := homeStock[argument%len(homeStock)]
			if m.Call != "" {
				m.Call = [...]string{"a", "b", "c", "g1", "g2", "g3", "g4", "g5"}[which%8]
			}
			r.apply(r.FromHome(r.now, m))
		case tick:
			r.advance(time.Duration(argument*argument) * time.Millisecond)
		case disturb:
			r.disturb(link, argument, config)
		}
	}
	if len(steps) > 0 { // otherwise the links go down in the midst of it all
		r.checkSilenceEndsUnansweredCalls()
	}
	for link := range ssbridge.LinkID(fuzzedLinks) {
		r.apply(r.LinkDown(r.now, link))
	}
	r.apply(r.HomeDetached(r.now))
	r.advance(3 * time.Hour)
	if census := r.Census(); census != (ssbridge.Census{}) || r.IC.Conferences() != 0 {
		t.Errorf("left with %+v and %d conferences", census, r.IC.Conferences())
	}
}

func (r *run) checkSilenceEndsUnansweredCalls() {
	r.advance(30 * time.Minute)
	held, calls := 0, slices.Collect(r.Calls())
	for _, call := range calls {
		if call.Answered.IsZero() {
			r.t.Errorf("no timer has ended %+v", call)
		}
		held += int(isi.Bit(call.In.Link != "") + isi.Bit(call.Out.Link != ""))
	}
	if census := r.Census(); census.Circuits != held {
		r.t.Errorf("the census is %+v, and the calls are %+v", census, calls)
	}
}

func (r *run) disturb(link ssbridge.LinkID, how int, config standard.Config) {
	switch how % 16 {
	case 0:
		r.apply(r.LinkDown(r.now, link))
	case 1:
		r.apply(r.Restart(r.now, link))
	case 2:
		r.apply(r.HomeDetached(r.now))
	case 3, 4, 5:
		r.apply(r.HomeAttached(r.now))
	case 6:
		r.Block(link, how > 200)
		r.LinkCongested(link, how < 50)
	case 7:
		effects, _ := r.ClearCall(r.now, ssbridge.CallID(how/16))
		r.apply(effects)
	case 8:
		r.apply(r.Stored(r.now, r.saved, sim.ErrDiskFull))
	case 9:
		config.Node.Links = slices.Clone(config.Node.Links)
		config.Node.Links[link].Circuits, config.Node.Links[link].Timeslots = how/64, how&32 != 0
		r.apply(must(r.Reconfigure(r.now, config)))
	default:
		r.apply(r.LinkUp(r.now, link, how > 200))
	}
}

func (r *run) advance(d time.Duration) {
	until := r.now.Add(d)
	for r.apply(r.Stored(r.now, r.saved, nil)); !r.deadline.IsZero() && !r.deadline.After(until); r.apply(r.Stored(r.now, r.saved, nil)) {
		if r.deadline.After(r.now) {
			r.now = r.deadline
		}
		r.apply(r.Tick(r.now))
	}
	r.now = until
}

func (r *run) apply(e *ssbridge.Effects) {
	r.deadline, r.saved = e.Deadline, e.Seq
	for _, send := range e.Sends {
		var m pisn.Message
		if err := m.Decode(send.Message); err != nil && m.Type != pisn.MsgSegment {
			r.t.Fatalf("sent %x: %v", send.Message, err)
		}
	}
	for _, m := range e.Home {
		if text, err := json.Marshal(m); err != nil {
			r.t.Fatalf("told the home SwMI %s: %v", text, err)
		}
	}
	for _, note := range e.Notes {
		if note.Kind == ssbridge.NotePreempted && note.Code == "total" || note.Code == "encoding" {
			r.t.Fatalf("%+v", note)
		}
	}
}

func FuzzParseHomeMessage(f *testing.F) {
	for _, m := range homeStock {
		f.Add(must(json.Marshal(m)))
	}
	f.Add([]byte(`{"call":"a1","call":7,"pdus":[null],"colour":{}} []`))
	f.Fuzz(func(t *testing.T, text []byte) {
		m, err := ssbridge.ParseHomeMessage(text)
		if field, ok := errors.AsType[*ssbridge.FieldError](err); err != nil {
			if reply := m.Refusal(err); !ok || field.Reason == "" || reply.Field != field.Field || !json.Valid(must(json.Marshal(reply))) {
				t.Fatalf("the error %#v is answered with %+v", err, reply)
			}
			return
		}
		written := must(json.Marshal(m))
		again, err := ssbridge.ParseHomeMessage(written)
		if len(written) <= ssbridge.MaxHomeMessage && (err != nil || !slices.Equal(written, must(json.Marshal(again)))) {
			t.Fatalf("%s is read back as %+v, %v", written, again, err)
		}
	})
}
