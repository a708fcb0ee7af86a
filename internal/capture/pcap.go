package capture

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"
)

// maxBlock bounds a packet, and any pcapng block that is not skipped. Files are read through a buffer of that size.
const maxBlock = 1 << 20

// packet is one frame of a capture file. Its data is valid until the next is read.
type packet struct {
	time    time.Time
	link    linkType
	channel *channel // nil unless the file is ours
	dir     Direction
	data    []byte
}

// container is a file format. At the end next returns io.EOF, or io.ErrUnexpectedEOF inside a packet.
type container interface {
	next(*packet) error
}

// take consumes n octets without copying them.
func take(in *bufio.Reader, n int) ([]byte, error) {
	b, err := in.Peek(n)
	if err != nil {
		return nil, unexpected(err)
	}
	_, err = in.Discard(n)
	return b, err
}

func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

type pcapFile struct {
	in        *bufio.Reader
	order     binary.ByteOrder
	tick      time.Duration
	headerLen int
	link      linkType
}

// pcapFormat returns nil unless magic starts a pcap file.
func pcapFormat(magic []byte) *pcapFile {
	for _, order := range []binary.ByteOrder{le, be} {
		switch order.Uint32(magic) {
		case 0xa1b2c3d4:
			return &pcapFile{order: order, tick: time.Microsecond, headerLen: 16}
		case 0xa1b23c4d:
			return &pcapFile{order: order, tick: time.Nanosecond, headerLen: 16}
		case 0xa1b2cd34: // the "modified" format of some routers
			return &pcapFile{order: order, tick: time.Microsecond, headerLen: 24}
		}
	}
	return nil
}

func (f *pcapFile) next(p *packet) error {
	if _, err := f.in.Peek(1); err != nil {
		return err
	}
	h, err := take(f.in, f.headerLen)
	if err != nil {
		return err
	}
	*p = packet{link: f.link, time: time.Unix(int64(f.order.Uint32(h)), int64(f.order.Uint32(h[4:]))*int64(f.tick))}
	n := f.order.Uint32(h[8:])
	if n > maxBlock {
		return fmt.Errorf("a packet claims %d octets; the limit is %d", n, maxBlock)
	}
	p.data, err = take(f.in, int(n))
	return err
}
