package etcd

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/isigw/isigw/internal/store"
)

const (
	pageRecords = 5000
	pageTimeout = 5 * time.Second
)

// Load implements store.Backend. It reads pages at one revision. If etcd compacts that
// revision away it goes on at a newer one, provided that nothing was committed meanwhile;
// otherwise it fails with store.ErrSnapshotGone.
func (s *Store) Load(ctx context.Context, visit func(store.Record) error) error {
	ctx, cancel := s.whileOwner(ctx)
	defer cancel()
	c := s.newConn()
	defer c.close()
	revision, _, err := s.revisions(ctx, &c)
	for w := newWindow(s.keys.records); err == nil && !w.done(); {
		var page *clientv3.GetResponse
		err = c.persist(ctx, pageTimeout, func(ctx context.Context, client *clientv3.Client) (err error) {
			page, err = client.Get(ctx, w.from, clientv3.WithRange(w.to), clientv3.WithRev(revision), clientv3.WithLimit(pageRecords))
			return err
		})
		if errors.Is(err, rpctypes.ErrCompacted) {
			revision, err = s.equivalentRevision(ctx, &c, revision)
			continue
		}
		if err != nil {
			break
		}
		for _, kv := range page.Kvs {
			end := max(0, len(kv.Value)-checksumSize)
			r := store.Record{Key: kv.Key[len(s.keys.records):], Value: kv.Value[:end:end]}
			if len(kv.Value) < checksumSize || r.Checksum() != binary.BigEndian.Uint32(kv.Value[end:]) || store.Check(r) != nil {
				return s.config.wrap(fmt.Errorf("%w: record %.64x has a wrong checksum or size", store.ErrDamaged, r.Key))
			}
			if err := visit(r); err != nil {
				return err
			}
		}
		w.pass(page)
	}
	return s.config.wrap(err)
}

// revisions returns the cluster's revision and that of our last write.
func (s *Store) revisions(ctx context.Context, c *conn) (now, written int64, err error) {
	var reply *clientv3.TxnResponse
	err = c.persist(ctx, 2*s.config.patience(), func(ctx context.Context, client *clientv3.Client) (err error) {
		reply, err = client.Txn(ctx).If(s.stillOwner()).Then(clientv3.OpGet(s.keys.fence)).Commit()
		return err
	})
	if err != nil {
		return 0, 0, err
	}
	if reply.Succeeded {
		if fence := reply.Responses[0].GetResponseRange().GetKvs(); len(fence) == 1 {
			return reply.Header.Revision, fence[0].ModRevision, nil
		}
	}
	s.lose(errOusted)
	return 0, 0, errOusted
}

func (s *Store) equivalentRevision(ctx context.Context, c *conn, compacted int64) (int64, error) {
	now, written, err := s.revisions(ctx, c)
	if err == nil && written > compacted {
		err = store.ErrSnapshotGone
	}
	return now, err
}
