package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/daemon/engine"
)

func init() {
	register(&cli.Command{
		Name:  "status",
		Usage: "show the state of a running gateway",
		Flags: apiFlags(),
		Action: withAPI(conf.RightRead, 0, func(c *cli.Context, gateway *client.Client) error {
			status, err := gateway.Status(c.Context)
			return printAnswer(c, status, err, showStatus)
		}),
	})
}

func showStatus(t *table, s api.Status) {
	t.row("gateway", fmt.Sprintf("%v, isigw %s, started %s", s.MNI, s.Version, localTime(s.Started)))
	t.row("state", s.State)
	if r := s.Redundancy; r != nil {
		t.row("pair", fmt.Sprintf("this is %s; the owner is %s", r.Name, cmp.Or(r.Owner, "unknown")))
		if r.Failure != "" {
			t.row("etcd", r.Failure)
		}
	}
	if s.State != api.StateStandby {
		t.row("links", fmt.Sprintf("%d of %d up", s.LinksUp, s.Links))
		t.row("home", homeText(s.Home))
		t.row("calls", fmt.Sprintf("%d, on %s", s.Calls, counted(s.Circuits, "circuit")))
		t.row("ccbs", fmt.Sprintf("%d in queue A, %d in queue B", s.CCBS.QueueA, s.CCBS.QueueB))
		t.row("store", storeText(s.Store))
	}
	if len(s.NeedsRestart) > 0 {
		t.row("needs a restart", strings.Join(s.NeedsRestart, ", "))
	}
}

func homeText(h engine.HomeStatus) string {
	switch {
	case h.Congested:
		return fmt.Sprintf("congested: %d octets wait for %s", h.QueuedBytes, h.Peer)
	case h.Attached:
		return fmt.Sprintf("attached since %s: %s", localTime(h.Since), h.Peer)
	case h.Since.IsZero():
		return "not attached"
	}
	return fmt.Sprintf("detached since %s: %s", localTime(h.Since), h.LastFailure)
}

func storeText(s engine.StoreStatus) string {
	if s.Failure != "" {
		return fmt.Sprintf("failing, with %s to write: %s", counted(s.Backlog, "record"), s.Failure)
	}
	return "working"
}
