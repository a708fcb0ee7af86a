package main

import (
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/daemontest"
)

// BenchmarkImportBesideCalls imports rows in random order into an empty store,
// and meanwhile times one call after another from its set-up to its answer.
func BenchmarkImportBesideCalls(b *testing.B) {
	for _, rows := range []int{250_000, 1_000_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			var file strings.Builder
			file.WriteString("identity,default,min,max,ccbs,ic\n")
			for _, ssi := range rand.New(rand.NewPCG(1, 0)).Perm(rows) {
				fmt.Fprintf(&file, "262-1001-%d,low,none,medium,yes,no\n", ssi+1)
			}
			var took []time.Duration
			for b.Loop() {
				g := daemontest.Start(b, fleetGateway, daemon.Options{})
				home, code := g.Home(), make(chan int, 1)
				go func() {
					code <- execute(b.Context(), []string{"subscribers", "import", "-", "--api", g.URL()}, strings.NewReader(file.String()), io.Discard, io.Discard)
				}()
				for len(code) == 0 {
					start, handle := time.Now(), fmt.Sprint("a", len(took))
					home.Call(home, handle, "262-1001-1001", "262-1001-1002", 0)
					took = append(took, time.Since(start))
					home.HangUp(handle, "user-request")
					time.Sleep(time.Millisecond)
				}
				if <-code != 0 {
					b.Fatal("the import has failed")
				}
			}
			slices.Sort(took)
			b.ReportMetric(float64(len(took))/float64(b.N), "calls/op")
			for name, share := range map[string]float64{"median": 0.5, "p99": 0.99, "max": 1} {
				b.ReportMetric(took[int(share*float64(len(took)-1))].Seconds()*1000, name+"-ms/call")
			}
		})
	}
}
