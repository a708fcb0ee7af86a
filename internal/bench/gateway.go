package main

import (
	"io"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/logging"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/load"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ccbs"
)

// Calls go from west to east.
var (
	west = load.Network{First: isi.NewITSI(isi.NewMNI(262, 1001), 1), Number: "2621"}
	east = load.Network{First: isi.NewITSI(isi.NewMNI(244, 9), 1), Number: "2449"}
)

// Parts of configurations.
const (
	anyPort     = "sctp+udp://127.0.0.1:0"
	transitNode = `node: {mni: 240-5, number: "2405"}` + "\n"
	eastNode    = `node: {mni: 244-9, number: "2449"}
subscribers: [{first: 244-9-1, last: 244-9-16000000, ccbs: true, crt: {default: low, min: none, max: total}}]
`
	toWest = `swmis: [{mni: 262-1001, number: "2621"}], limits: {setup_rate: 1000000, calls: 15000}`
	toEast = `swmis: [{mni: 244-9, number: "2449"}], limits: {calls: 15000}`

	transitGateway = transitNode + `links: [{name: west, listen: "` + anyPort + `", ` + toWest + `}, {name: east, listen: "` + anyPort + `", ` + toEast + "}]\n"
	eastGateway    = eastNode + `links: [{name: west, listen: "` + anyPort + `", ` + toWest + "}]\n"
)

// defaultRing is also held, unused, by a relay and by a gateway without capture. A larger
// heap is collected less often, which would otherwise count in favour of the ring.
const defaultRing = capture.DefaultRingSize

// started is the first answer of a gateway, a relay or a reader.
type started struct {
	API, West, East string
	Took            time.Duration
	Records         int
}

// vitals is every later answer of a gateway.
type vitals struct {
	Heap, Goroutines, Descriptors int
	Census                        ssbridge.Census
	CCBS                          ccbs.Counts
	LinkUps                       uint64
}

type server struct {
	*process
	started
}

func (b *bench) serve(as role, name string, cores int, argument string) (*server, error) {
	p, err := b.spawn(as, name, cores)
	if err != nil {
		return nil, err
	}
	s, err := ask[started](p, argument)
	if err != nil {
		p.stop()
		return nil, err
	}
	return &server{p, s}, nil
}

// startGateway starts a daemon. One that has the name of an earlier one has its store.
func (b *bench) startGateway(name string, cores int, config string) (*server, error) {
	file := filepath.Join(b.folder, name, "gateway.yaml")
	if err := os.MkdirAll(filepath.Dir(file), 0o700); err != nil {
		return nil, err
	}
	if err := os.WriteFile(file, []byte(config+`api: {listen: "127.0.0.1:0"}`), 0o600); err != nil {
		return nil, err
	}
	return b.serve("gateway", name, cores, file)
}

func (b *bench) storeOf(gateway string) string { return filepath.Join(b.folder, gateway, "state") }

func playGateway(parent pipe) error {
	var file string
	if err := parent.Decode(&file); err != nil {
		return err
	}
	began := time.Now()
	config, err := conf.Load(file)
	if err != nil {
		return err
	}
	defer runtime.KeepAlive(make([]byte, max(defaultRing-config.Capture.Ring, 0)))
	log := logging.NewOutput(io.Discard, false, false)
	defer log.Close()
	d, err := daemon.Start(config, daemon.Options{Log: log})
	if err != nil {
		return err
	}
	defer d.Close()
	err = parent.Encode(started{d.URL(), d.Link("west").URL, d.Link("east").URL, time.Since(began), d.Status().Store.Restored})
	for err == nil {
		if err = parent.Decode(new(struct{})); err == nil {
			descriptors, _ := os.ReadDir("/dev/fd") // Windows has none
			status := d.Status()
			err = parent.Encode(vitals{liveHeap(), runtime.NumGoroutine(), len(descriptors), status.Census, status.CCBS, d.Link("west").Ups + d.Link("east").Ups})
		}
	}
	return err
}

func connectTo(name, url string) link.Config { return link.Config{Name: name, Connect: []string{url}} }
