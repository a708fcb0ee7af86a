package linktest

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/link"
)

// Authority is a certificate authority that lives as long as a test.
type Authority struct {
	t    testing.TB
	cert *x509.Certificate
	key  ed25519.PrivateKey
	file string
}

// NewAuthority makes an authority with a fresh key.
func NewAuthority(t testing.TB) *Authority {
	t.Helper()
	a := &Authority{t: t}
	a.cert, a.key = a.sign(&x509.Certificate{
		Subject: pkix.Name{CommonName: "test CA"}, IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign,
	})
	a.file = a.save("CERTIFICATE", a.cert.Raw)
	return a
}

// Issue returns the settings of an end called name that expects a peer called peerName.
func (a *Authority) Issue(name, peerName string) link.TLS {
	a.t.Helper()
	cert, key := a.sign(&x509.Certificate{DNSNames: []string{name}})
	keyDER, err := x509.MarshalPKCS8PrivateKey(key)
	a.check(err)
	return link.TLS{
		CertFile: a.save("CERTIFICATE", cert.Raw), KeyFile: a.save("PRIVATE KEY", keyDER),
		CAFile: a.file, PeerName: peerName,
	}
}

func (a *Authority) sign(template *x509.Certificate) (*x509.Certificate, ed25519.PrivateKey) {
	public, key, err := ed25519.GenerateKey(nil)
	a.check(err)
	template.NotBefore, template.NotAfter = time.Now().Add(-time.Hour), time.Now().Add(24*time.Hour)
	parent, parentKey := a.cert, a.key
	if parent == nil {
		parent, parentKey = template, key
	}
	der, err := x509.CreateCertificate(rand.Reader, template, parent, public, parentKey)
	a.check(err)
	cert, err := x509.ParseCertificate(der)
	a.check(err)
	return cert, key
}

func (a *Authority) save(kind string, der []byte) string {
	path := filepath.Join(a.t.TempDir(), "file.pem")
	a.check(os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600))
	return path
}

func (a *Authority) check(err error) {
	if err != nil {
		a.t.Fatal(err)
	}
}
