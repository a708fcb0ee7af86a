package capture

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"net/netip"

	"github.com/isigw/isigw/internal/capture/recent"
)

// What a Reader remembers. These bound its memory, whatever the file's size.
const (
	maxFlows      = 8192     // links, SCTP directions and TCP directions, each
	maxSeenChunks = 1 << 16  // DATA chunks among which a retransmission is recognised
	maxHeld       = 16 << 20 // octets awaiting reassembly, for IP, SCTP and TCP each
	pieceOverhead = 128      // what holding a piece costs beyond its octets
)

// ErrNotCapture is the error for input in no known capture format.
var ErrNotCapture = errors.New("not a pcap or pcapng file")

var gzipMagic = []byte{0x1f, 0x8b}

// Reader finds the Records in a pcap or pcapng stream, which may be gzipped.
type Reader struct {
	file     container
	packet   packet
	ready    []Record // found in the last packet
	taken    int
	err      error
	contents Contents

	paths *recent.Map[path, *route]
	ip    ipFragments
	sctp  sctpState
	tcp   tcpState
}

// path is one direction between two transport addresses.
type path struct{ from, to netip.AddrPort }

// route is what a path is called in Records.
type route struct {
	node, link, peer string
	dir              Direction
}

// IsCapture tells whether the first four octets of a stream look like something for NewReader.
func IsCapture(start []byte) bool {
	return len(start) >= 4 && (bytes.HasPrefix(start, gzipMagic) || le.Uint32(start) == blockSection || pcapFormat(start) != nil)
}

// NewReader starts on a capture.
func NewReader(from io.Reader) (*Reader, error) {
	in := bufio.NewReaderSize(from, maxBlock)
	if start, _ := in.Peek(2); bytes.Equal(start, gzipMagic) {
		unzipped, err := gzip.NewReader(in)
		if err != nil {
			return nil, fmt.Errorf("gzip: %w", err)
		}
		in = bufio.NewReaderSize(unzipped, maxBlock)
	}
	magic, err := in.Peek(4)
	if errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%w: it has only %d octets", ErrNotCapture, len(magic))
	} else if err != nil {
		return nil, err
	}
	r := &Reader{paths: recent.New[path, *route](2 * maxFlows), sctp: newSCTPState()}
	if le.Uint32(magic) == blockSection {
		r.file = &pcapngFile{in: in, order: le}
		return r, nil
	}
	f := pcapFormat(magic)
	if f == nil {
		return nil, fmt.Errorf("%w: it starts with % x", ErrNotCapture, magic)
	}
	header, err := take(in, 24)
	if err != nil {
		return nil, fmt.Errorf("pcap header: %w", err)
	}
	f.in, f.link = in, linkType(f.order.Uint32(header[20:]))
	r.file = f
	return r, nil
}

// ReadAll returns every Record of a capture, each with its own data.
func ReadAll(from io.Reader) ([]Record, error) {
	r, err := NewReader(from)
	if err != nil {
		return nil, err
	}
	var all []Record
	for {
		rec, err := r.Next()
		if errors.Is(err, io.EOF) {
			return all, nil
		} else if err != nil {
			return all, err
		}
		all = append(all, rec.Clone())
	}
}

// Next returns the next Record, whose data is valid until the next call. At the end it returns io.EOF,
// also when the file was cut short, which Contents then tells.
func (r *Reader) Next() (Record, error) {
	for r.taken == len(r.ready) {
		if r.err != nil {
			return Record{}, r.err
		}
		r.ready, r.taken = r.ready[:0], 0
		if err := r.file.next(&r.packet); err != nil {
			r.finish(err)
			continue
		}
		r.contents.Packets++
		r.readLinkLayer(r.packet.link, r.packet.data)
	}
	r.taken++
	return r.ready[r.taken-1], nil
}

// Contents describes what has been read so far.
func (r *Reader) Contents() Contents { return r.contents }

func (r *Reader) finish(err error) {
	r.flushTCP()
	r.contents.Incomplete += len(r.sctp.fragments) + len(r.ip.datagrams)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		r.contents.CutShort, r.err = true, io.EOF
	case errors.Is(err, io.EOF):
		r.err = io.EOF
	default:
		r.err = fmt.Errorf("the capture is damaged after packet %d: %w", r.contents.Packets, err)
	}
}

func (r *Reader) emit(via *route, kind Kind, data []byte, truncated bool) {
	p := &r.packet
	rec := Record{Time: p.time, Kind: kind, Data: data[:len(data):len(data)], Frame: r.contents.Packets, Truncated: truncated}
	if c := p.channel; c != nil {
		rec.Node, rec.Link, rec.Peer, rec.Dir = c.node, c.link, c.peer, p.dir
	} else {
		rec.Node, rec.Link, rec.Peer, rec.Dir = via.node, via.link, via.peer, via.dir
	}
	r.contents.Records++
	r.ready = append(r.ready, rec)
}

// routeOf names a path. Hosts are named without ports, so that a transit node is the same on both its links,
// unless only the ports tell the two ends apart.
func (r *Reader) routeOf(p path) *route {
	if known, ok := r.paths.Get(p); ok {
		return known
	}
	via := &route{p.from.Addr().String(), p.from.String() + "-" + p.to.String(), p.to.Addr().String(), Out}
	if via.node == via.peer {
		via.node, via.peer = p.from.String(), p.to.String()
	}
	r.name(p, via)
	return via
}

// name gives a path its route, and the opposite path the opposite route.
func (r *Reader) name(p path, via *route) {
	back := *via
	back.dir = In + Out - via.dir
	r.paths.Put(path{p.to, p.from}, &back)
	r.paths.Put(p, via)
}

// looksLikeQ931 is the test for data whose carrier does not say what it is.
func looksLikeQ931(b []byte) bool {
	if len(b) < 3 || b[0] != 0x08 || b[1] > 2 || len(b) < 3+int(b[1]) {
		return false
	}
	const messageTypes = "\x01\x02\x03\x05\x07\x0d\x0f\x20\x45\x46\x4d\x4e\x5a\x60\x62\x64\x6e\x75\x79\x7b\x7d"
	return bytes.IndexByte([]byte(messageTypes), b[2+b[1]]) >= 0
}
