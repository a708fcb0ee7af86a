package interop

import (
	"bytes"
	"context"
	"io"
	"sync"
	"time"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/ssbridge/standard"
)

// patience bounds every wait for the daemon. Only a failing test waits that long.
const patience = 20 * time.Second

// live is the daemon, with real sockets, a real store and the real clock.
type live struct {
	w       *world
	config  *conf.Config
	far     farEnd
	mended  bool // the link is to be up whenever the daemon runs
	outputs chan output

	// While the daemon runs.
	daemon  *daemon.Daemon
	client  *client.Client
	home    *client.Home
	reading sync.WaitGroup
}

// farEnd is the PBX's end of the daemon's link.
type farEnd interface {
	connect(up bool)
	send(message []byte)
}

func newLive(w *world) *live {
	g := &live{w: w, mended: true, outputs: make(chan output, 4096)}
	if w.rig == iuaRig {
		far, address := startSignallingGateway(g)
		g.far, g.config = far, w.config(address)
	} else {
		g.far, g.config = &adapter{g: g}, w.config(`listen: "tcp://127.0.0.1:0"`)
	}
	w.t.Cleanup(func() {
		if g.daemon != nil {
			g.stop()
		}
	})
	g.run(true)
	return g
}

func (g *live) run(on bool) {
	ctx, cancel := context.WithTimeout(g.w.t.Context(), patience)
	defer cancel()
	if !on {
		capture, err := g.client.Capture(ctx, 0)
		g.w.must(err)
		defer capture.Close()
		file, err := io.ReadAll(capture)
		g.w.must(err)
		g.w.captures = append(g.w.captures, file...)
		g.stop()
		return
	}
	var err error
	g.daemon, err = daemon.Start(g.config, daemon.Options{})
	g.w.must(err)
	g.client, err = client.New(client.Config{URL: g.daemon.URL()})
	g.w.must(err)
	home, err := g.client.Home(ctx)
	g.w.must(err)
	g.home = home
	g.reading.Go(func() {
		for text, err := home.ReceiveJSON(context.Background()); err == nil; text, err = home.ReceiveJSON(context.Background()) {
			if !bytes.Contains(text, []byte(`"standing"`)) { // which only collect asks for
				g.outputs <- output{home: text}
			}
		}
	})
	g.connect(g.mended)
}

// stop ends the daemon as a crash would: its peers hear nothing.
func (g *live) stop() {
	g.far.connect(false)
	if g.home != nil {
		g.home.Close()
		g.client.Close()
	}
	if e, err := g.daemon.Engine(); err == nil {
		check(g.w.t, e.Stop())
	}
	_ = g.daemon.Close() // it stops the engine once more
	g.reading.Wait()
	g.daemon, g.home = nil, nil
}

func (g *live) connect(up bool) {
	if g.mended = up; g.daemon != nil {
		g.far.connect(up)
		g.await("the link to change", func() bool { return g.linkIsUp() == up })
	}
}

func (g *live) linkIsUp() (up bool) {
	e, err := g.daemon.Engine()
	g.w.must(err)
	g.w.must(e.View(func(core *standard.Gateway) { up = core.Links()[0].Up }))
	return up
}

func (g *live) await(what string, so func() bool) {
	for deadline, poll := time.After(patience), time.Tick(time.Millisecond); !so(); {
		select {
		case <-poll:
		case <-deadline:
			g.w.fail("waited in vain for %s", what)
		}
	}
}

func (g *live) send(message []byte) {
	if g.daemon != nil && g.mended {
		g.far.send(message)
	}
}

func (g *live) tell(text string) { g.w.must(g.home.SendJSON(g.w.t.Context(), []byte(text))) }

// A STATUS ENQUIRY about a call that nobody has is answered after all that came before it.
var (
	probe       = []byte{0x08, 0x02, 0x7F, 0xFF, 0x75}
	probeAnswer = []byte{0x08, 0x02, 0xFF, 0xFF, 0x7D}
)

func (g *live) collect(wait bool) (outputs []output) {
	gather := func(last func(output) bool) bool {
		for deadline := time.After(patience); ; {
			select {
			case out := <-g.outputs:
				if last(out) {
					return true
				}
				outputs = append(outputs, out)
			case <-deadline:
				return false
			}
		}
	}
	flushHome := func() bool {
		g.tell(`{"event":"list"}`)
		return gather(func(out output) bool { return bytes.Contains(out.home, []byte(`"listed"`)) })
	}
	flushLink := func() bool {
		g.send(probe)
		return !g.mended || gather(func(out output) bool { return bytes.HasPrefix(out.message, probeAnswer) })
	}
	switch {
	case g.daemon == nil:
	case wait:
		gather(func(out output) bool { outputs = append(outputs, out); return true })
	case !flushHome() || !flushLink() || !flushHome():
		g.w.fail("the daemon does not answer")
	}
	return outputs
}

func (g *live) restartLink() {
	_, err := g.client.Command(g.w.t.Context(), client.Restart, "pbx")
	g.w.must(err)
}

func (g *live) holds() (calls, requests int) {
	link, counts := g.daemon.Link("pbx"), g.daemon.Status().CCBS
	return link.Calls + link.Connections, counts.QueueA + counts.QueueB
}
