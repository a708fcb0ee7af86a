package tpkt

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"
)

// Without TLS a peer and a health check begin alike. So a connection that would replace another
// must first send a frame. It is sent an empty one, which our own connecting end answers.

var errNoFrame = errors.New("the link is in use, and the new connection sent no TPKT frame")

// challenge returns once c has sent a frame, which is left unread, or the present connection has ended.
func (c *conn) challenge(ctx context.Context, present *conn) error {
	if err := c.Write(0, [][]byte{nil}); err != nil {
		return fmt.Errorf("%w: %w", errNoFrame, err)
	}
	waiting, interrupt := context.WithCancel(ctx)
	defer context.AfterFunc(present.open, interrupt)()
	interrupted := make(chan struct{})
	context.AfterFunc(waiting, func() {
		_ = c.tcp.SetReadDeadline(time.Now()) // it fails only if the read does
		close(interrupted)
	})
	_, err := c.frames.look()
	interrupt()
	<-interrupted
	switch silent := errors.Is(err, os.ErrDeadlineExceeded); {
	case err == nil, silent && present.open.Err() != nil:
		return c.tcp.SetReadDeadline(time.Time{})
	case silent:
		return errNoFrame
	}
	return fmt.Errorf("%w: %w", errNoFrame, explain(err))
}

// answerChallenge leaves errors to the reader and the writer, which meet them too.
func (c *conn) answerChallenge() { _, _ = c.tcp.Write(appendFrame(nil, nil)) }
