package etcd

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc"

	"github.com/isigw/isigw/internal/store"
	"github.com/isigw/isigw/internal/store/etcdtest"
	"github.com/isigw/isigw/internal/store/storetest"
)

var (
	must = storetest.Must
	put  = storetest.Put
)

const giveUp = 40 * time.Second

func configFor(t testing.TB, endpoints []string) Config {
	return Config{Endpoints: endpoints, Prefix: "/" + t.Name(), Name: "a"}
}

func tryAcquire(t testing.TB, config Config) (*Store, error) {
	ctx, cancel := context.WithTimeout(t.Context(), giveUp)
	defer cancel()
	s, err := Acquire(ctx, config)
	if err == nil {
		t.Cleanup(func() { _ = s.Close() })
	}
	return s, err
}

func acquire(t testing.TB, config Config) *Store {
	t.Helper()
	s, err := tryAcquire(t, config)
	must(t, err)
	return s
}

func receive[T any](t testing.TB, what string, from <-chan T) T {
	t.Helper()
	select {
	case v := <-from:
		return v
	case <-time.After(giveUp):
		t.Fatalf("gave up waiting for %s", what)
		panic("unreachable")
	}
}

func wantError(t *testing.T, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Fatalf("got %v, want %v", got, want)
	}
}

// onWrite intercepts the transactions that write records.
func onWrite(do func(txn *etcdserverpb.TxnRequest, send func() error) error) grpc.UnaryClientInterceptor {
	return func(ctx context.Context, method string, req, reply any, cc *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
		send := func() error { return invoke(ctx, method, req, reply, cc, options...) }
		if txn, ok := req.(*etcdserverpb.TxnRequest); ok && txn.Success[0].GetRequestTxn() != nil {
			return do(txn, send)
		}
		return send()
	}
}

// TestHealthyCluster runs what can share one cluster, each case under its own prefix.
func TestHealthyCluster(t *testing.T) {
	t.Parallel()
	cluster := etcdtest.Start(t)
	t.Run("Conformance", func(t *testing.T) {
		storetest.Conformance(t, func(t *testing.T) storetest.Place {
			config := configFor(t, cluster.Endpoints())
			return storetest.Place{
				Open:    func() store.Backend { return acquire(t, config) },
				Restore: func(r io.Reader, force bool) (int, error) { return Restore(t.Context(), config, r, force) },
			}
		})
	})
	for _, c := range []struct {
		name string
		test func(*testing.T, Config, *clientv3.Client)
	}{
		{"CloseResigns", closeResigns},
		{"NestedPrefixesAreApart", nestedPrefixes},
		{"LargestBatchIsOneRevision", largestBatch},
		{"LateCommitIsFenced", lateCommit},
		{"CommitThatTheClientRepeats", repeatedCommit},
		{"FormerOwnerIsFenced", formerOwner},
		{"ClaimReturnsAfterItsLeaseDied", lateClaim},
		{"ClaimOfUnknownOutcome", unknownClaim},
		{"CompactionDuringLoad", compaction},
		{"Format1AndItsRefusals", formats},
		{"InterruptedRestore", interruptedRestore},
		{"RestoreDeletesInPages", pagedErasure},
	} {
		t.Run(c.name, func(t *testing.T) { c.test(t, configFor(t, cluster.Endpoints()), cluster.Client()) })
	}
}

func closeResigns(t *testing.T, config Config, _ *clientv3.Client) {
	config.Lease = MaxLease
	a := acquire(t, config)
	config.Name, config.Waiting = "b", func(owner string, err error) {
		if err == nil {
			if owner != "a" || !a.Owned() || a.Err() != nil {
				t.Errorf("waiting for %q; a: %v", owner, a.Err())
			}
			must(t, a.Close())
		}
	}
	acquire(t, config)
	receive(t, "Lost", a.Lost())
	wantError(t, a.Err(), store.ErrClosed)
}

func nestedPrefixes(t *testing.T, config Config, _ *clientv3.Client) {
	outer := acquire(t, config)
	config.Prefix += "/records/"
	inner := acquire(t, config)
	storetest.Commit(t, outer, put("k", "outer"))
	storetest.Commit(t, inner, put("k", "inner"))
	storetest.Expect(t, outer, storetest.Content{"k": "outer"})
	storetest.Expect(t, inner, storetest.Content{"k": "inner"})
}

func largestBatch(t *testing.T, config Config, client *clientv3.Client) {
	config.Prefix += strings.Repeat("p", maxPrefix-len(config.Prefix))
	s := acquire(t, config)
	batch := storetest.Series(s.AtomicRecords())
	for i, r := range batch {
		batch[i] = put(string(r.Key)+strings.Repeat("k", store.MaxKey-len(r.Key)), strings.Repeat("v", store.MaxValue))
	}
	storetest.Commit(t, s, batch...)
	all, err := client.Get(t.Context(), s.keys.records, clientv3.WithPrefix(), clientv3.WithKeysOnly())
	must(t, err)
	if len(all.Kvs) != len(batch) || all.Kvs[0].ModRevision != all.Kvs[len(batch)-1].ModRevision {
		t.Fatalf("%d records, or more than one revision", len(all.Kvs))
	}
}

func lateCommit(t *testing.T, config Config, client *clientv3.Client) {
	var late *etcdserverpb.TxnRequest
	attempts := 0
	config.intercept = onWrite(func(txn *etcdserverpb.TxnRequest, send func() error) error {
		switch attempts++; attempts {
		case 1: // held up on its way
			late = txn
			return context.DeadlineExceeded
		case 2: // applied, and the answer lost
			return errors.Join(send(), errors.New("connection reset"))
		}
		return send()
	})
	s := acquire(t, config)
	storetest.Commit(t, s, put("k", "old"))
	storetest.Commit(t, s, put("k", "new"))
	arrive := func() {
		_, err := etcdserverpb.NewKVClient(client.ActiveConnection()).Txn(t.Context(), late)
		must(t, err)
		storetest.Expect(t, s, storetest.Content{"k": "new"})
	}
	arrive()
	must(t, s.Close())
	s = acquire(t, config) // whose attempts count from 0 again
	arrive()
}

func formerOwner(t *testing.T, config Config, client *clientv3.Client) {
	var next *Store
	first := config
	first.intercept = onWrite(func(_ *etcdserverpb.TxnRequest, send func() error) error {
		_, err := client.Delete(t.Context(), config.keys().owner)
		must(t, err)
		next = acquire(t, config)
		return send()
	})
	first.Lease = MaxLease // so that the write, and not a renewal, is likely to find out
	s := acquire(t, first)
	wantError(t, s.Commit(t.Context(), storetest.Series(1)), ErrLost)
	if s.Owned() {
		t.Error("still the owner")
	}
	must(t, s.Close())
	storetest.Expect(t, next, storetest.Content{})
}

// afterFirstClaim calls do between the first claim's reaching etcd and its return.
func afterFirstClaim(do func() error) grpc.UnaryClientInterceptor {
	var done atomic.Bool
	return func(ctx context.Context, method string, req, reply any, cc *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
		err := invoke(ctx, method, req, reply, cc, options...)
		if txn, ok := req.(*etcdserverpb.TxnRequest); ok && err == nil && txn.Success[0].GetRequestPut() != nil && !done.Swap(true) {
			return do()
		}
		return err
	}
}

func lateClaim(t *testing.T, config Config, _ *clientv3.Client) {
	var rival *Store
	var reasons []error
	slow := config
	slow.Lease = MinLease
	slow.intercept = afterFirstClaim(func() error { rival = acquire(t, config); return nil })
	slow.Waiting = func(owner string, err error) {
		if reasons = append(reasons, err); owner != "" && rival != nil {
			must(t, rival.Close())
		}
	}
	s := acquire(t, slow)
	if rival.Owned() || !s.Owned() || !errors.Is(errors.Join(reasons...), errLateClaim) {
		t.Fatalf("rival owns: %v, this one: %v, after %v", rival.Owned(), s.Owned(), reasons)
	}
}

func unknownClaim(t *testing.T, config Config, _ *clientv3.Client) {
	config.Lease = MaxLease // longer than acquire waits
	config.intercept = afterFirstClaim(func() error { return errors.New("connection reset") })
	storetest.Commit(t, acquire(t, config), put("k", "v"))
}

func compaction(t *testing.T, config Config, client *clientv3.Client) {
	var duringLoad func()
	config.intercept = func(ctx context.Context, method string, req, reply any, cc *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
		if page, ok := req.(*etcdserverpb.RangeRequest); ok && string(page.Key) != config.keys().records && duringLoad != nil {
			duringLoad()
			duringLoad = nil
		}
		return invoke(ctx, method, req, reply, cc, options...)
	}
	s, series := acquire(t, config), storetest.Series(pageRecords+10)
	storetest.Commit(t, s, series...)
	compact := func() {
		other, err := client.Put(t.Context(), "someone else's", "")
		must(t, err)
		_, err = client.Compact(t.Context(), other.Header.Revision)
		must(t, err)
	}
	duringLoad = compact
	storetest.Expect(t, s, storetest.Content{}.Apply(series...))

	writeAndCompact := func() { storetest.Commit(t, s, put("a", "first"), put("z", "last")); compact() }
	duringLoad = writeAndCompact
	wantError(t, s.Load(t.Context(), func(store.Record) error { return nil }), store.ErrSnapshotGone)
	duringLoad = writeAndCompact
	if got := storetest.Backup(t, s); duringLoad != nil || !bytes.Equal(got, storetest.Backup(t, s)) {
		t.Error("the backup was not disturbed, or is not a snapshot")
	}
}

func formats(t *testing.T, config Config, client *clientv3.Client) {
	set := func(key, value string) {
		_, err := client.Put(t.Context(), config.Prefix+key, value)
		must(t, err)
	}
	refused := func(want error) {
		t.Helper()
		before, err := client.Get(t.Context(), config.Prefix, clientv3.WithLastRev()...)
		must(t, err)
		_, err = tryAcquire(t, config)
		wantError(t, err, want)
		_, err = Restore(t.Context(), config, bytes.NewReader(storetest.Fixture), false)
		wantError(t, err, store.ErrNotEmpty)
		after, err := client.Get(t.Context(), config.Prefix, clientv3.WithLastRev()...)
		must(t, err)
		if after.Kvs[0].ModRevision != before.Kvs[0].ModRevision {
			t.Fatalf("a refusal wrote %s", after.Kvs[0].Key)
		}
	}
	set("/@records/key", "value\x33\x44\x0e\x2d")
	refused(store.ErrDamaged)
	set("/@format", "2")
	refused(store.ErrNewer)
	set("/@format", "1")
	s := acquire(t, config)
	storetest.Expect(t, s, storetest.Content{"key": "value"})
	set("/@records/key", "Value\x33\x44\x0e\x2d")
	wantError(t, s.Load(t.Context(), func(store.Record) error { return nil }), store.ErrDamaged)
}

func interruptedRestore(t *testing.T, config Config, _ *clientv3.Client) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	broken := config
	broken.intercept = onWrite(func(*etcdserverpb.TxnRequest, func() error) error { interrupt(); return ctx.Err() })
	_, err := Restore(ctx, broken, bytes.NewReader(storetest.Fixture), false)
	wantError(t, err, context.Canceled)
	_, err = tryAcquire(t, config)
	wantError(t, err, store.ErrDamaged)
	_, err = Restore(t.Context(), config, bytes.NewReader(storetest.Fixture), true)
	must(t, err)
	storetest.Expect(t, acquire(t, config), storetest.FixtureContent())
}

func pagedErasure(t *testing.T, config Config, client *clientv3.Client) {
	s := acquire(t, config)
	storetest.Commit(t, s, storetest.Series(2*atomicRecords+1)...)
	must(t, s.Close())
	strays := []string{"", strings.Repeat("\xff", store.MaxKey+1)} // as in a damaged store
	for _, key := range strays {
		_, err := client.Put(t.Context(), s.keys.records+key, "")
		must(t, err)
	}
	watched := config
	watched.intercept = func(ctx context.Context, method string, req, reply any, cc *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
		err := invoke(ctx, method, req, reply, cc, options...)
		txn, _ := reply.(*etcdserverpb.TxnResponse)
		for _, response := range txn.GetResponses() {
			if deleted := response.GetResponseDeleteRange().GetDeleted(); deleted > atomicRecords {
				t.Errorf("%d keys were deleted at once", deleted)
			}
		}
		return err
	}
	_, err := Restore(t.Context(), watched, bytes.NewReader(storetest.Fixture), true)
	must(t, err)
	storetest.Expect(t, acquire(t, config), storetest.FixtureContent())
}
