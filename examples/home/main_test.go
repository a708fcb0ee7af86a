package main

import (
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/daemontest"
)

func TestCall(t *testing.T) {
	g := daemontest.Start(t, `node: {mni: 262-1001, number: "2621"}`, daemon.Options{})
	url := "ws" + strings.TrimPrefix(g.URL(), "http") + "/v1/home"

	var out strings.Builder
	err := serve(daemontest.Context(t), url, "262-1001-1007,262-1001-1008", &out)
	if err != nil || !strings.Contains(out.String(), `"event":"connected"`) {
		t.Errorf("a call between two home users: %v\n%s", err, &out)
	}

	out.Reset()
	err = serve(daemontest.Context(t), url, "262-1001-1007,244-9-4711", &out)
	if err == nil || !strings.Contains(out.String(), "no link leads to 244-9") {
		t.Errorf("a call that has no route: %v\n%s", err, &out)
	}
}
