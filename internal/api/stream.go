package api

import (
	"net/http"
	"reflect"
	"time"
)

// stream is an answer that is written bit by bit. A reader that stalls loses its connection.
type stream struct {
	writer  http.ResponseWriter
	control *http.ResponseController
	media   string
	begun   bool
}

// streamChunk bounds one write, so that the time limit asks only for a slow pace.
const streamChunk = 256 << 10

// streams makes the handler of a route whose reply is long, or has no end. For JSON lines,
// line is the type of each.
func streams(media string, line reflect.Type, f func(*request, *stream) error) handler {
	return handler{media: media, reply: line, long: true, serve: func(r *request) error {
		select {
		case r.server.streams <- struct{}{}:
			defer func() { <-r.server.streams }()
		default:
			return failf(http.StatusTooManyRequests, "%d traces, captures, backups and searches are running already", maxStreams)
		}
		s := &stream{writer: r.writer, control: http.NewResponseController(r.writer), media: media}
		err := f(r, s)
		if err != nil && s.begun {
			panic(http.ErrAbortHandler) // the only way left to say that the answer is not whole
		}
		s.extend()
		if err == nil {
			s.begin()
		}
		return err
	}}
}

func (s *stream) begin() {
	if !s.begun {
		s.begun = true
		s.writer.Header().Set("Content-Type", s.media)
	}
}

func (s *stream) extend() { _ = s.control.SetWriteDeadline(time.Now().Add(requestTimeout)) }

func (s *stream) Write(p []byte) (written int, err error) {
	for s.begin(); written < len(p) && err == nil; {
		s.extend()
		var n int
		n, err = s.writer.Write(p[written:min(len(p), written+streamChunk)])
		written += n
	}
	return written, err
}

// flush sends what has been written, or else the header, which tells the caller that the stream is live.
func (s *stream) flush() error {
	s.begin()
	s.extend()
	return s.control.Flush()
}

// Gap is a line of a live stream that stands for what its reader was too slow to get.
type Gap struct {
	Lost uint64 `json:"lost"`
}
