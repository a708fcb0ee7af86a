package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/load"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ccbs"
)

// The soak's gateways stand in a row, and the one in the middle is killed again and again:
//
//	load ── transit ── cable ── victim ── cable ── terminating ── home SwMI
const (
	soakTimers = "timers: {call: {t303: 1s, t305: 1s, t308: 1s, t309: 6s, t310: 1s, t322: 1s}}\n"
	soakLink   = "heartbeat: 100ms, reconnect_min: 20ms, reconnect_max: 100ms, "
	soakVictim = `node: {mni: 208-1, number: "2081"}` + "\n" + soakTimers +
		`links: [{name: west, listen: "` + anyPort + cablePort + `", ` + soakLink + toWest + `},
  {name: east, listen: "` + anyPort + cablePort + `", ` + soakLink + toEast + "}]\n"

	soakUsers    = 1000
	soakPatience = time.Minute
	// heapSlack allows for buffers and maps that have met a larger burst than before.
	heapSlack = 1 << 20
)

type soak struct {
	*bench
	transit, victim, terminating *server
	cables                       [2]*cable
	api                          *client.Client
	home                         *load.Home

	completed, lost, requested, faults int
}

var faults = []func(*soak) error{
	func(s *soak) error { return s.cut(s.cables[0]) },
	(*soak).restartVictim,
	func(s *soak) error { return s.cut(s.cables[1]) },
	(*soak).reattach,
}

// soak compares the gateways at rest after a fifth of the calls, when their rings are
// full, and after all of them.
func (b *bench) soak() (rows []row, err error) {
	s := &soak{bench: b}
	defer s.close()
	if err := s.open(); err != nil {
		return nil, err
	}
	began := time.Now()
	before, err := s.runUntil(b.soaked / 5)
	if err != nil {
		return nil, err
	}
	after, err := s.runUntil(b.soaked)
	if err != nil {
		return nil, err
	}
	rows = []row{{work: "Soak", ours: fmt.Sprintf("%d calls and %d requests in %.0f s; %d faults lost %d calls", s.completed, s.requested, time.Since(began).Seconds(), s.faults, s.lost)}}
	for i, name := range []string{"Transit", "Terminating"} {
		was, is := before[i], after[i]
		met := is.Heap <= was.Heap+heapSlack && is.Goroutines <= was.Goroutines && is.Descriptors <= was.Descriptors
		rows = append(rows, row{work: name + " gateway after it", ours: is.String(), baseline: "After a fifth: " + was.String(), target: "no growth", met: met})
		if !met {
			err = errors.Join(err, fmt.Errorf("%s gateway: it has grown", name))
		}
	}
	return rows, err
}

func (v vitals) String() string {
	return fmt.Sprintf("%.1f MiB, %d goroutines, %d descriptors", float64(v.Heap)/(1<<20), v.Goroutines, v.Descriptors)
}

func (s *soak) open() (err error) {
	for i := range s.cables {
		if s.cables[i], err = newCable(); err != nil {
			return err
		}
	}
	if s.transit, err = s.startGateway("soak-transit", 1, fmt.Sprintf(transitNode+soakTimers+
		"links: [{name: west, listen: %q, %s}, {name: east, connect: %q, %s}]\n", anyPort, toWest, s.cables[0].url(), soakLink+toEast)); err != nil {
		return err
	}
	if s.terminating, err = s.startGateway("soak-terminating", 1, fmt.Sprintf(eastNode+soakTimers+
		"links: [{name: west, connect: %q, %s}]\n", s.cables[1].url(), soakLink+toWest)); err != nil {
		return err
	}
	if s.api, err = client.New(client.Config{URL: s.terminating.API}); err != nil {
		return err
	}
	return cmp.Or(s.restartVictim(), s.reattach())
}

func (s *soak) close() {
	if s.home != nil {
		s.home.Close()
	}
	for _, g := range []*server{s.transit, s.terminating, s.victim} {
		if g != nil {
			g.stop()
		}
	}
	for _, c := range s.cables {
		if c != nil {
			c.close()
		}
	}
}

// cut lasts until both ends have given the association up.
func (s *soak) cut(c *cable) error {
	c.cut.Store(true)
	time.Sleep(600 * time.Millisecond)
	c.cut.Store(false)
	return nil
}

func (s *soak) restartVictim() (err error) {
	if s.victim != nil {
		s.victim.kill()
	}
	if s.victim, err = s.startGateway("soak-victim", 1, soakVictim); err != nil {
		return err
	}
	return cmp.Or(s.cables[0].plug(s.victim.West), s.cables[1].plug(s.victim.East))
}

func (s *soak) reattach() (err error) {
	if s.home != nil {
		s.home.Close()
	}
	ctx, cancel := context.WithTimeout(context.Background(), soakPatience)
	defer cancel()
	s.home, err = load.AttachHome(ctx, s.api, anfisiss.CRVMedium)
	return err
}

// offer makes calls and requests on a new association. A fault strikes once some have ended.
func (s *soak) offer(calls, requests int, fault func(*soak) error) (load.Report, error) {
	var struck chan error
	report, err := load.Run(context.Background(), load.Config{
		Caller: connectTo("caller", s.transit.West), From: west, To: east, Users: soakUsers, CRV: anfisiss.CRVLow, Timeout: 2 * time.Second,
		Calls: load.Plan{Count: calls, InFlight: 512}, Hold: 10 * time.Millisecond, Requests: load.Plan{Count: requests, InFlight: 8},
		Progress: func(ended int) {
			if fault != nil && struck == nil && ended >= calls/2 {
				struck = make(chan error, 1)
				go func() { struck <- fault(s) }()
			}
		},
	})
	if struck != nil {
		s.faults++
		err = cmp.Or(err, <-struck)
	}
	s.completed, s.lost, s.requested = s.completed+report.Calls.Completed, s.lost+report.Calls.Lost, s.requested+report.Requests.Completed
	return report, err
}

// recover makes calls and requests until none is lost.
func (s *soak) recover(requests int) error {
	for began := time.Now(); ; time.Sleep(50 * time.Millisecond) {
		report, err := s.offer(1, requests, nil)
		if err != nil || report.Calls.Lost+report.Requests.Lost == 0 {
			return err
		}
		if time.Since(began) > soakPatience {
			return fmt.Errorf("the gateways do not recover: calls %v, requests %v", report.Calls.Causes, report.Requests.Causes)
		}
	}
}

// runUntil goes through every fault at least once, and then rests.
func (s *soak) runUntil(calls int) (all [2]vitals, err error) {
	for first := s.faults; s.completed < calls || s.faults < first+len(faults); {
		if err := s.recover(0); err != nil {
			return all, err
		}
		if _, err := s.offer(max(s.soaked/50, 4000), soakUsers, faults[s.faults%len(faults)]); err != nil {
			return all, err
		}
	}
	return s.rest()
}

// rest returns the vitals of the gateways once every link works and nothing stands.
func (s *soak) rest() (all [2]vitals, err error) {
	// A request whose cancellation was lost rightly stands, until it is made and cancelled again.
	if err := cmp.Or(s.recover(0), s.recover(soakUsers)); err != nil {
		return all, err
	}
	// A link's latest Invokes keep alive the PDUs that the gateway has made itself.
	// Ending on plain calls has those rings hold the same at each rest.
	if _, err := s.offer(s.soaked/50+1, 0, nil); err != nil {
		return all, err
	}
	for i, g := range []*server{s.transit, s.terminating} {
		if all[i], err = atRest(g); err != nil {
			return all, err
		}
	}
	return all, nil
}

// atRest waits until a gateway holds nothing, and has stopped changing.
func atRest(g *server) (vitals, error) {
	var last vitals
	for began := time.Now(); ; time.Sleep(100 * time.Millisecond) {
		v, err := ask[vitals](g.process, struct{}{})
		empty := v.Census == ssbridge.Census{} && v.CCBS == ccbs.Counts{}
		if err != nil || empty && v.Goroutines == last.Goroutines && v.Descriptors == last.Descriptors {
			return v, err
		}
		if last = v; time.Since(began) > soakPatience {
			return v, fmt.Errorf("a gateway still holds %+v and %+v", v.Census, v.CCBS)
		}
	}
}
