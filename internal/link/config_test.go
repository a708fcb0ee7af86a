package link_test

import (
	"errors"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/link/linktest"
	"github.com/isigw/isigw/internal/link/sctpkernel"
)

func TestNewNamesAMistake(t *testing.T) {
	const url = "tcp://127.0.0.1:1"
	missing := link.TLS{CertFile: "no.crt", KeyFile: "no.key", CAFile: "no.ca", PeerName: "north"}
	for want, config := range map[string]link.Config{
		"either listen or connect": {Listen: url, Connect: []string{url}},
		"must start with":          {Connect: []string{url, "udp://h:1"}},
		"port 0":                   {Connect: []string{"tcp://127.0.0.1:0"}},
		"only for connect":         {Listen: url + "?from=127.0.0.1"},
		"unknown framing":          {Listen: url, Framing: "m3ua"},
		"iua needs sctp":           {Listen: url, Framing: link.FramingIUA},
		"heartbeat 1ms":            {Listen: url, Heartbeat: time.Millisecond},
		"misses 101":               {Listen: url, Misses: 101},
		"negative":                 {Listen: url, CloseTimeout: -1},
		"above the greatest":       {Listen: url, BackoffMin: 2, BackoffMax: 1},
		"queue of -1":              {Listen: url, QueueBytes: -1},
		"needs a certificate":      {Listen: "tls://127.0.0.1:1"},
		"only tls://":              {Listen: url, TLS: missing},
		"no.crt":                   {Listen: "tls://127.0.0.1:1", TLS: missing},
	} {
		config.Name = "north"
		if _, err := link.New(config, nil); err == nil || !strings.HasPrefix(err.Error(), "link north: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

func TestAKernelWithoutSCTPFailsAtStart(t *testing.T) {
	if sctpkernel.Available() == nil {
		t.Skip("this kernel has SCTP")
	}
	for _, config := range []link.Config{
		{Listen: "sctp://127.0.0.1:0"},
		{Connect: []string{"sctp+udp://127.0.0.1:9", "sctp://127.0.0.1:9"}},
	} {
		l, err := link.New(config, nil)
		if err != nil {
			t.Fatal(err)
		}
		err = l.Start()
		if !errors.Is(err, sctpkernel.ErrUnavailable) || !strings.Contains(err.Error(), "modprobe sctp") || !strings.Contains(err.Error(), "sctp+udp://") {
			t.Errorf("Start: %v", err)
		}
	}
}

func TestALinkStartsOnce(t *testing.T) {
	e := linktest.Start(t, link.Config{Listen: "tcp://127.0.0.1:0"})
	if e.Start() == nil {
		t.Error("started twice")
	}
	e.Close()
	if e.Start() == nil {
		t.Error("started after Close")
	}
}

func TestAllowList(t *testing.T) {
	for _, c := range []struct{ list, admits, refuses string }{
		{"", "127.0.0.9 ::1 ::ffff:127.0.0.1", "192.0.2.1 2001:db8::1"},
		{"192.0.2.7", "192.0.2.7 ::ffff:192.0.2.7", "192.0.2.8 127.0.0.1"},
		{"::ffff:192.0.2.7", "192.0.2.7", "192.0.2.8"},
		{"192.0.2.9/24 2001:db8::/32", "192.0.2.200 2001:db8:1::1", "192.0.3.1 2001:db9::1"},
		{"fe80::1%eth0", "fe80::1%eth0", "fe80::2%eth0"},
		{"0.0.0.0/0", "203.0.113.1", "::1"},
	} {
		list := allow(t, strings.Fields(c.list)...)
		for want, addrs := range map[bool]string{true: c.admits, false: c.refuses} {
			for addr := range strings.FieldsSeq(addrs) {
				if list.Contains(netip.MustParseAddr(addr)) != want {
					t.Errorf("[%s] admits %s: want %v", c.list, addr, want)
				}
			}
		}
	}
	for _, entry := range []string{"", "north.example", "192.0.2.0/33", "192.0.2.1:9899"} {
		if _, err := link.ParseAllow(entry); err == nil {
			t.Errorf("%q is taken", entry)
		}
	}
}
