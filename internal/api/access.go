package api

import (
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"

	"github.com/isigw/isigw/conf"
)

// Access says who may do what. It holds no secret, only digests.
type Access struct {
	tls            *tls.Config // nil for plain HTTP
	tokens         []token
	clients        []conf.Client
	origins, hosts []string
	loopback       bool
	replaced       chan struct{}
}

type token struct {
	name   string
	digest [sha256.Size]byte
	rights conf.Rights
}

// NewAccess reads the tokens and certificates of a configuration, for a listener on loopback or off it.
func NewAccess(c *conf.Config, loopback bool) (*Access, error) {
	a := &Access{clients: c.API.Clients, origins: c.API.Origins, hosts: c.API.Hosts, loopback: loopback, replaced: make(chan struct{})}
	var mistakes []error
	for i, t := range c.API.Tokens {
		mistakes = append(mistakes, c.Mistake(fmt.Sprintf("api.tokens[%d]", i), a.addToken(t)))
	}
	if c.API.TLS.Cert != "" {
		mistakes = append(mistakes, c.Mistake("api.tls", a.loadTLS(c.API.TLS)))
	}
	if len(c.API.Tokens)+len(c.API.Clients) == 0 && !loopback {
		mistakes = append(mistakes, c.Mistake("api", errors.New("the API is listening off loopback, and needs tokens or clients")))
	}
	if err := errors.Join(mistakes...); err != nil {
		return nil, err
	}
	return a, nil
}

func (a *Access) addToken(t conf.Token) error {
	secret, err := t.Secret.Read()
	if err != nil {
		return err
	}
	digest := sha256.Sum256([]byte(secret))
	if i := slices.IndexFunc(a.tokens, func(other token) bool { return other.digest == digest }); i >= 0 {
		return fmt.Errorf("the token is also that of %s: give it all its rights in one entry", a.tokens[i].name)
	}
	a.tokens = append(a.tokens, token{t.Name, digest, t.Rights})
	return nil
}

func (a *Access) loadTLS(files conf.TLS) error {
	own, err := tls.LoadX509KeyPair(files.Cert, files.Key)
	if err != nil {
		return fmt.Errorf("certificate %s with key %s: %w", files.Cert, files.Key, err)
	}
	a.tls = &tls.Config{MinVersion: tls.VersionTLS12, Certificates: []tls.Certificate{own}, SessionTicketsDisabled: true}
	if files.CA == "" {
		return nil
	}
	pem, err := os.ReadFile(files.CA)
	if err != nil {
		return err
	}
	a.tls.ClientCAs, a.tls.ClientAuth = x509.NewCertPool(), tls.VerifyClientCertIfGiven
	if !a.tls.ClientCAs.AppendCertsFromPEM(pem) {
		return fmt.Errorf("%s holds no PEM certificate", files.CA)
	}
	return nil
}

var rightNames = map[conf.Rights]string{conf.RightRead: "read", conf.RightManage: "manage", conf.RightHome: "home"}

// authorize returns the name of a caller who has the right. A token comes before a certificate.
func (a *Access) authorize(r *http.Request, right conf.Rights) (name string, err error) {
	if right == 0 {
		return "", nil
	}
	if err := a.checkFetch(r); err != nil || len(a.tokens)+len(a.clients) == 0 {
		return "", err
	}
	var rights conf.Rights
	if header := r.Header.Get("Authorization"); header != "" {
		if name, rights = a.byToken(header); name == "" {
			return "", failf(http.StatusUnauthorized, "the token is not known")
		}
	} else if name, rights = a.byCertificate(r.TLS); name == "" {
		return "", failf(http.StatusUnauthorized, "a token, or a client certificate with a known name, is needed")
	}
	if !rights.Has(right) {
		return "", failf(http.StatusForbidden, "%s lacks the right %q", name, rightNames[right])
	}
	return name, nil
}

func (a *Access) byToken(header string) (name string, rights conf.Rights) {
	scheme, secret, _ := strings.Cut(header, " ")
	digest := sha256.Sum256([]byte(strings.TrimSpace(secret)))
	for _, t := range a.tokens {
		if subtle.ConstantTimeCompare(digest[:], t.digest[:]) == 1 && strings.EqualFold(scheme, "Bearer") {
			name, rights = t.name, t.rights
		}
	}
	return name, rights
}

// byCertificate verifies again what the handshake has: a connection can outlast its
// certificate, and the authorities that it was made under.
func (a *Access) byCertificate(state *tls.ConnectionState) (name string, rights conf.Rights) {
	if state == nil || len(state.PeerCertificates) == 0 || a.tls == nil || a.tls.ClientCAs == nil {
		return "", 0
	}
	leaf := state.PeerCertificates[0]
	options := x509.VerifyOptions{Roots: a.tls.ClientCAs, Intermediates: x509.NewCertPool(), KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth}}
	for _, c := range state.PeerCertificates[1:] {
		options.Intermediates.AddCert(c)
	}
	if _, err := leaf.Verify(options); err != nil {
		return "", 0
	}
	names := slices.Concat([]string{leaf.Subject.CommonName}, leaf.DNSNames, leaf.EmailAddresses)
	for _, uri := range leaf.URIs {
		names = append(names, uri.String())
	}
	for _, c := range a.clients {
		if slices.ContainsFunc(names, func(n string) bool { return strings.EqualFold(n, c.Name) }) {
			name, rights = c.Name, rights|c.Rights
		}
	}
	return name, rights
}
