package etcd

import (
	"fmt"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/store"
	"github.com/isigw/isigw/internal/store/etcdtest"
	"github.com/isigw/isigw/internal/store/storetest"
)

// awaitRenewal returns once a renewal asked for after the call has succeeded.
func awaitRenewal(t *testing.T, s *Store) {
	t.Helper()
	for want := time.Since(s.term.asked) + s.config.tenure(); time.Duration(s.until.Load()) < want; {
		if sleep(s.owning, retryPause); !s.Owned() {
			t.Fatal(s.Err())
		}
	}
}

func TestClusterFaults(t *testing.T) {
	t.Parallel()
	cluster := etcdtest.Start(t)
	route := cluster.NewRoute(t)
	config := configFor(t, route.Endpoints())
	config.Lease = 9 * time.Second // leaves room for a split vote on a loaded machine
	s, want := acquire(t, config), storetest.Content{}
	carriesOn := func(after string) {
		t.Helper()
		began := time.Now()
		storetest.Commit(t, s, put(after, "v"))
		want.Apply(put(after, "v"))
		awaitRenewal(t, s)
		t.Logf("%s: committed and renewed after %v", after, time.Since(began).Round(time.Millisecond))
	}
	carriesOn("start")

	route.Cut(int(s.member.Load()), s.writes.member)
	carriesOn("a member went silent")
	route.Heal()

	leader := cluster.Leader()
	cluster.Kill(leader)
	carriesOn("the leader was killed")

	follower := 3 - leader - cluster.Leader()
	cluster.Kill(follower) // The one left still takes itself for the leader, and renews leases.
	lastTenure := time.Since(s.term.asked) + config.tenure()
	failed := make(chan error, 1)
	go func() { failed <- s.Commit(t.Context(), []store.Record{put("start", "v")}) }()
	receive(t, "Lost without a quorum", s.Lost())
	wantError(t, receive(t, "the commit to fail", failed), ErrLost)
	if until := time.Duration(s.until.Load()); until > lastTenure {
		t.Errorf("the tenure grew by %v without a quorum", until-lastTenure)
	}

	var outage string
	config.Name, config.Waiting = "b", func(_ string, err error) {
		if outage == "" {
			outage = fmt.Sprint(err)
			if err == nil {
				t.Error("a member answered without a quorum")
			}
			cluster.Restart(leader, follower)
			must(t, s.Close())
		}
	}
	standby := acquire(t, config)
	t.Log("the standby was told:", outage)
	if outage == "" || s.Owned() {
		t.Error("acquired without a quorum, or the old term came back")
	}
	storetest.Expect(t, standby, want)
}
