package etcd

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/isigw/isigw/internal/store"
)

// etcd allows 128 operations in a transaction, but counts those of nested transactions along
// each path and not in total: 16 groups of 64 and the fence count as 81. The largest
// request is then 1.3 MB, within etcd's 1.5 MiB.
const (
	groupRecords  = 64
	atomicRecords = 16 * groupRecords
)

const checksumSize = 4

// AtomicRecords implements store.Backend.
func (s *Store) AtomicRecords() int { return atomicRecords }

// Commit implements store.Backend. It tries the members in turn until one answers,
// ctx ends or ownership is lost.
func (s *Store) Commit(ctx context.Context, batch []store.Record) error {
	if err := store.Check(batch...); err != nil {
		return err
	}
	// etcd refuses a transaction that writes a key twice.
	for part := range slices.Chunk(store.Coalesce(batch), atomicRecords) {
		var groups []clientv3.Op
		for group := range slices.Chunk(part, groupRecords) {
			ops := make([]clientv3.Op, len(group))
			for i, r := range group {
				ops[i] = s.operation(r)
			}
			groups = append(groups, clientv3.OpTxn(nil, ops, nil))
		}
		if err := s.transact(ctx, groups...); err != nil {
			return err
		}
	}
	return nil
}

func (s *Store) operation(r store.Record) clientv3.Op {
	key := s.keys.records + string(r.Key)
	if r.Value == nil {
		return clientv3.OpDelete(key)
	}
	return clientv3.OpPut(key, string(binary.BigEndian.AppendUint32(slices.Clip(r.Value), r.Checksum())))
}

// transact writes behind two fences. The owner key stops a former owner. The number of the
// attempt stops one of our own that was given up, and arrives after a later one.
// The same attempt may pass twice: the client repeats a request that the other end cancelled.
func (s *Store) transact(ctx context.Context, ops ...clientv3.Op) error {
	ctx, cancel := s.whileOwner(ctx)
	defer cancel()
	s.writeMu.Lock()
	defer s.writeMu.Unlock()
	var accepted bool
	err := s.writes.persist(ctx, 2*s.config.patience(), func(ctx context.Context, client *clientv3.Client) error {
		s.fence++
		attempt, next := fenceValue(s.fence), fenceValue(s.fence+1)
		reply, err := client.Txn(ctx).
			If(s.stillOwner(), clientv3.Compare(clientv3.Value(s.keys.fence), "<", next)).
			Then(append(ops, clientv3.OpPut(s.keys.fence, attempt))...).Commit()
		accepted = err == nil && reply.Succeeded
		return err
	})
	if err == nil && !accepted {
		s.lose(errOusted)
		err = errOusted
	}
	return s.config.wrap(err)
}

// fenceValue has a fixed width, because etcd compares values as bytes.
func fenceValue(attempt uint64) string { return fmt.Sprintf("%020d", attempt) }
