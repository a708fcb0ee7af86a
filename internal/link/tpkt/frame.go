package tpkt

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/isigw/isigw/internal/link/transport"
)

// RFC 1006 clause 6: version, a reserved octet, and a length that includes this header.
const (
	version    = 3
	headerSize = 4
)

var errCutShort = errors.New("the peer closed the connection inside a TPKT frame")

func appendFrame(b, message []byte) []byte {
	b = append(b, version, 0)
	b = binary.BigEndian.AppendUint16(b, uint16(headerSize+len(message)))
	return append(b, message...)
}

// frameReader cuts a byte stream into frames without copying them.
type frameReader struct{ in *bufio.Reader }

func newFrameReader(r io.Reader) frameReader {
	return frameReader{bufio.NewReaderSize(r, 64<<10)}
}

// next returns the contents of a frame, which may be empty, valid until the next call.
func (r frameReader) next() ([]byte, error) {
	frame, err := r.look()
	if err != nil {
		return nil, err
	}
	_, err = r.in.Discard(len(frame))
	return slices.Clip(frame[headerSize:]), err
}

// look returns the next frame with its header, and leaves it unread.
func (r frameReader) look() ([]byte, error) {
	header, err := r.peek(headerSize)
	if err != nil {
		return nil, err
	}
	size := int(binary.BigEndian.Uint16(header[2:]))
	switch {
	case header[0] != version:
		return nil, fmt.Errorf("the peer does not speak TPKT: a frame starts with % X, not 03", header)
	case size < headerSize:
		return nil, fmt.Errorf("TPKT length %d is shorter than its header", size)
	case size > headerSize+transport.MaxMessage:
		return nil, transport.ErrTooLong
	}
	return r.peek(size)
}

func (r frameReader) peek(n int) ([]byte, error) {
	b, err := r.in.Peek(n)
	if len(b) > 0 && errors.Is(err, io.EOF) {
		return nil, errCutShort
	}
	return b, err
}
