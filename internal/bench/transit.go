package main

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/load"
)

// callMessages is how many messages a call has on each link: SETUP, CALL PROCEEDING, ALERTING,
// CONNECT, FACILITY, DISCONNECT, RELEASE and RELEASE COMPLETE. A gateway makes three of
// them itself where a relay passes them on, but either receives eight and sends eight.
const callMessages = 8

// middle is what stands between the caller and the answerer.
type middle struct {
	name  string
	start func(name string, cores int) (*server, error)

	rate, cpu, p50, p99 series
}

func (b *bench) transit() ([]row, error) {
	gateway := func(config string) func(string, int) (*server, error) {
		return func(name string, cores int) (*server, error) { return b.startGateway(name, cores, config) }
	}
	relay := &middle{name: "relay", start: func(name string, cores int) (*server, error) { return b.serve("relay", name, cores, anyPort) }}
	observed := &middle{name: "transit", start: gateway(transitGateway)}
	bare := &middle{name: "transit-bare", start: gateway(transitGateway + "metrics: false\ncapture: {ring: off}\n")}

	if err := b.takeTurns(0, relay, observed, bare); err != nil {
		return nil, err
	}
	half := observed.rate.median() / callMessages / 2
	if err := b.takeTurns(half, relay, observed); err != nil {
		return nil, err
	}
	const rate, cpu, latency = "%.0f messages/s", "%.2f µs", "%.2f ms"
	return []row{
		compare("Transit calls with CRT, flat out", rate, observed.rate, "Relay", relay.rate).atLeast(0.8),
		compare("Its CPU time for a message", cpu, observed.cpu, "Relay", relay.cpu).plain(),
		compare(fmt.Sprintf("SETUP to CONNECT at half that rate, %.0f calls/s: p99", half), latency, observed.p99, "Relay", relay.p99).atMost(1.25),
		compare("The same: median", latency, observed.p50, "Relay", relay.p50).plain(),
		compare("Flat out with ring capture and metrics", rate, observed.rate, "Both off", bare.rate).atLeast(0.95),
	}, nil
}

// takeTurns gives half the cores to the load and half to each middle, and changes who goes first.
func (b *bench) takeTurns(rate float64, middles ...*middle) error {
	cores := max(runtime.NumCPU()/2, 1)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	for round := range b.rounds {
		for i := range middles {
			m := middles[(round+i)%len(middles)]
			if err := b.callThrough(m, cores, rate); err != nil {
				return fmt.Errorf("%s: %w", m.name, err)
			}
		}
	}
	return nil
}

func (b *bench) callThrough(m *middle, cores int, rate float64) error {
	name := m.name
	if rate > 0 {
		name += "-paced"
	}
	s, err := m.start(name, cores)
	if err != nil {
		return err
	}
	warming, err1 := call(s, 0, b.turn/2) // a new process has yet to touch its memory
	report, err2 := call(s, rate, b.turn)
	cpu := s.stop()
	switch calls := report.Calls; {
	case err1 != nil || err2 != nil:
		return cmp.Or(err1, err2)
	case rate == 0:
		m.rate.add(float64(calls.Completed*callMessages) / report.Seconds)
		m.cpu.add(float64(cpu.Microseconds()) / float64((warming.Calls.Completed+calls.Completed)*callMessages))
	default:
		m.p50.add(calls.Latency.P50)
		m.p99.add(calls.Latency.P99)
	}
	return nil
}

func call(s *server, rate float64, duration time.Duration) (load.Report, error) {
	answerer := connectTo("answerer", s.East)
	report, err := load.Run(context.Background(), load.Config{
		Caller: connectTo("caller", s.West), Answerer: &answerer, From: west, To: east, Users: 100_000,
		Calls: load.Plan{Count: load.Unlimited, Rate: rate}, Duration: duration, CRV: anfisiss.CRVMedium,
	})
	if calls := report.Calls; err == nil && (calls.Lost > 0 || report.Messages != 2*callMessages*calls.Completed) {
		err = fmt.Errorf("%d calls took %d messages, and these were lost: %v", calls.Completed, report.Messages, calls.Causes)
	}
	return report, err
}
