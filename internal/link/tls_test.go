package link_test

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"io"
	"net"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/link/linktest"
)

func waitRefusal(e *linktest.End, text string) link.Status {
	return e.WaitStatus("the refusal "+text, func(s link.Status) bool { return strings.Contains(s.LastRefusal.Reason, text) })
}

func TestTLSChecksBothCertificates(t *testing.T) {
	ca, other := linktest.NewAuthority(t), linktest.NewAuthority(t)
	north, south := ca.Issue("north", "south"), ca.Issue("south", "north")
	foreign := func(name, peerName string) link.TLS {
		settings := other.Issue(name, peerName)
		settings.CAFile = north.CAFile
		return settings
	}
	for name, c := range map[string]struct {
		server, client   link.TLS
		refusal, failure string
	}{
		"client of another authority": {north, foreign("south", "north"), "unknown authority", "did not accept our certificate"},
		"client of another name":      {north, ca.Issue("east", "north"), "valid for east, not south", "did not accept our certificate"},
		"server of another authority": {foreign("north", "south"), south, "TLS handshake", "unknown authority"},
		"server of another name":      {ca.Issue("east", "south"), south, "TLS handshake", "valid for east, not north"},
	} {
		t.Run(name, func(t *testing.T) {
			sc, cc := kind("tls").configs(t, "127.0.0.1")
			sc.TLS, cc.TLS = c.server, c.client
			server := linktest.Start(t, sc)
			client := dial(t, cc, server.URL())
			if s, c := waitRefusal(server, c.refusal), waitFailure(client, c.failure); s.Ups+c.Ups != 0 {
				t.Errorf("came up: %+v, %+v", s, c)
			}
		})
	}
}

func TestTLSKeepsItsPeerAgainstClientsWithoutCertificates(t *testing.T) {
	sc, cc := kind("tls").configs(t, "127.0.0.1")
	server, client := pair(t, sc, cc)

	anonymous, err := tls.Dial("tcp", server.Addr().String(), outsideClient(t, cc.TLS, false))
	check(t, err)
	defer anonymous.Close()
	waitRefusal(server, "didn't provide a certificate")

	plain, err := net.Dial("tcp", server.Addr().String())
	check(t, err)
	defer plain.Close()
	_, err = plain.Write([]byte{3, 0, 0, 9, 8, 2, 0, 1, 0x75})
	check(t, err)
	waitRefusal(server, "does not look like a TLS handshake")

	exchange(client, server)
	if s := server.Status(); s.Ups != 1 {
		t.Errorf("status %+v", s)
	}
}

func TestIdleConnectionsDoNotKeepTheTLSPeerOut(t *testing.T) {
	sc, cc := kind("tls").configs(t, "127.0.0.1")
	sc.ConnectTimeout = time.Hour
	server := linktest.Start(t, sc)
	const idle, kept = 40, 16
	for range idle {
		c, err := net.Dial("tcp", server.Addr().String())
		check(t, err)
		defer c.Close()
	}
	server.WaitStatus("the oldest to be dropped", func(s link.Status) bool { return s.Refused == idle-kept })
	dial(t, cc, server.URL()).WaitUp()
}

// outsideClient is a TLS client that does not know our ALPN name.
func outsideClient(t *testing.T, files link.TLS, withCertificate bool) *tls.Config {
	config := &tls.Config{RootCAs: x509.NewCertPool(), ServerName: files.PeerName}
	pem, err := os.ReadFile(files.CAFile)
	check(t, err)
	config.RootCAs.AppendCertsFromPEM(pem)
	if withCertificate {
		certificate, err := tls.LoadX509KeyPair(files.CertFile, files.KeyFile)
		check(t, err)
		config.Certificates = []tls.Certificate{certificate}
	}
	return config
}

func TestAnOutsidePeerSeesOnlyTPKTFrames(t *testing.T) {
	for _, k := range []kind{"tcp", "tls"} {
		sc, cc := k.configs(t, "127.0.0.1")
		server := linktest.StartFunc(t, sc, linktest.Echo)
		c, err := net.Dial("tcp", server.Addr().String())
		check(t, err)
		defer c.Close()
		if k == "tls" {
			c = tls.Client(c, outsideClient(t, cc.TLS, true))
		}
		keepAlive, frame := []byte{3, 0, 0, 4}, []byte{3, 0, 0, 9, 8, 2, 0, 1, 0x75}
		_, err = c.Write(slices.Concat(keepAlive, frame))
		check(t, err)
		echo := make([]byte, len(frame))
		if _, err := io.ReadFull(c, echo); err != nil || !bytes.Equal(echo, frame) {
			t.Errorf("%s: read %x, %v", k, echo, err)
		}
		_, err = c.Write([]byte("GET / HTTP/1.1\r\n"))
		check(t, err)
		waitFailure(server, "does not speak TPKT")
	}
}
