package etcd

import (
	"context"
	"errors"
	"time"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	clientv3 "go.etcd.io/etcd/client/v3"
)

var errElection = errors.New("the leader changed during the renewal")

// A keeper renews the lease. The client's KeepAlive does not say when it asked, which is the
// only safe start of a tenure, and its KeepAliveOnce logs in anew each time.
type keeper struct {
	store  *Store
	conn   conn
	stream etcdserverpb.Lease_LeaseKeepAliveClient // of conn.client
	hangUp context.CancelFunc
}

func (k *keeper) run() {
	s := k.store
	for s.Owned() {
		pause := s.config.patience() / 2
		if err := k.conn.once(s.owning, s.config.patience(), k.renew); err != nil {
			k.stream, pause = nil, retryPause
			if k.hangUp != nil {
				k.hangUp()
			}
		}
		sleep(s.owning, pause)
	}
}

// renew extends the tenure. A leader renews leases on its own, perhaps unaware that it has been
// replaced, so the renewal counts only if a quorum then confirms the owner in the same raft term.
func (k *keeper) renew(ctx context.Context, client *clientv3.Client) error {
	s := k.store
	asked := time.Since(s.term.asked)
	renewal, err := k.keepAlive(ctx, client)
	if err != nil {
		return err
	}
	check, err := client.Txn(ctx).If(s.stillOwner()).Then(clientv3.OpGet(s.keys.owner)).Commit()
	switch {
	case err != nil:
		return err
	case !check.Succeeded:
		s.lose(errOusted)
	case check.Header.GetRaftTerm() != renewal.Header.GetRaftTerm():
		return errElection
	case renewal.TTL <= 0:
		s.lose(errOusted)
	case s.Owned():
		s.until.Store(int64(asked + s.config.tenure()))
		s.member.Store(int32(k.conn.member))
	}
	return nil
}

func (k *keeper) keepAlive(ctx context.Context, client *clientv3.Client) (_ *etcdserverpb.LeaseKeepAliveResponse, err error) {
	var life context.Context
	if k.stream == nil {
		life, k.hangUp = context.WithCancel(clientv3.WithRequireLeader(k.store.owning))
	}
	defer context.AfterFunc(ctx, k.hangUp)()
	if k.stream == nil {
		if k.stream, err = etcdserverpb.NewLeaseClient(client.ActiveConnection()).LeaseKeepAlive(life); err != nil {
			return nil, err
		}
	}
	if err := k.stream.Send(&etcdserverpb.LeaseKeepAliveRequest{ID: int64(k.store.term.lease)}); err != nil {
		return nil, err
	}
	return k.stream.Recv()
}
