// Package api serves the home interface, the management API, metrics and health checks.
//
// A route is declared once, with register in the file that serves it. Its access check, the
// check of its parameters and its OpenAPI description all follow from that declaration.
package api

import (
	"context"
	"crypto/tls"
	"errors"
	"log"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/net/netutil"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon/calllog"
	"github.com/isigw/isigw/internal/daemon/engine"
)

// The server's limits.
const (
	maxConnections = 1024
	maxHeader      = 16 << 10
	maxBody        = 1 << 20
	maxStreams     = 16 // traces, captures, backups and searches at once

	headerTimeout  = 5 * time.Second
	requestTimeout = 30 * time.Second // for a request, or for each write of a stream
	idleTimeout    = time.Minute
	closeGrace     = time.Second
)

// ErrStandby is why a gateway has no engine.
var ErrStandby = errors.New("this node is the standby")

// Gateway is the daemon as the API sees it.
type Gateway interface {
	// Engine returns the running engine, or why there is none.
	Engine() (*engine.Engine, error)
	Status() Status
	Reload() (Reloaded, error)
}

// Config is what a Server serves.
type Config struct {
	Gateway Gateway
	Calls   *calllog.Log
	// Recorder and Metrics are nil if they are turned off.
	Recorder *capture.Recorder
	Metrics  http.Handler
	Version  string
	Log      zerolog.Logger
	// Ping is how often the home SwMI is pinged. Zero is defaultPing.
	Ping time.Duration
}

// Server is a running API.
type Server struct {
	Config
	http     *http.Server
	mux      *http.ServeMux
	access   atomic.Pointer[Access]
	streams  chan struct{}
	noiseLog zerolog.Logger // for what a stranger can cause as often as he likes

	endRequests context.CancelFunc
	running     sync.WaitGroup
	failed      chan error
}

// Serve starts serving on a listener, which is then the server's to close.
func Serve(listener net.Listener, access *Access, config Config) *Server {
	s := &Server{Config: config, mux: http.NewServeMux(), streams: make(chan struct{}, maxStreams), failed: make(chan error, 1)}
	s.noiseLog = config.Log.Sample(&zerolog.BurstSampler{Burst: 10, Period: 10 * time.Second})
	s.access.Store(access)
	for _, rt := range routes {
		s.mux.HandleFunc(rt.method+" "+rt.path, func(w http.ResponseWriter, r *http.Request) { s.serve(rt, w, r) })
	}
	base, endRequests := context.WithCancel(context.Background())
	s.endRequests = endRequests
	s.http = &http.Server{
		Handler:           http.HandlerFunc(s.admit),
		BaseContext:       func(net.Listener) context.Context { return base },
		ErrorLog:          log.New(serverLog{s.noiseLog}, "", 0),
		MaxHeaderBytes:    maxHeader,
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       requestTimeout,
		WriteTimeout:      requestTimeout + headerTimeout,
		IdleTimeout:       idleTimeout,
	}
	listener = netutil.LimitListener(listener, maxConnections)
	if access.tls != nil {
		listener = tls.NewListener(listener, &tls.Config{
			GetConfigForClient: func(*tls.ClientHelloInfo) (*tls.Config, error) { return s.access.Load().tls, nil },
		})
	}
	s.running.Go(func() {
		if err := s.http.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			s.failed <- err
		}
	})
	return s
}

// SetAccess replaces the rules, and ends the streams and the home attachment of whoever
// has lost the right to them. It cannot turn TLS on or off.
func (s *Server) SetAccess(access *Access) { close(s.access.Swap(access).replaced) }

// Failed delivers the error of a listener that has broken.
func (s *Server) Failed() <-chan error { return s.failed }

// Close ends the streams, lets other requests finish, and frees the port. Stop the engine
// first, so that the home SwMI is sent its last messages.
func (s *Server) Close() {
	s.endRequests()
	ctx, cancel := context.WithTimeout(context.Background(), closeGrace)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		_ = s.http.Close() // the listener is closed already
	}
	s.running.Wait()
}

// admit applies what holds for every route.
func (s *Server) admit(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Cache-Control", "no-store")
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'")
	access := s.access.Load()
	if err := access.checkSite(r); err != nil {
		s.refuse(w, r, err)
		return
	}
	if access.answerCORS(w, r) {
		return
	}
	if _, pattern := s.mux.Handler(r); pattern == "" {
		writeError(w, s.noRoute(w, r))
		return
	}
	s.mux.ServeHTTP(w, r)
}

func (s *Server) noRoute(w http.ResponseWriter, r *http.Request) error {
	var allowed []string
	for _, method := range methods {
		if _, pattern := s.mux.Handler(&http.Request{Method: method, URL: r.URL}); pattern != "" {
			allowed = append(allowed, method)
		}
	}
	if allowed == nil {
		return failf(http.StatusNotFound, "there is no such route; /v1/openapi.json describes those that there are")
	}
	w.Header().Set("Allow", strings.Join(allowed, ", "))
	return failf(http.StatusMethodNotAllowed, "this route takes %s", strings.Join(allowed, " or "))
}

// refuse logs nothing that the request holds: a secret may have been put anywhere in it.
func (s *Server) refuse(w http.ResponseWriter, r *http.Request, err error) {
	s.noiseLog.Warn().Str("peer", r.RemoteAddr).Str("route", r.Pattern).AnErr("reason", err).Msg("API request refused")
	if statusOf(err) == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", `Bearer realm="isigw"`)
	}
	w.Header().Set("Connection", "close") // a stranger keeps none of the connections
	writeError(w, err)
}

// serverLog passes on what net/http has to say, such as a failed TLS handshake.
type serverLog struct{ to zerolog.Logger }

func (l serverLog) Write(line []byte) (int, error) {
	l.to.Warn().Str("reason", strings.TrimSpace(string(line))).Msg("API connection failed")
	return len(line), nil
}
