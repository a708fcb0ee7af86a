package tpkt

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
)

// welcomeProtocol is an ALPN name. In TLS 1.3 a client finishes its handshake before the
// server has judged its certificate. Where both ends offer this name, the server sends
// an empty frame once it has, so that a refused client never counts as connected.
const welcomeProtocol = "isigw-tpkt"

var errHandshakeTime = errors.New("the TLS handshake did not finish in time")

// Credentials are one end's certificate and what it demands of the other's.
type Credentials struct{ client, server *tls.Config }

// LoadCredentials reads PEM files. The peer's certificate must chain to one in caFile
// and hold peerName, a DNS name or an address, as a subject alternative name.
func LoadCredentials(certFile, keyFile, caFile, peerName string) (*Credentials, error) {
	own, err := tls.LoadX509KeyPair(certFile, keyFile)
	if err != nil {
		return nil, fmt.Errorf("certificate %s with key %s: %w", certFile, keyFile, err)
	}
	pem, err := os.ReadFile(caFile)
	if err != nil {
		return nil, fmt.Errorf("CA: %w", err)
	}
	authorities := x509.NewCertPool()
	if !authorities.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("CA: %s holds no PEM certificate", caFile)
	}
	client := &tls.Config{
		MinVersion:   tls.VersionTLS13,
		Certificates: []tls.Certificate{own},
		NextProtos:   []string{welcomeProtocol},
	}
	server := client.Clone()
	client.RootCAs, client.ServerName = authorities, peerName
	server.ClientCAs, server.ClientAuth = authorities, tls.RequireAndVerifyClientCert
	server.SessionTicketsDisabled = true
	server.VerifyConnection = func(s tls.ConnectionState) error {
		if len(s.PeerCertificates) == 0 {
			return errors.New("the peer sent no certificate")
		}
		return s.PeerCertificates[0].VerifyHostname(peerName)
	}
	return &Credentials{client, server}, nil
}

func (cr *Credentials) connect(c *conn) error {
	welcome, err := handshake(c, tls.Client(c.tcp, cr.client))
	if !welcome {
		return err
	}
	frame, err := c.frames.next()
	if err != nil {
		return fmt.Errorf("the peer did not accept our certificate: %w", explain(err))
	}
	if len(frame) > 0 {
		return fmt.Errorf("the peer chose %s but sent no empty frame first", welcomeProtocol)
	}
	return nil
}

func (cr *Credentials) accept(c *conn) error {
	welcome, err := handshake(c, tls.Server(c.tcp, cr.server))
	if !welcome {
		return err
	}
	return c.Write(0, [][]byte{nil})
}

func handshake(c *conn, secured *tls.Conn) (welcome bool, err error) {
	if err := secured.Handshake(); err != nil {
		return false, fmt.Errorf("TLS handshake: %w", explain(err))
	}
	c.use(secured)
	return secured.ConnectionState().NegotiatedProtocol == welcomeProtocol, nil
}
