package link

import (
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"strconv"
	"strings"

	"github.com/isigw/isigw/internal/link/transport"
)

type scheme string

const (
	schemeSCTP    scheme = "sctp"
	schemeSCTPUDP scheme = "sctp+udp"
	schemeTCP     scheme = "tcp"
	schemeTLS     scheme = "tls"
)

// address is a parsed link URL: scheme://host[,host]:port[?sctp-port=N][&from=addr[,addr]].
type address struct {
	scheme scheme
	transport.Endpoint
}

func parseURL(text string) (address, error) {
	var a address
	if err := a.parse(text); err != nil {
		return address{}, fmt.Errorf("URL %q: %w", text, err)
	}
	return a, nil
}

// parse is not net/url's, which refuses a list of IPv6 hosts.
func (a *address) parse(text string) error {
	name, rest, _ := strings.Cut(text, "://")
	switch a.scheme = scheme(strings.ToLower(name)); a.scheme {
	case schemeSCTP, schemeSCTPUDP, schemeTCP, schemeTLS:
	default:
		return errors.New("it must start with sctp://, sctp+udp://, tcp:// or tls://")
	}
	rest, query, _ := strings.Cut(rest, "?")
	colon := strings.LastIndexByte(rest, ':')
	if colon < 0 || strings.HasSuffix(rest, "]") {
		return errors.New("it needs a port, as in host:9899")
	}
	var err error
	if a.Port, err = parsePort(strings.TrimSuffix(rest[colon+1:], "/")); err != nil {
		return err
	}
	for text := range strings.SplitSeq(rest[:colon], ",") {
		host, err := parseHost(text)
		if err != nil {
			return err
		}
		a.Hosts = append(a.Hosts, host)
	}
	if err := a.parseQuery(query); err != nil {
		return err
	}
	if a.scheme != schemeSCTP && (len(a.Hosts) > 1 || len(a.From) > 1) {
		return errors.New("only sctp:// takes several addresses")
	}
	return nil
}

func parsePort(text string) (uint16, error) {
	port, err := strconv.ParseUint(text, 10, 16)
	if err != nil {
		return 0, fmt.Errorf("port %q is not a number up to 65535", text)
	}
	return uint16(port), nil
}

func parseHost(text string) (string, error) {
	if len(text) > 2 && text[0] == '[' && text[len(text)-1] == ']' {
		addr, err := netip.ParseAddr(text[1 : len(text)-1])
		if err != nil || !addr.Is6() {
			return "", fmt.Errorf("%q is not an IPv6 address", text)
		}
		return addr.String(), nil
	}
	const nameCharacters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_"
	switch {
	case text == "":
		return "", errors.New("it needs a host; 0.0.0.0 or [::] listens on every address")
	case strings.Trim(text, nameCharacters) != "":
		return "", fmt.Errorf("%q is not a host name, an IPv4 address or an IPv6 address in brackets", text)
	}
	return text, nil
}

func (a *address) parseQuery(query string) error {
	values, err := url.ParseQuery(query)
	if err != nil {
		return err
	}
	for key, list := range values {
		switch {
		case len(list) > 1:
			return fmt.Errorf("option %q is given twice", key)
		case key == "sctp-port" && a.scheme == schemeSCTPUDP:
			if a.SCTPPort, err = parsePort(list[0]); err != nil {
				return err
			}
		case key == "from":
			for text := range strings.SplitSeq(list[0], ",") {
				addr, err := netip.ParseAddr(strings.Trim(text, "[]"))
				if err != nil {
					return fmt.Errorf("from: %q is not an IP address", text)
				}
				a.From = append(a.From, addr.Unmap())
			}
		default:
			return fmt.Errorf("unknown option %q: there are from and, for sctp+udp://, sctp-port", key)
		}
	}
	return nil
}

func (a address) String() string {
	hosts := make([]string, len(a.Hosts))
	for i, host := range a.Hosts {
		if hosts[i] = host; strings.Contains(host, ":") {
			hosts[i] = "[" + host + "]"
		}
	}
	text := fmt.Sprintf("%s://%s:%d", a.scheme, strings.Join(hosts, ","), a.Port)
	if a.SCTPPort != 0 {
		text += fmt.Sprintf("?sctp-port=%d", a.SCTPPort)
	}
	return text
}
