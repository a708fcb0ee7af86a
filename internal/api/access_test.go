package api_test

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/coder/websocket"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/daemon/logging"
	"github.com/isigw/isigw/internal/link/linktest"
)

const secretMark = "-secret-0123456789"

func withTokens(rights ...string) string {
	text := node + "log: {level: trace}\napi:\n  listen: 127.0.0.1:0\n  tokens:\n"
	for _, right := range rights {
		text += fmt.Sprintf("    - {name: the-%s, token: %s, rights: [%s]}\n", right, right+secretMark, right)
	}
	return text
}

func TestEveryRouteNeedsItsOwnRightAndNoSecretIsLogged(t *testing.T) {
	var text bytes.Buffer
	log := logging.NewOutput(&text, false, false)
	rights := []string{"read", "manage", "home"}
	g := daemontest.Start(t, withTokens(rights...), daemon.Options{Log: log})
	var open []string
	for _, op := range described(t, g.URL()) {
		if op.right() == "" {
			open = append(open, op.path)
			continue
		}
		if op.method != http.MethodGet && op.right() != "manage" {
			t.Errorf("%s %s changes something with the right %s", op.method, op.path, op.right())
		}
		op.call(g.URL(), "Authorization", "Bearer wrong"+secretMark).expect(t, http.StatusUnauthorized, "not known")
		op.call(g.URL(), "Authorization", "Basic "+op.right()+secretMark).expect(t, http.StatusUnauthorized, "not known")
		op.call(g.URL()).expect(t, http.StatusUnauthorized, "is needed")
		for _, right := range rights {
			c := op.call(g.URL(), "Authorization", "bearer "+right+secretMark)
			if right != op.right() {
				c.expect(t, http.StatusForbidden, "the-"+right+" lacks the right")
			} else if a := c.do(t); a.status == http.StatusUnauthorized || a.status == http.StatusForbidden {
				t.Errorf("%s %s with its right: %s", op.method, op.path, a.body)
			}
			c.url += "?token=" + right + secretMark
			if a := c.do(t); strings.Contains(a.body, secretMark) {
				t.Errorf("the secret is repeated: %s", a.body)
			}
		}
	}
	if got := strings.Join(open, " "); got != "/healthz /readyz /v1/openapi.json" {
		t.Errorf("open to all: %s", got)
	}
	must(t, g.Close())
	log.Close()
	if got := text.String(); strings.Contains(got, secretMark) || !strings.Contains(got, `"by":"the-manage at `) || !strings.Contains(got, "API request refused") {
		t.Errorf("the log:\n%s", got)
	}
}

func TestOnLoopbackAnotherPageCanNeitherReadNorAct(t *testing.T) {
	g := daemontest.Start(t, node+`api: {listen: "127.0.0.1:0", origins: ["https://noc.example"], hosts: [gw.example]}`, daemon.Options{})
	port := fmt.Sprint(":", g.Addr().Port())
	for _, op := range described(t, g.URL()) {
		for _, header := range [][]string{
			{"Origin", "https://stranger.example"},
			{"Origin", "null"},
			{"Origin", "http://127.0.0.1:1"},
			{"Origin", "https://noc.example.stranger.example"},
			{"Host", "stranger.example" + port},
			{"Host", "localhost.stranger.example" + port, "Origin", "http://localhost.stranger.example" + port},
		} {
			if a := op.call(g.URL(), header...).expect(t, http.StatusForbidden, ""); a.header.Get("Access-Control-Allow-Origin") != "" {
				t.Errorf("%q may read the answer", header)
			}
		}
		if op.right() != "" {
			op.call(g.URL(), "Sec-Fetch-Site", "cross-site").expect(t, http.StatusForbidden, "another site")
			op.call(g.URL(), "Sec-Fetch-Site", "same-site").expect(t, http.StatusForbidden, "another site")
		}
	}
	if s := g.Status(); s.Home.Attachments != 0 || g.Link("north").Blocked {
		t.Errorf("a stranger has acted: %+v", s)
	}
	for _, header := range [][]string{
		{"Origin", g.URL(), "Sec-Fetch-Site", "same-origin"},
		{"Host", "LocalHost" + port, "Origin", "http://localhost" + port},
		{"Host", "[::1]" + port},
		{"Host", "gw.example"},
		{"Origin", "https://noc.example", "Sec-Fetch-Site", "cross-site"},
	} {
		call{url: g.URL() + "/v1/status", header: header}.expect(t, http.StatusOK, "active")
		call{url: g.URL() + "/v1/home", header: append(header, upgrade...)}.expect(t, http.StatusSwitchingProtocols, "")
	}
	a := call{method: http.MethodOptions, url: g.URL() + "/v1/calls/1", header: []string{"Origin", "https://noc.example"}}.expect(t, http.StatusNoContent, "")
	if a.header.Get("Access-Control-Allow-Origin") != "https://noc.example" || !strings.Contains(a.header.Get("Access-Control-Allow-Methods"), "DELETE") {
		t.Errorf("the preflight: %v", a.header)
	}
}

func TestOffLoopbackNothingIsOpenToAll(t *testing.T) {
	config, err := conf.Parse("g.yaml", []byte(node))
	must(t, err)
	if _, err := api.NewAccess(config, false); err == nil || !strings.Contains(err.Error(), "needs tokens or clients") {
		t.Errorf("got %v", err)
	}
}

func TestAWithdrawnTokenLosesItsAttachmentAndItsStreams(t *testing.T) {
	g := daemontest.Start(t, withTokens("read", "manage", "home"), daemon.Options{})
	as := func(right string) *client.Client {
		c, err := client.New(client.Config{URL: g.URL(), Token: right + secretMark})
		must(t, err)
		t.Cleanup(c.Close)
		return c
	}
	ctx, home := daemontest.Context(t), daemontest.Attach(t, as("home"))
	trace, err := as("read").Trace(ctx, client.TraceOptions{})
	must(t, err)
	defer trace.Close()

	g.Write(withTokens("manage", "home"))
	_, err = as("manage").Reload(ctx)
	must(t, err)
	for trace.Scan() {
	}
	must(t, trace.Err())
	home.Call(home, "a1", alice, bob, 0)

	g.Write(withTokens("manage"))
	for _, err = as("manage").Reload(ctx); err == nil; {
		_, err = home.Receive(ctx)
	}
	if websocket.CloseStatus(err) != api.CloseRevoked {
		t.Errorf("ended with %v", err)
	}
}

func TestClientCertificates(t *testing.T) {
	authority := linktest.NewAuthority(t)
	own := authority.Issue("gw.example", "")
	text := func(ca string) string {
		return node + fmt.Sprintf(`api:
  listen: 127.0.0.1:0
  tls: {cert: %q, key: %q, client_ca: %q}
  clients: [{name: swmi.example, rights: [home]}, {name: NOC.example, rights: [read]}]
  tokens: [{token: %s, rights: [manage]}]`, own.CertFile, own.KeyFile, ca, secretMark)
	}
	g := daemontest.Start(t, text(own.CAFile), daemon.Options{})
	as := func(issuer *linktest.Authority, name string) *tls.Config {
		pem, err := os.ReadFile(own.CAFile)
		must(t, err)
		config := &tls.Config{RootCAs: x509.NewCertPool(), ServerName: "gw.example"}
		if config.RootCAs.AppendCertsFromPEM(pem); issuer != nil {
			files := issuer.Issue(name, "")
			pair, err := tls.LoadX509KeyPair(files.CertFile, files.KeyFile)
			must(t, err)
			config.Certificates = []tls.Certificate{pair}
		}
		return config
	}
	status := g.URL() + "/v1/status"
	call{url: status, tls: as(authority, "noc.example"), header: []string{"Host", "gw.example"}}.expect(t, http.StatusOK, "active")
	call{url: status, tls: as(authority, "swmi.example")}.expect(t, http.StatusForbidden, "swmi.example lacks")
	call{url: status, tls: as(authority, "other.example")}.expect(t, http.StatusUnauthorized, "known name")
	call{url: status, tls: as(nil, "")}.expect(t, http.StatusUnauthorized, "is needed")
	call{url: g.URL() + "/v1/backup", tls: as(nil, ""), header: []string{"Authorization", "Bearer " + secretMark}}.expect(t, http.StatusOK, "isigw backup")
	call{url: strings.Replace(status, "https", "http", 1)}.expect(t, http.StatusBadRequest, "HTTPS")
	stranger := linktest.NewAuthority(t)
	if response, err := (call{url: status, tls: as(stranger, "noc.example")}).try(t); err == nil {
		if response.Body.Close(); response.StatusCode != http.StatusUnauthorized {
			t.Errorf("another authority's certificate got %s", response.Status)
		}
	}

	swmi, err := client.New(client.Config{URL: g.Addr().String(), TLS: as(authority, "swmi.example")})
	must(t, err)
	home := daemontest.Attach(t, swmi)
	home.Call(home, "a1", alice, bob, 0)
	g.Write(text(stranger.Issue("any", "").CAFile))
	for _, err = g.Reload(); err == nil; {
		_, err = home.Receive(daemontest.Context(t))
	}
	if websocket.CloseStatus(err) != api.CloseRevoked {
		t.Errorf("under another authority the attachment ended with %v", err)
	}
}
