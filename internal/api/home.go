package api

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/coder/websocket"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/ssbridge"
)

// defaultPing is how often the home SwMI is pinged. It has twice as long to answer.
const defaultPing = 5 * time.Second

// maxFrame is the longest message that is read to its end and refused. A longer one ends the connection.
const maxFrame = 16 * ssbridge.MaxHomeMessage

// Codes with which the gateway closes the home interface, besides 1001 when it stops.
const (
	CloseReplaced websocket.StatusCode = 4000
	CloseBehind   websocket.StatusCode = 4001
	CloseRevoked  websocket.StatusCode = 4002
)

var errSilent = errors.New("the home SwMI does not answer pings")

func init() {
	register(&route{
		method: http.MethodGet, path: "/v1/home", name: "attachHome", right: conf.RightHome,
		summary: "The home interface: a WebSocket with one JSON object in each message. It replaces an earlier attachment",
		handler: handler{serve: attachHome, long: true},
	})
}

func attachHome(r *request) error {
	e, err := r.server.Gateway.Engine()
	if err != nil {
		return err
	}
	if !strings.EqualFold(r.Header.Get("Upgrade"), "websocket") {
		r.writer.Header().Set("Upgrade", "websocket")
		return failf(http.StatusUpgradeRequired, "the home interface is a WebSocket")
	}
	r.server.running.Add(1) // net/http does not wait for a connection that it has handed over
	defer r.server.running.Done()
	// The attachment is made as the handshake is accepted and before it is answered, so that
	// a home SwMI which has connected is attached.
	var home *engine.Home
	accepting := onUpgrade{r.writer, func() { home, err = e.AttachHome(r.who()) }}
	conn, refused := websocket.Accept(accepting, r.Request, &websocket.AcceptOptions{InsecureSkipVerify: true}) // admit has checked the origin
	switch {
	case refused != nil && home != nil:
		home.Detach(refused)
	case refused != nil:
	case err != nil:
		_ = conn.Close(websocket.StatusGoingAway, err.Error())
	default:
		conn.SetReadLimit(maxFrame)
		(&homeSession{conn, home, cmp.Or(r.server.Ping, defaultPing)}).run(r.Context())
	}
	return nil // Accept has answered
}

type onUpgrade struct {
	http.ResponseWriter
	do func()
}

func (w onUpgrade) WriteHeader(status int) {
	if status == http.StatusSwitchingProtocols {
		w.do()
	}
	w.ResponseWriter.WriteHeader(status)
}

func (w onUpgrade) Unwrap() http.ResponseWriter { return w.ResponseWriter }

type homeSession struct {
	conn *websocket.Conn
	home *engine.Home
	ping time.Duration
}

func (s *homeSession) run(request context.Context) {
	alive, abort := context.WithCancel(context.Background())
	defer abort()
	var workers sync.WaitGroup
	workers.Go(func() { s.home.Detach(s.read(alive)) })
	workers.Go(func() { s.keepPinging(alive) })
	workers.Go(func() { s.home.Detach(s.write()) })
	select {
	case <-s.home.Done():
	case <-request.Done():
		s.home.Detach(context.Cause(request))
	}
	// The writer sends what is left and says why it is over, if the peer lets it.
	defer time.AfterFunc(closeGrace, abort).Stop()
	defer context.AfterFunc(alive, func() { _ = s.conn.CloseNow() })()
	workers.Wait()
	_ = s.conn.CloseNow() // it may be closed already
}

func (s *homeSession) read(alive context.Context) error {
	var message bytes.Buffer
	for {
		_, from, err := s.conn.Reader(alive)
		if err == nil {
			message.Reset()
			_, err = message.ReadFrom(io.LimitReader(from, ssbridge.MaxHomeMessage+1))
		}
		if err == nil && message.Len() > ssbridge.MaxHomeMessage {
			_, err = io.Copy(io.Discard, from)
		}
		switch {
		case websocket.CloseStatus(err) >= 0:
			return fmt.Errorf("the home SwMI has closed the connection, with code %d", websocket.CloseStatus(err))
		case errors.Is(err, io.EOF):
			return errors.New("the home SwMI has dropped the connection")
		case err != nil:
			return err
		}
		s.home.Receive(message.Bytes())
	}
}

func (s *homeSession) write() error {
	for {
		lines, reason := s.home.Next()
		if reason != nil {
			s.close(reason)
			return reason
		}
		for line := range bytes.Lines(lines) {
			if err := s.conn.Write(context.Background(), websocket.MessageText, line[:len(line)-1]); err != nil {
				return err
			}
		}
	}
}

func (s *homeSession) close(reason error) {
	for known, code := range map[error]websocket.StatusCode{
		engine.ErrStopped: websocket.StatusGoingAway, engine.ErrReplaced: CloseReplaced,
		engine.ErrBehind: CloseBehind, errRevoked: CloseRevoked,
	} {
		if errors.Is(reason, known) {
			_ = s.conn.Close(code, known.Error()) // the peer may be gone
		}
	}
	_ = s.conn.CloseNow()
}

func (s *homeSession) keepPinging(alive context.Context) {
	for {
		select {
		case <-s.home.Done():
			return
		case <-time.After(s.ping):
		}
		ctx, cancel := context.WithTimeout(alive, 2*s.ping)
		err := s.conn.Ping(ctx)
		cancel()
		if errors.Is(err, context.DeadlineExceeded) {
			s.home.Detach(errSilent)
		}
	}
}
