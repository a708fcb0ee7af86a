package main

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"net/netip"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api/client"
)

// findAPI prefers flags to the environment, and in each an address to a file.
func findAPI(c *cli.Context, right conf.Rights) (config client.Config, err error) {
	var file string
	if config.URL, file = flagValue(c, "api"), flagValue(c, "config"); config.URL == "" && file == "" {
		config.URL, file = os.Getenv(variableOf("api")), os.Getenv(variableOf("config"))
	}
	if config.Token, err = findToken(c); err != nil {
		return config, err
	}
	if config.TLS, err = findTLS(c); err != nil || file == "" {
		config.URL = cmp.Or(config.URL, conf.DefaultAPI)
		return config, err
	}
	gateway, err := conf.Load(file)
	if err != nil {
		return config, err
	}
	config.URL = cmp.Or(config.URL, reachable(gateway.API.Listen))
	if config.Token == "" && (config.TLS == nil || config.TLS.Certificates == nil) {
		if config.Token, err = tokenWith(right, gateway.API.Tokens); err != nil {
			return config, err
		}
	}
	if gateway.API.TLS.Cert != "" {
		config.TLS = cmp.Or(config.TLS, new(tls.Config))
		err = trustOwn(config.TLS, gateway.API.TLS.Cert)
	}
	return config, err
}

func findToken(c *cli.Context) (string, error) {
	path := flagOrVariable(c, "token-file")
	if token := os.Getenv("ISIGW_TOKEN"); path == "" || token != "" && flagValue(c, "token-file") == "" {
		return strings.TrimSpace(token), nil
	}
	file, err := os.Open(path)
	if err != nil {
		return "", fmt.Errorf("--token-file: %w", err)
	}
	defer file.Close()
	for lines := textLines(file); lines.Scan(); {
		if token := strings.TrimSpace(lines.Text()); token != "" {
			return token, nil
		}
	}
	return "", fmt.Errorf("--token-file: %s holds no token", path)
}

// tokenWith returns the first token with a right that this user can read, if any has it.
func tokenWith(right conf.Rights, tokens []conf.Token) (secret string, err error) {
	for _, t := range tokens {
		if t.Rights.Has(right) {
			if secret, err = t.Secret.Read(); err == nil {
				break
			}
		}
	}
	return secret, err
}

func findTLS(c *cli.Context) (*tls.Config, error) {
	ca, cert, key := flagOrVariable(c, "ca"), flagOrVariable(c, "cert"), flagOrVariable(c, "key")
	if ca+cert+key == "" {
		return nil, nil
	}
	config := new(tls.Config)
	if ca != "" {
		pem, err := os.ReadFile(ca)
		if err != nil {
			return nil, fmt.Errorf("--ca: %w", err)
		}
		if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("--ca: %s holds no PEM certificate", ca)
		}
	}
	if cert+key != "" {
		pair, err := tls.LoadX509KeyPair(cert, cmp.Or(key, cert))
		if err != nil {
			return nil, fmt.Errorf("--cert and --key: %w", err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config, nil
}

// trustOwn trusts the certificates in a gateway's own file too, and expects the first one's name.
func trustOwn(config *tls.Config, path string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if config.RootCAs == nil {
		system, _ := x509.SystemCertPool() // there may be none
		config.RootCAs = cmp.Or(system, x509.NewCertPool())
	}
	for block, rest := pem.Decode(text); block != nil; block, rest = pem.Decode(rest) {
		cert, err := x509.ParseCertificate(block.Bytes)
		if err != nil {
			continue // the key may be in the same file
		}
		config.RootCAs.AddCert(cert)
		if len(cert.DNSNames) > 0 {
			config.ServerName = cmp.Or(config.ServerName, strings.Replace(cert.DNSNames[0], "*", "isigw", 1))
		} else if len(cert.IPAddresses) > 0 {
			config.ServerName = cmp.Or(config.ServerName, cert.IPAddresses[0].String())
		}
	}
	return nil
}

// reachable turns an address that stands for all into loopback.
func reachable(listen string) string {
	host, port, _ := net.SplitHostPort(listen)
	if addr, err := netip.ParseAddr(host); host == "" || err == nil && addr.IsUnspecified() {
		return net.JoinHostPort("127.0.0.1", port)
	}
	return listen
}
