//go:build unix

package etcd

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/store"
	"github.com/isigw/isigw/internal/store/etcdtest"
	"github.com/isigw/isigw/internal/store/storetest"
)

const activeNodeEnv = "ISIGW_TEST_ACTIVE_NODE"

func TestMain(m *testing.M) {
	if args := strings.Fields(os.Getenv(activeNodeEnv)); len(args) > 0 {
		activeNode(Config{Prefix: args[0], Endpoints: args[1:], Name: "a"})
		return
	}
	m.Run()
}

// activeNode is the child process. It prints each acknowledged write, and each time before
// which it found itself the owner; once it is not, it ignores that and tries to write anyway.
func activeNode(config Config) {
	ctx, cancel := context.WithTimeout(context.Background(), 2*giveUp)
	defer cancel()
	s, err := Acquire(ctx, config)
	if err != nil {
		panic(err)
	}
	var writing sync.WaitGroup
	writing.Go(func() {
		for n := uint64(0); s.Commit(ctx, []store.Record{storetest.Numbered(n)}) == nil; n++ {
			fmt.Println("acknowledged", n)
			sleep(ctx, 20*time.Millisecond)
		}
	})
	for now := time.Now(); s.Owned() && ctx.Err() == nil; now = time.Now() {
		fmt.Println("acted", now.UnixNano())
		sleep(ctx, 5*time.Millisecond)
	}
	<-s.Lost()
	writing.Wait()
	deluded := &Store{config: config, keys: s.keys, term: s.term, writes: s.newConn(), fence: s.fence + 1000}
	deluded.owning, deluded.lose = context.WithCancelCause(ctx)
	deluded.until.Store(int64(time.Hour))
	_, _ = os.Stdin.Read(make([]byte, 1)) // until the standby has taken over
	if deluded.Commit(ctx, []store.Record{put("zombie", "")}) != nil {
		fmt.Println("fenced 0")
	}
}

func TestTakeover(t *testing.T) {
	t.Parallel()
	cluster := etcdtest.Start(t)
	var all sync.WaitGroup // They mostly wait, so they run together whatever -parallel says.
	for _, fault := range []string{"killed", "frozen", "partitioned"} {
		all.Go(func() { t.Run(fault, func(t *testing.T) { takeover(t, cluster, fault) }) })
	}
	all.Wait()
}

func takeover(t *testing.T, cluster *etcdtest.Cluster, fault string) {
	route, config := cluster.NewRoute(t), configFor(t, cluster.Endpoints())
	child := exec.CommandContext(t.Context(), os.Args[0])
	child.Env = append(os.Environ(), activeNodeEnv+"="+config.Prefix+" "+strings.Join(route.Endpoints(), " "))
	child.Stderr = os.Stderr
	input, err := child.StdinPipe()
	must(t, err)
	output, err := child.StdoutPipe()
	must(t, err)
	must(t, child.Start())
	t.Cleanup(func() { _ = child.Wait() })
	busy, ended, last := make(chan struct{}), make(chan struct{}), map[string]int64{}
	go func() {
		defer close(ended)
		for lines := bufio.NewScanner(output); lines.Scan(); {
			var what string
			var n int64
			_, _ = fmt.Sscan(lines.Text(), &what, &n)
			if last[what] = n; what == "acknowledged" && n == 30 {
				close(busy)
			}
		}
	}()
	receive(t, "the active node to write", busy)

	var struck time.Time
	config.Name, config.Waiting = "b", func(owner string, _ error) {
		if owner != "a" || !struck.IsZero() {
			return
		}
		switch struck = time.Now(); fault {
		case "killed":
			must(t, child.Process.Kill())
		case "frozen":
			must(t, child.Process.Signal(syscall.SIGSTOP))
		case "partitioned":
			route.Cut()
		}
	}
	standby := acquire(t, config)
	tookOver := time.Now()
	inherited := storetest.Read(t, standby)
	route.Heal()
	_ = child.Process.Signal(syscall.SIGCONT)
	must(t, input.Close())
	receive(t, "the former owner to end", ended)

	apart := tookOver.Sub(time.Unix(0, last["acted"]))
	t.Logf("takeover %v after the fault and %v after the former owner last acted", tookOver.Sub(struck), apart)
	if tookOver.Sub(struck) > 10*time.Second {
		t.Error("the default lease must give a takeover within 10 s")
	}
	if apart < DefaultLease/6 {
		t.Error("the former owner acted too late")
	}
	if _, fenced := last["fenced"]; !fenced && fault != "killed" {
		t.Error("the former owner's write was not refused")
	}
	for _, r := range storetest.Series(int(last["acknowledged"]) + 1) {
		if inherited[string(r.Key)] != string(r.Value) {
			t.Fatalf("acknowledged record %x is lost", r.Key)
		}
	}
	storetest.Expect(t, standby, inherited) // nothing of the former owner's came later
}
