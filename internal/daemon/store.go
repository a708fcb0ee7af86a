package daemon

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/store"
	"github.com/isigw/isigw/internal/store/bolt"
	"github.com/isigw/isigw/internal/store/etcd"
)

// Restore replaces the configured store with a backup, and returns its number of records. It
// refuses a store that is in use and, unless forced, one that holds anything.
func Restore(ctx context.Context, c *conf.Config, backup io.Reader, force bool) (int, error) {
	if c.Redundancy == nil {
		return bolt.Restore(ctx, c.Node.State, backup, force)
	}
	config, err := etcdConfig(c)
	if err != nil {
		return 0, err
	}
	return etcd.Restore(ctx, config, backup, force)
}

// explainStore adds what to do about a store that stops the start.
func explainStore(err error) error {
	switch {
	case errors.Is(err, store.ErrInUse):
		return fmt.Errorf("%w; each gateway needs a node.state of its own", err)
	case errors.Is(err, store.ErrDamaged):
		return fmt.Errorf("%w; it is left as it was. To replace it with a backup: isigw restore --force", err)
	}
	return err
}
