package etcd

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/isigw/isigw/internal/store"
)

// ErrLost says that this node no longer owns the store.
var ErrLost = errors.New("ownership is lost")

var (
	errExpired = fmt.Errorf("%w: the lease was not renewed in time", ErrLost)
	errOusted  = fmt.Errorf("%w: the lease or the owner key is gone from etcd", ErrLost)
	errClosed  = fmt.Errorf("%w: %w", ErrLost, store.ErrClosed)
)

// A term is one spell of ownership.
type term struct {
	lease    clientv3.LeaseID
	revision int64     // at which the owner key was created
	asked    time.Time // before the lease was granted
}

// A Store is a store.Backend for one term of ownership. Once that is lost it stays lost:
// close the Store, forget what was loaded, and acquire again.
type Store struct {
	config Config
	keys   keys
	term   term

	owning context.Context // ends with the term
	lose   context.CancelCauseFunc
	until  atomic.Int64 // the end of the tenure, as a time.Duration after term.asked
	member atomic.Int32 // the one that answered last
	keeper sync.WaitGroup
	resign func() error

	writeMu sync.Mutex
	writes  conn
	fence   uint64
}

// newStore starts a term. The claimant's connection passes to the keeper of the lease.
func newStore(claimant *conn, held term) *Store {
	s := &Store{config: claimant.config, keys: claimant.config.keys(), term: held}
	s.owning, s.lose = context.WithCancelCause(context.Background())
	s.until.Store(int64(s.config.tenure()))
	s.member.Store(int32(claimant.member))
	s.writes = s.newConn()
	k := &keeper{store: s, conn: *claimant}
	claimant.client = nil
	s.keeper.Go(k.run)
	s.keeper.Go(s.watchClock)
	s.resign = sync.OnceValue(func() error {
		owned := s.Owned()
		s.lose(errClosed)
		s.keeper.Wait()
		k.conn.close()
		s.writeMu.Lock()
		defer s.writeMu.Unlock()
		defer s.writes.close()
		if err := s.writes.revoke(held.lease); err != nil && owned {
			return s.config.wrap(fmt.Errorf("could not resign, so the standby waits for the lease: %w", err))
		}
		return nil
	})
	return s
}

func (s *Store) newConn() conn { return conn{config: s.config, member: int(s.member.Load())} }

// Lost is closed when ownership ends: by this process's monotonic clock, at least a sixth of
// the lease before etcd can let another node in.
func (s *Store) Lost() <-chan struct{} { return s.owning.Done() }

// Err says why ownership ended, and is nil until it has.
func (s *Store) Err() error { return s.config.wrap(context.Cause(s.owning)) }

// Owned reports whether this node may act. It reads the clock, so it is right even in a process
// that has just thawed and whose timers have yet to fire. It neither blocks nor allocates.
func (s *Store) Owned() bool {
	if s.remaining() <= 0 {
		s.lose(errExpired)
	}
	select {
	case <-s.owning.Done():
		return false
	default:
		return true
	}
}

func (s *Store) remaining() time.Duration {
	return time.Duration(s.until.Load()) - time.Since(s.term.asked)
}

func (s *Store) watchClock() {
	for s.Owned() {
		sleep(s.owning, s.remaining())
	}
}

// stillOwner is the condition of every transaction.
func (s *Store) stillOwner() clientv3.Cmp { return createdAt(s.keys.owner, s.term.revision) }

// whileOwner returns a context that also ends with the term.
func (s *Store) whileOwner(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	end := func() { cancel(context.Cause(s.owning)) }
	if !s.Owned() {
		end()
	}
	stop := context.AfterFunc(s.owning, end)
	return ctx, func() { stop(); cancel(nil) }
}

// Close resigns, and a standby takes over at once: close the links first.
func (s *Store) Close() error { return s.resign() }
