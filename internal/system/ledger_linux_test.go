package system

import (
	"context"
	"encoding/binary"
	"slices"
	"strings"
	"sync"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// The pair's keys in etcd.
const (
	prefix     = "/pair"
	ownerKey   = prefix + "/@owner"
	fenceKey   = prefix + "/@fence"
	recordKeys = prefix + "/@records/"
)

// promise is a CCBS request that its user has been told is accepted.
type promise struct {
	userB             isi.ITSI
	dialled, accepted time.Time
}

// ledger is the peer's home SwMI. Ten times a second another of its users
// meets a busy user of the pair and asks for CCBS.
type ledger struct {
	*pair
	client *clientv3.Client
	stop   func()

	mu       sync.Mutex
	dialled  map[isi.SSI]time.Time
	promises []promise
}

func (p *pair) startRequests() *ledger {
	client, err := clientv3.New(clientv3.Config{Endpoints: p.etcd.Endpoints(), Logger: zap.NewNop()})
	must(p.t, err)
	p.t.Cleanup(func() { _ = client.Close() })
	l := &ledger{pair: p, client: client, dialled: map[isi.SSI]time.Time{}}
	home := ask(p.t, p.peer.api.Home)
	serve(p.t, func(ctx context.Context) {
		defer home.Close()
		for m, err := home.Receive(ctx); err == nil; m, err = home.Receive(ctx) {
			for _, pdu := range m.PDUs {
				switch pdu := pdu.(type) {
				case *anfisiss.CCBSCallInformationRetention:
					user := north.mni + "-" + strings.TrimPrefix(m.Call, "a")
					_ = say(ctx, home, `{"user":%q,"pdus":[{"pdu":"ccbs.request","call_id":41}]}`, user) // the next Receive fails too
				case *anfisiss.CCBSRequestAck:
					l.acknowledged(m, pdu)
				case *anfisiss.CCBSCancelled:
					p.t.Errorf("the request of %v is cancelled: %v", m.User, pdu.Cause)
				}
			}
		}
	})
	l.stop = serve(p.t, func(ctx context.Context) {
		for n := 1; n < 3000 && ctx.Err() == nil; n++ {
			l.mu.Lock()
			l.dialled[isi.SSI(n)] = time.Now()
			l.mu.Unlock()
			_ = say(context.WithoutCancel(ctx), home, setup, n, north.user(n), centre.user(n), ordinary) // promises then fail to come
			time.Sleep(100 * time.Millisecond)
		}
	})
	return l
}

func (l *ledger) acknowledged(m ssbridge.HomeMessage, ack *anfisiss.CCBSRequestAck) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !ack.Reject.Set {
		l.promises = append(l.promises, promise{ack.Called, l.dialled[m.User.SSI()], time.Now()})
	}
}

func (l *ledger) promised() []promise {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.promises)
}

// awaitPromises waits for some requests whose calls were made after a time, and returns when the first was accepted.
func (l *ledger) awaitPromises(after time.Time) time.Time {
	l.t.Helper()
	var fresh []promise
	await(l.t, func() error {
		fresh = slices.DeleteFunc(l.promised(), func(p promise) bool { return p.dialled.Before(after) })
		return unless(len(fresh) >= 10, "%d new requests are accepted; the peer's link: %+v", len(fresh), l.peer.link(l.peerLink).Status)
	})
	return fresh[0].accepted
}

// get asks etcd until one of its members answers.
func (l *ledger) get(key string, options ...clientv3.OpOption) (reply *clientv3.GetResponse) {
	l.t.Helper()
	await(l.t, func() (err error) {
		ctx, cancel := context.WithTimeout(l.t.Context(), 2*time.Second)
		defer cancel()
		reply, err = l.client.Get(ctx, key, options...)
		return err
	})
	return reply
}

// records are the keys of the pair's records.
type records []string

const latest = 0 // as a revision

func (l *ledger) recordsAt(revision int64) (keys records) {
	for _, record := range l.get(recordKeys, clientv3.WithPrefix(), clientv3.WithRev(revision)).Kvs {
		keys = append(keys, string(record.Key))
	}
	return keys
}

// name reports whether a key holds an identity's six octets.
func (r records) name(user isi.ITSI) bool {
	octets := string(binary.BigEndian.AppendUint64(nil, uint64(user))[2:])
	return slices.ContainsFunc(r, func(key string) bool { return strings.Contains(key, octets) })
}

// expectInherited checks that requests were in etcd at the revision at which the present owner came in.
// A later look would prove nothing, since the peer repeats its requests on each new association.
func (l *ledger) expectInherited(promises []promise) {
	l.t.Helper()
	inherited := l.recordsAt(l.get(ownerKey).Kvs[0].CreateRevision)
	for _, p := range promises {
		if !inherited.name(p.userB) {
			l.t.Errorf("the request for %v was accepted, and was not in etcd at the takeover", p.userB)
		}
	}
}

// expectOneWriter reads etcd's whole history. The owners must be these, one after the other, and each
// record must have been written under an owner together with a higher number of that owner's fence.
func (l *ledger) expectOneWriter(want ...string) {
	l.t.Helper()
	last := max(l.get(fenceKey).Kvs[0].ModRevision, l.get(ownerKey).Kvs[0].ModRevision)
	ctx, cancel := context.WithTimeout(l.t.Context(), patience)
	defer cancel()
	var owners []string
	owned, fence := false, ""
	for reply := range l.client.Watch(ctx, prefix, clientv3.WithPrefix(), clientv3.WithRev(1)) {
		fenced, written := map[int64]bool{}, map[int64]bool{} // a revision is never split
		for _, e := range reply.Events {
			switch key, value := string(e.Kv.Key), string(e.Kv.Value); {
			case key == ownerKey && e.Type == clientv3.EventTypeDelete:
				owned = false
			case key == ownerKey:
				must(l.t, unless(!owned, "%s became the owner beside another", value))
				owned, owners, fence = true, append(owners, value), ""
			case key == fenceKey:
				fenced[e.Kv.ModRevision], fence = owned && value > fence, value
			case strings.HasPrefix(key, recordKeys):
				written[e.Kv.ModRevision] = true
			}
		}
		for revision := range written {
			must(l.t, unless(fenced[revision], "revision %d was written past the fence", revision))
		}
		if n := len(reply.Events); n > 0 && reply.Events[n-1].Kv.ModRevision >= last {
			must(l.t, unless(slices.Equal(owners, want), "the owners were %v, want %v", owners, want))
			return
		}
	}
	l.t.Fatalf("the history ends before revision %d: %v", last, ctx.Err())
}
