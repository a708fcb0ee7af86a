package link

import (
	"net/netip"
	"reflect"
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/link/transport"
)

var goodURLs = map[string]address{
	"tcp://127.0.0.1:4029":   {schemeTCP, transport.Endpoint{Hosts: []string{"127.0.0.1"}, Port: 4029}},
	"TLS://north.example:1/": {schemeTLS, transport.Endpoint{Hosts: []string{"north.example"}, Port: 1}},
	"sctp+udp://[0::1]:9899?sctp-port=2905": {
		schemeSCTPUDP, transport.Endpoint{Hosts: []string{"::1"}, Port: 9899, SCTPPort: 2905},
	},
	"sctp://192.0.2.1,[2001:db8::1]:2905?from=192.0.2.2,[2001:db8::2]": {schemeSCTP, transport.Endpoint{
		Hosts: []string{"192.0.2.1", "2001:db8::1"}, Port: 2905,
		From: []netip.Addr{netip.MustParseAddr("192.0.2.2"), netip.MustParseAddr("2001:db8::2")},
	}},
	"tcp://[fe80::1%eth0]:1": {schemeTCP, transport.Endpoint{Hosts: []string{"fe80::1%eth0"}, Port: 1}},
}

var badURLs = map[string]string{
	"":                        "must start with",
	"127.0.0.1:9899":          "must start with",
	"udp://h:1":               "must start with",
	"tcp://h":                 "needs a port",
	"tcp://[::1]":             "needs a port",
	"tcp://h:65536":           "up to 65535",
	"tcp://h:1/path":          "up to 65535",
	"tcp://:1":                "needs a host",
	"sctp://a,:1":             "needs a host",
	"tcp://::1:1":             "in brackets",
	"tcp://user@h:1":          "not a host name",
	"tcp://[127.0.0.1]:1":     "not an IPv6 address",
	"sctp+udp://a,b:1":        "only sctp://",
	"tcp://h:1?from=::1,::2":  "only sctp://",
	"tcp://h:1?from=h":        "not an IP address",
	"tcp://h:1?from=a&from=b": "twice",
	"sctp://h:1?sctp-port=2":  "unknown option",
	"tcp://h:1?%zz":           "escape",
}

func TestURLs(t *testing.T) {
	for text, want := range goodURLs {
		if got, err := parseURL(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %#v, %v", text, got, err)
		}
	}
	for text, want := range badURLs {
		if _, err := parseURL(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", text, err, want)
		}
	}
}

func FuzzURL(f *testing.F) {
	for text := range goodURLs {
		f.Add(text)
	}
	for text := range badURLs {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		a, err := parseURL(text)
		if err != nil {
			return
		}
		a.From = nil // it is no part of where a link leads
		if again, err := parseURL(a.String()); err != nil || !reflect.DeepEqual(again, a) {
			t.Fatalf("%q is written %q, which reads as %#v, %v", text, a, again, err)
		}
	})
}
