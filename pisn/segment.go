package pisn

import (
	"errors"
	"fmt"
	"time"
)

// The limits of message segmentation (Q.931 annex H).
const (
	// MaxFrame is the longest message that a D-channel carries whole (N201).
	MaxFrame = 260
	// MaxSegments is the most segments of one message.
	MaxSegments = 8
	// SegmentTimeout is how long the next segment is awaited (T314).
	SegmentTimeout = 4 * time.Second
)

const (
	firstSegment  = 0x80
	segmentIESize = 4
)

// ErrSegment reports that a segmented message was given up.
var ErrSegment = errors.New("segmented message discarded")

// Split passes a message to send: whole if it fits [MaxFrame], and else as
// SEGMENT messages, each built in scratch and valid only during its call. If
// [MaxSegments] do not hold it, nothing is sent and the error is [ErrTooLong].
func Split(scratch, message []byte, send func(frame []byte)) error {
	if len(message) <= MaxFrame {
		send(message)
		return nil
	}
	ref, t, body, err := DecodeHeader(message)
	if err != nil {
		return err
	}
	room := MaxFrame - (len(message) - len(body)) - segmentIESize
	count := (len(body) + room - 1) / room
	if count > MaxSegments {
		return fmt.Errorf("%v of %d octets: %w for %d segments", t, len(message), ErrTooLong, MaxSegments)
	}
	for i := range count {
		scratch = appendHeader(scratch[:0], ref, MsgSegment)
		scratch = append(scratch, byte(IESegmentedMessage), 2, flag(i == 0, firstSegment)|byte(count-1-i), byte(t))
		scratch = append(scratch, body[i*room:min((i+1)*room, len(body))]...)
		send(scratch)
	}
	return nil
}

// Reassembler joins the segments that arrive on one link. It holds one message
// at a time, of at most [MaxSegments] frames of [MaxFrame] octets. The zero value
// is ready for use.
type Reassembler struct {
	buf       []byte
	ref       CallRef
	t         MessageType
	remaining uint8
	deadline  time.Time
}

// Add takes every frame received. It returns a message once it is whole, valid
// until the next call, and nil while segments are awaited. A frame that is no
// SEGMENT is returned as it is.
//
// The error wraps [ErrSegment] and says what was discarded. It may come together
// with a message, which is then still to be handled.
func (r *Reassembler) Add(now time.Time, frame []byte) (message []byte, err error) {
	ref, t, body, headerErr := DecodeHeader(frame)
	if headerErr != nil || t != MsgSegment {
		return frame, r.abandon("another message came between its segments")
	}
	if len(frame) > MaxFrame || len(body) < segmentIESize || body[0] != byte(IESegmentedMessage) || body[1] != 2 {
		r.remaining = 0
		return nil, fmt.Errorf("%w: a segment exceeds %d octets or lacks its segmented message element", ErrSegment, MaxFrame)
	}
	remaining, t := body[2]&^firstSegment, MessageType(body[3]&^last)
	switch {
	case body[2]&firstSegment != 0 && remaining < MaxSegments && t != MsgSegment:
		err = r.abandon("another began before its end")
		r.buf, r.ref, r.t = appendHeader(r.buf[:0], ref, t), ref, t
	case body[2]&firstSegment != 0 || remaining+1 != r.remaining || ref != r.ref || t != r.t:
		r.remaining = 0
		return nil, fmt.Errorf("%w: a segment of %v is out of sequence, or one of more than %d", ErrSegment, t, MaxSegments)
	case now.After(r.deadline):
		return nil, r.abandon("T314 expired")
	}
	r.buf, r.remaining, r.deadline = append(r.buf, body[segmentIESize:]...), remaining, now.Add(SegmentTimeout)
	if remaining > 0 {
		return nil, err
	}
	return r.buf, err
}

// abandon drops the message in progress, if any.
func (r *Reassembler) abandon(reason string) error {
	if r.remaining == 0 {
		return nil
	}
	r.remaining = 0
	return fmt.Errorf("%w: %v: %s", ErrSegment, r.t, reason)
}
