package daemon_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"reflect"
	"strings"
	"testing"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/store/etcdtest"
)

func TestTheStandbyTakesOverAndTheOldOwnerStandsBy(t *testing.T) {
	cluster := etcdtest.Start(t)
	east := daemontest.Start(t, eastConfig(listenTCP, ""), daemon.Options{})
	config := func(name string, endpoints []string, more string) string {
		list, _ := json.Marshal(endpoints)
		return westConfig(connectTo(east.Link("west").URL)+more, fmt.Sprintf("redundancy: {name: %s, lease: 3s, endpoints: %s}", name, list))
	}
	state := func(g *daemontest.Gateway, want api.State, owner string) {
		t.Helper()
		eventually(t, fmt.Sprint(g.Status().Redundancy.Name, " is ", want), func() bool { s := g.Status(); return s.State == want && s.Redundancy.Owner == owner })
	}
	route := cluster.NewRoute(t)
	first := daemontest.Start(t, config("first", route.Endpoints(), ""), daemon.Options{})
	state(first, api.StateActive, "first")
	second := daemontest.Start(t, config("second", cluster.Endpoints(), ""), daemon.Options{})
	state(second, api.StateStandby, "first")

	ctx := daemontest.Context(t)
	if _, err := second.API.Open(ctx, http.MethodGet, "/readyz", nil, nil); err == nil || err.Error() != "standby" {
		t.Errorf("/readyz: %v", err)
	}
	if _, err := second.API.Home(ctx); err == nil || !strings.Contains(err.Error(), "the active one is first") {
		t.Errorf("the standby's home interface: %v", err)
	}
	second.Write(config("second", cluster.Endpoints(), ", circuits: 7"))
	_, err := second.Reload()
	must(t, err)

	first.WaitUp("east")
	east.WaitUp("west")
	home, eastHome := first.Home(), east.Home()
	if ack := home.RequestCCBS(eastHome, alice, bob); ack.Reject.Set {
		t.Fatalf("denied: %v", ack.Reject.Value)
	}
	want := requestsOf(t, first)

	route.Cut()
	state(second, api.StateActive, "second")
	if s := first.Status(); s.State != api.StateStandby {
		t.Fatalf("two owners: %+v", s)
	}
	second.WaitUp("east")
	if l := east.Link("west"); strings.Contains(l.LastFailure.Reason, "replaced") || l.LastFailure.Reason == "" {
		t.Errorf("the old owner had not closed its link: %+v", l)
	}
	closeCode(t, home)
	if got := requestsOf(t, second); !reflect.DeepEqual(got, want) || second.Link("east").Circuits != 7 {
		t.Errorf("took over %+v, want %+v", got, want)
	}

	route.Heal()
	state(first, api.StateStandby, "second")
	must(t, second.Close())
	state(first, api.StateActive, "first")
	home = first.Home()
	first.WaitUp("east")
	body, err := first.API.Backup(daemontest.Context(t))
	must(t, err)
	defer body.Close()
	eastHome.Say(`{"user":%q,"state":"free"}`, bob)
	home.AwaitRecall(alice)

	backup, err := io.ReadAll(body)
	must(t, errors.Join(err, first.Close()))
	file, err := conf.Load(second.File)
	must(t, err)
	if n, err := daemon.Restore(t.Context(), file, bytes.NewReader(backup), true); n != 1 || err != nil {
		t.Errorf("restored %d records: %v", n, err)
	}
}
