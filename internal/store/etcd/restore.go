package etcd

import (
	"context"
	"fmt"
	"io"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/isigw/isigw/internal/store"
)

// Restore replaces the store with a backup and returns the number of records.
// It refuses a damaged backup and a store that has an owner and, unless forced, one that holds
// records or cannot be read; after a refusal nothing has changed. The copy takes many
// transactions, so if it is interrupted no node takes the store until a restore has finished.
func Restore(ctx context.Context, config Config, backup io.Reader, force bool) (int, error) {
	if err := config.Check(); err != nil {
		return 0, config.wrap(err)
	}
	content, err := store.ReadBackup(backup)
	if err != nil {
		return 0, err
	}
	c := &conn{config: config}
	defer c.close()
	s, err := c.claimToReplace(ctx, force)
	if err != nil {
		return 0, config.wrap(err)
	}
	defer s.Close()
	err = s.transact(ctx, clientv3.OpPut(s.keys.restoring, ""), putFormat(s.keys))
	if err == nil {
		err = s.erase(ctx)
	}
	if err == nil {
		err = content.CopyTo(ctx, s)
	}
	if err == nil {
		err = s.transact(ctx, clientv3.OpDelete(s.keys.restoring))
	}
	if err != nil {
		return 0, err
	}
	return content.Len(), nil
}

// erase deletes the records a page at a time. While etcd applies one deletion it answers nothing
// else, so that of a whole large store would outlast this lease and those of other pairs.
func (s *Store) erase(ctx context.Context) error {
	ctx, cancel := s.whileOwner(ctx)
	defer cancel()
	c := s.newConn()
	defer c.close()
	for w := newWindow(s.keys.records); !w.done(); {
		var page *clientv3.GetResponse
		err := c.persist(ctx, pageTimeout, func(ctx context.Context, client *clientv3.Client) (err error) {
			page, err = client.Get(ctx, w.from, clientv3.WithRange(w.to), clientv3.WithKeysOnly(), clientv3.WithLimit(atomicRecords))
			return err
		})
		if err != nil {
			return s.config.wrap(err)
		}
		from := w.from
		if w.pass(page); len(page.Kvs) == 0 {
			continue
		}
		if err := s.transact(ctx, clientv3.OpDelete(from, clientv3.WithRange(w.from))); err != nil {
			return err
		}
	}
	return nil
}

func (c *conn) claimToReplace(ctx context.Context, force bool) (*Store, error) {
	var found survey
	var err error
	for range c.config.Endpoints {
		if found, err = c.survey(ctx, !force); err == nil || refused(err) {
			break
		}
	}
	switch {
	case err != nil:
		return nil, err
	case found.owner != nil:
		return nil, fmt.Errorf("%w: its owner is %q", store.ErrInUse, found.owner.Value)
	case force:
	case found.readable() != nil:
		return nil, fmt.Errorf("%w; it counts as %w", found.readable(), store.ErrNotEmpty)
	case found.record != nil:
		return nil, store.ErrNotEmpty
	}
	return c.claim(ctx, found)
}
