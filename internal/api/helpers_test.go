package api_test

import (
	"crypto/tls"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/daemon/daemontest"
)

const (
	alice = "262-1001-1007"
	bob   = "262-1001-1008"

	node = `
node: {mni: 262-1001, number: "2621"}
subscribers: [{first: 262-1001-1000, last: 262-1001-1999, ccbs: true}]
links: [{name: north, listen: "tcp://127.0.0.1:0", swmis: [{mni: 244-9, number: "2449"}]}]
`
)

var must = daemontest.Must

// call is a request, with its header as pairs of name and value.
type call struct {
	method, url, body string
	header            []string
	tls               *tls.Config
}

var upgrade = []string{"Connection", "Upgrade", "Upgrade", "websocket", "Sec-WebSocket-Version", "13", "Sec-WebSocket-Key", "AAAAAAAAAAAAAAAAAAAAAA=="}

func (c call) try(t *testing.T) (*http.Response, error) {
	r, err := http.NewRequestWithContext(daemontest.Context(t), c.method, c.url, strings.NewReader(c.body))
	must(t, err)
	for i := 0; i < len(c.header); i += 2 {
		r.Header.Set(c.header[i], c.header[i+1])
	}
	if host := r.Header.Get("Host"); host != "" {
		r.Host = host
	}
	transport := &http.Transport{TLSClientConfig: c.tls}
	t.Cleanup(transport.CloseIdleConnections)
	return transport.RoundTrip(r)
}

// answer is a response, with its body unless that has no end.
type answer struct {
	status int
	header http.Header
	body   string
}

func (c call) do(t *testing.T) answer {
	t.Helper()
	response, err := c.try(t)
	must(t, err)
	defer response.Body.Close()
	a := answer{status: response.StatusCode, header: response.Header}
	if a.status != http.StatusSwitchingProtocols && (a.status != http.StatusOK || !strings.Contains(c.url, "/v1/trace")) {
		body, err := io.ReadAll(response.Body)
		must(t, err)
		a.body = string(body)
	}
	return a
}

func (c call) expect(t *testing.T, status int, part string) answer {
	t.Helper()
	a := c.do(t)
	if a.status != status || !strings.Contains(a.body, part) {
		t.Errorf("%s %s %q: got %d %.200s, want %d %s", c.method, c.url, c.header, a.status, a.body, status, part)
	}
	return a
}
