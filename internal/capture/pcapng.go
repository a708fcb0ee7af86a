package capture

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/bits"
	"time"
)

const (
	blockSection        = 0x0a0d0d0a
	blockInterface      = 1
	blockOldPacket      = 2
	blockSimplePacket   = 3
	blockEnhancedPacket = 6
	byteOrderMagic      = 0x1a2b3c4d

	optionEnd         = 0
	optionName        = 2 // of an interface
	optionFlags       = 2 // of a packet
	optionDescription = 3
	optionApplication = 4
	optionResolution  = 9
	optionTimeOffset  = 14

	maxInterfaces = 4096 // in one section
)

type pcapngFile struct {
	in         *bufio.Reader
	order      binary.ByteOrder
	interfaces []pcapngInterface
}

type pcapngInterface struct {
	link      linkType
	snapLen   uint32
	perSecond uint64
	offset    int64
	channel   *channel
}

func (f *pcapngFile) next(p *packet) error {
	for {
		kind, body, err := f.block()
		if err != nil {
			return err
		}
		switch kind {
		case blockSection:
			f.interfaces = f.interfaces[:0]
		case blockInterface:
			if err := f.addInterface(body); err != nil {
				return err
			}
		case blockEnhancedPacket, blockOldPacket:
			return f.timedPacket(p, kind, body)
		case blockSimplePacket:
			return f.simplePacket(p, body)
		}
	}
}

// block returns the next block. One of no use here is skipped, whatever its size, and has no body.
func (f *pcapngFile) block() (kind uint32, body []byte, err error) {
	if _, err := f.in.Peek(1); err != nil {
		return 0, nil, err
	}
	h, err := f.in.Peek(12)
	if err != nil {
		return 0, nil, unexpected(err)
	}
	if kind = f.order.Uint32(h); kind == blockSection {
		switch {
		case le.Uint32(h[8:]) == byteOrderMagic:
			f.order = le
		case be.Uint32(h[8:]) == byteOrderMagic:
			f.order = be
		default:
			return 0, nil, errors.New("a section header has no byte-order mark")
		}
	}
	n := f.order.Uint32(h[4:])
	if n < 12 || n%4 != 0 || n > math.MaxInt32 {
		return 0, nil, fmt.Errorf("a block has the impossible length %d", n)
	}
	switch kind {
	case blockInterface, blockOldPacket, blockSimplePacket, blockEnhancedPacket:
	default:
		_, err := f.in.Discard(int(n))
		return kind, nil, unexpected(err)
	}
	if n > maxBlock {
		return 0, nil, fmt.Errorf("a block claims %d octets; the limit is %d", n, maxBlock)
	}
	b, err := take(f.in, int(n))
	if err != nil {
		return 0, nil, err
	}
	if f.order.Uint32(b[n-4:]) != n {
		return 0, nil, errors.New("a block's two lengths differ")
	}
	return kind, b[8 : n-4], nil
}

func (f *pcapngFile) options(b []byte) iter.Seq2[uint16, []byte] {
	return func(yield func(uint16, []byte) bool) {
		for len(b) >= 4 {
			code, end := f.order.Uint16(b), 4+int(f.order.Uint16(b[2:]))
			if code == optionEnd || end > len(b) || !yield(code, b[4:end]) {
				return
			}
			b = b[min(padded(end), len(b)):]
		}
	}
}

func (f *pcapngFile) addInterface(b []byte) error {
	if len(b) < 8 {
		return errors.New("an interface block is too short")
	}
	if len(f.interfaces) == maxInterfaces {
		return fmt.Errorf("a section has more than %d interfaces", maxInterfaces)
	}
	in := pcapngInterface{link: linkType(f.order.Uint16(b)), snapLen: f.order.Uint32(b[4:]), perSecond: 1e6}
	for code, v := range f.options(b[8:]) {
		switch {
		case code == optionDescription:
			in.channel = parseChannel(string(v))
		case code == optionTimeOffset && len(v) == 8:
			in.offset = int64(f.order.Uint64(v))
		case code == optionResolution && len(v) == 1:
			switch exponent := v[0] & 0x7f; {
			case v[0] >= 0x80 && exponent < 64:
				in.perSecond = 1 << exponent
			case v[0] < 20:
				in.perSecond = uint64(math.Pow10(int(exponent)))
			default:
				return fmt.Errorf("an interface has the impossible time resolution %#x", v[0])
			}
		}
	}
	f.interfaces = append(f.interfaces, in)
	return nil
}

func (f *pcapngFile) timedPacket(p *packet, kind uint32, b []byte) error {
	if len(b) < 20 || uint64(f.order.Uint32(b[12:])) > uint64(len(b)-20) {
		return errors.New("a packet is longer than its block")
	}
	id := f.order.Uint32(b)
	if kind == blockOldPacket {
		id = uint32(f.order.Uint16(b))
	}
	if id >= uint32(len(f.interfaces)) {
		return fmt.Errorf("a packet names interface %d, which is not described", id)
	}
	in := &f.interfaces[id]
	ticks := uint64(f.order.Uint32(b[4:]))<<32 | uint64(f.order.Uint32(b[8:]))
	high, low := bits.Mul64(ticks%in.perSecond, 1e9)
	nanos, _ := bits.Div64(high, low, in.perSecond)
	end := 20 + int(f.order.Uint32(b[12:]))
	*p = packet{time: time.Unix(int64(ticks/in.perSecond)+in.offset, int64(nanos)), link: in.link, channel: in.channel, data: b[20:end]}
	for code, v := range f.options(b[padded(end):]) {
		if code == optionFlags && len(v) == 4 {
			p.dir = Direction(f.order.Uint32(v) & 3 % 3)
		}
	}
	return nil
}

func (f *pcapngFile) simplePacket(p *packet, b []byte) error {
	if len(b) < 4 || len(f.interfaces) == 0 {
		return errors.New("a simple packet block is too short or has no interface")
	}
	in := &f.interfaces[0]
	n := min(f.order.Uint32(b), uint32(len(b)-4))
	if in.snapLen != 0 {
		n = min(n, in.snapLen)
	}
	*p = packet{time: time.Unix(0, 0), link: in.link, data: b[4 : 4+n]}
	return nil
}
