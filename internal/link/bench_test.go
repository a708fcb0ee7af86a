package link_test

import (
	"testing"

	"github.com/isigw/isigw/internal/link/linktest"
	"github.com/isigw/isigw/internal/testenv"
)

// echoes joins two links and returns a function that has count messages of 60 octets
// echoed, with inFlight of them under way at a time.
func (k kind) echoes(t testing.TB, inFlight int) func(count int) {
	sc, cc := k.configs(t, "127.0.0.1")
	message, rounds, done := numbered(1, 60), make(chan int, 1), make(chan struct{})
	var toSend, toReceive int
	server := linktest.StartFunc(t, sc, linktest.Echo)
	cc.Connect = []string{server.URL()}
	client := linktest.StartFunc(t, cc, func(e *linktest.End, echo []byte) {
		if toReceive == 0 {
			toReceive = <-rounds
			toSend = toReceive - inFlight
		}
		if toSend--; toSend >= 0 {
			linktest.Echo(e, echo)
		}
		if toReceive--; toReceive == 0 {
			done <- struct{}{}
		}
	})
	server.WaitUp()
	client.WaitUp()
	return func(count int) {
		rounds <- count
		for range min(count, inFlight) {
			client.MustSend(message)
		}
		select {
		case <-done:
		case reason := <-client.Downs:
			t.Fatal(reason)
		}
	}
}

// One operation is one message there and back, so its allocations are those of two
// messages, each sent and received.
func benchmarkEcho(b *testing.B, inFlight int) {
	for _, k := range portableKinds {
		b.Run(string(k), func(b *testing.B) {
			echo := k.echoes(b, inFlight)
			echo(1000)
			b.ReportAllocs()
			b.ResetTimer()
			echo(b.N)
			b.StopTimer()
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "echoes/s")
		})
	}
}

func BenchmarkThroughput(b *testing.B) { benchmarkEcho(b, 128) }
func BenchmarkRoundTrip(b *testing.B)  { benchmarkEcho(b, 1) }
func BenchmarkBacklog(b *testing.B)    { benchmarkEcho(b, 10000) }

func TestTCPMessagesAllocateNothing(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector allocates")
	}
	const count = 1000
	echo := kind("tcp").echoes(t, 1)
	// The runtime's own caches may grow by a few objects; one for each message would show.
	if allocations := testing.AllocsPerRun(3, func() { echo(count) }); allocations > count/10 {
		t.Errorf("%v allocations for %d echoes", allocations, count)
	}
}
