package etcd

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"go.etcd.io/etcd/api/v3/mvccpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/isigw/isigw/internal/store"
)

// A standby polls. Unlike a watch, a linearizable read cannot be stranded by a partitioned
// member or a compaction; unlike a campaign, it has no lease that could die while it waits.
const pollEvery = 200 * time.Millisecond

var (
	errOvertaken = errors.New("another node was first")
	errLateClaim = errors.New("the lease ran out while it was being claimed")
)

// Acquire waits as a standby until this node owns the prefix. It waits through outages of etcd,
// and fails only when ctx ends, or for a bad configuration, refused credentials,
// or a store that is damaged or newer.
func Acquire(ctx context.Context, config Config) (*Store, error) {
	if err := config.Check(); err != nil {
		return nil, config.wrap(err)
	}
	c := &conn{config: config}
	defer c.close()
	told := map[int]string{} // by member, or an outage would be news at every poll
	for ctx.Err() == nil {
		member := c.member
		s, owner, err := c.tryAcquire(ctx)
		switch {
		case s != nil:
			return s, nil
		case hopeless(err):
			return nil, config.wrap(err)
		}
		reason := fmt.Sprint(owner, err)
		if config.Waiting != nil && told[member] != reason && ctx.Err() == nil {
			config.Waiting(owner, err)
		}
		if err == nil {
			clear(told)
		}
		told[member] = reason
		sleep(ctx, pollEvery)
	}
	return nil, context.Cause(ctx)
}

func hopeless(err error) bool {
	for _, kind := range []error{store.ErrDamaged, store.ErrNewer, rpctypes.ErrAuthFailed, rpctypes.ErrUserEmpty, rpctypes.ErrPermissionDenied} {
		if errors.Is(err, kind) {
			return true
		}
	}
	return false
}

func (c *conn) tryAcquire(ctx context.Context) (s *Store, owner string, err error) {
	found, err := c.survey(ctx, false)
	if err == nil {
		err = found.readable()
	}
	if err != nil {
		return nil, "", err
	}
	if found.owner != nil {
		return nil, string(found.owner.Value), nil
	}
	s, err = c.claim(ctx, found)
	return s, "", err
}

// A survey is the state of a store at one revision. An absent key is nil.
type survey struct {
	owner, format, fence, restoring *mvccpb.KeyValue
	record                          *mvccpb.KeyValue // the first
}

// survey looks for a record only if told to or if there is no format version,
// because etcd counts them all to answer.
func (c *conn) survey(ctx context.Context, withRecord bool) (found survey, err error) {
	k, timeout := c.config.keys(), c.config.patience()
	always := []clientv3.Op{clientv3.OpGet(k.owner), clientv3.OpGet(k.format), clientv3.OpGet(k.fence), clientv3.OpGet(k.restoring)}
	more := append([]clientv3.Op{}, always...)
	more = append(more, clientv3.OpGet(k.records, clientv3.WithPrefix(), clientv3.WithLimit(1)))
	if withRecord {
		always, timeout = more, pageTimeout
	}
	err = c.once(ctx, timeout, func(ctx context.Context, client *clientv3.Client) error {
		reply, err := client.Txn(ctx).If(createdAt(k.format, 0)).Then(more...).Else(always...).Commit()
		if err != nil {
			return err
		}
		into := []**mvccpb.KeyValue{&found.owner, &found.format, &found.fence, &found.restoring, &found.record}
		for i, response := range reply.Responses {
			if kvs := response.GetResponseRange().GetKvs(); len(kvs) > 0 && i < len(into) {
				*into[i] = kvs[0]
			}
		}
		return nil
	})
	return found, err
}

func (s survey) readable() error {
	switch {
	case s.restoring != nil && s.owner == nil:
		return fmt.Errorf("%w: a restore did not finish; run it again", store.ErrDamaged)
	case s.restoring != nil || s.format == nil && s.record == nil:
		return nil
	}
	version, err := strconv.ParseUint(string(s.format.GetValue()), 10, 32)
	if err != nil {
		return fmt.Errorf("%w: it has no isigw format version", store.ErrDamaged)
	}
	return store.CheckFormat(uint32(version))
}

// createdAt holds if the key was created at that revision; at 0, if it is absent.
func createdAt(key string, revision int64) clientv3.Cmp {
	return clientv3.Compare(clientv3.CreateRevision(key), "=", revision)
}

// claim takes a store that has no owner and is still as it was found.
func (c *conn) claim(ctx context.Context, found survey) (*Store, error) {
	k := c.config.keys()
	var held term
	err := c.once(ctx, 2*c.config.patience(), func(ctx context.Context, client *clientv3.Client) error {
		held.asked = time.Now()
		grant, err := client.Grant(ctx, int64(c.config.lease()/time.Second))
		if err != nil {
			return err
		}
		held.lease = grant.ID
		ops := []clientv3.Op{clientv3.OpPut(k.owner, c.config.Name, clientv3.WithLease(grant.ID)), clientv3.OpPut(k.fence, fenceValue(0))}
		if found.format == nil {
			ops = append(ops, putFormat(k))
		}
		unchanged := clientv3.Compare(clientv3.ModRevision(k.fence), "=", found.fence.GetModRevision())
		reply, err := client.Txn(ctx).If(createdAt(k.owner, 0), unchanged).Then(ops...).Commit()
		if err == nil && reply.Succeeded {
			held.revision = reply.Header.Revision
		}
		return err
	})
	switch {
	case err != nil:
	case held.revision == 0:
		err = errOvertaken
	case time.Since(held.asked) >= c.config.tenure()/2: // as after a freeze; too little is left to renew in
		err = errLateClaim
	default:
		return newStore(c, held), nil
	}
	if held.lease != clientv3.NoLease {
		_ = c.revoke(held.lease) // The claim may have gone through, or do so yet.
	}
	return nil, err
}

func putFormat(k keys) clientv3.Op { return clientv3.OpPut(k.format, strconv.Itoa(store.Format)) }

// revoke ends a lease. If it fails, the lease is left to expire.
func (c *conn) revoke(lease clientv3.LeaseID) error {
	ctx, cancel := context.WithTimeout(context.Background(), 2*c.config.patience())
	defer cancel()
	err := c.persist(ctx, c.config.patience(), func(ctx context.Context, client *clientv3.Client) error {
		_, err := client.Revoke(ctx, lease)
		return err
	})
	if errors.Is(err, rpctypes.ErrLeaseNotFound) {
		return nil
	}
	return err
}
