package interop

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"sync"

	"github.com/isigw/isigw/internal/link/iua"
	"github.com/isigw/isigw/internal/link/iua/sgsim"
)

// adapter puts the D channel on a tcp:// link, in the frames of RFC 1006.
type adapter struct {
	g    *live
	conn net.Conn
}

const tpktHeader = 4

func (a *adapter) connect(up bool) {
	if a.conn != nil {
		a.conn.Close()
	}
	if !up {
		return
	}
	conn, err := net.Dial("tcp", strings.TrimPrefix(a.g.daemon.Link("pbx").URL, "tcp://"))
	a.g.w.must(err)
	a.conn = conn
	a.g.reading.Go(func() {
		for {
			message, err := readTPKT(conn)
			if err != nil {
				return
			}
			a.g.outputs <- output{message: message}
		}
	})
}

func (a *adapter) send(message []byte) { a.g.w.must(writeTPKT(a.conn, message)) }

func readTPKT(from io.Reader) ([]byte, error) {
	header := make([]byte, tpktHeader)
	if _, err := io.ReadFull(from, header); err != nil {
		return nil, err
	}
	message := make([]byte, binary.BigEndian.Uint16(header[2:])-tpktHeader)
	_, err := io.ReadFull(from, message)
	return message, err
}

func writeTPKT(to io.Writer, message []byte) error {
	_, err := to.Write(append(binary.BigEndian.AppendUint16([]byte{3, 0}, uint16(tpktHeader+len(message))), message...))
	return err
}

// signallingGateway has the D channel behind it.
type signallingGateway struct {
	*sgsim.Gateway
	g *live
}

const interfaceID = 7

// startSignallingGateway also returns the keys of a link to it.
func startSignallingGateway(g *live) (*signallingGateway, string) {
	sg, url, err := sgsim.Start(sgsim.Config{
		InterfaceID: interfaceID,
		Data:        func(message []byte) { g.outputs <- output{message: bytes.Clone(message)} },
		Trace: func(fromASP bool, message []byte) {
			if fromASP {
				g.w.iua.add(message)
			}
		},
	})
	g.w.must(err)
	g.w.t.Cleanup(sg.Close)
	return &signallingGateway{sg, g}, fmt.Sprintf(
		`connect: %q, framing: iua, interface_id: %d, heartbeat: 50ms, misses: 100, reconnect_max: 10ms, connect_timeout: 1m`, url, interfaceID)
}

func (s *signallingGateway) connect(up bool)     { s.SetLine(up) }
func (s *signallingGateway) send(message []byte) { s.g.w.must(s.Indicate(message)) }

// disturb does something to an IUA link, and returns once the daemon has got over it.
func (g *live) disturb(how string) {
	sg, ups := g.far.(*signallingGateway), g.daemon.Link("pbx").Ups
	answered := func(ask iua.Message, answer iua.Kind) {
		sg.Inject(ask)
		g.await("an answer in IUA", func() bool { return g.w.iua.has(answer) })
		if g.daemon.Link("pbx").Ups != ups || !g.linkIsUp() {
			g.w.fail("the link has gone down")
		}
	}
	switch how {
	case "beats":
		answered(iua.Message{Kind: iua.Heartbeat}.With(iua.TagHeartbeatData, []byte("odd")), iua.HeartbeatAck)
		g.await("the daemon's own heartbeat", func() bool { return g.w.iua.has(iua.Heartbeat) })
		return
	case "babbles":
		answered(iua.Message{Kind: 0x0901}, iua.Error)
		return
	case "is-left":
		g.w.must(g.daemon.Close())
		for _, kind := range []iua.Kind{iua.ASPUp, iua.ASPActive, iua.EstablishRequest, iua.ReleaseRequest, iua.ASPDown} {
			g.await(fmt.Sprint("IUA message ", kind), func() bool { return g.w.iua.has(kind) })
		}
		g.stop()
		g.run(true)
		return
	case "aborts":
		sg.Abort()
	case "resets":
		sg.Inject(iua.Primitive(iua.EstablishIndication, interfaceID))
	case "blocks":
		sg.Inject(iua.ErrorFor(iua.ManagementBlocking))
	case "deactivates":
		sg.Inject(iua.Message{Kind: iua.ASPInactiveAck})
	case "freezes":
		sg.Freeze(true)
		g.await("the link to go down", func() bool { return !g.linkIsUp() })
		sg.Freeze(false)
	default:
		g.w.fail("no such step")
	}
	g.await("the link to come up again", func() bool { return g.daemon.Link("pbx").Ups > ups && g.linkIsUp() })
}

// iuaLog holds the different IUA messages that the daemon has sent, in order.
type iuaLog struct {
	mu       sync.Mutex
	messages [][]byte
}

func (l *iuaLog) add(message []byte) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !slices.ContainsFunc(l.messages, func(known []byte) bool { return bytes.Equal(known, message) }) {
		l.messages = append(l.messages, bytes.Clone(message))
	}
}

func (l *iuaLog) all() [][]byte {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.messages)
}

func (l *iuaLog) has(kind iua.Kind) bool {
	return slices.ContainsFunc(l.all(), func(message []byte) bool {
		m, err := iua.Parse(message)
		return err == nil && m.Kind == kind
	})
}
