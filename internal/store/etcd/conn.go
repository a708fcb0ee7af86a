package etcd

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
)

const retryPause = 50 * time.Millisecond

// A conn talks to one member until it fails, and then dials the next. Given all endpoints,
// the client would keep sending every third request to a silent member, and after an outage
// wait up to two minutes to reconnect. A conn serves one goroutine at a time.
type conn struct {
	config Config
	member int
	client *clientv3.Client
}

type request func(context.Context, *clientv3.Client) error

// once makes a request of the current member.
func (c *conn) once(ctx context.Context, timeout time.Duration, do request) error {
	err := c.dial(ctx, timeout)
	if err == nil {
		ctx, cancel := context.WithTimeout(clientv3.WithRequireLeader(ctx), timeout)
		defer cancel()
		err = do(ctx, c.client)
	}
	if err = rpctypes.Error(err); err == nil || refused(err) {
		return err
	}
	err = fmt.Errorf("%s: %w", c.config.Endpoints[c.member], err)
	c.close()
	if ctx.Err() == nil {
		c.member = (c.member + 1) % len(c.config.Endpoints)
	}
	return err
}

// persist repeats a request until the cluster answers it or ctx ends.
func (c *conn) persist(ctx context.Context, timeout time.Duration, do request) error {
	for ctx.Err() == nil {
		if err := c.once(ctx, timeout, do); err == nil || refused(err) {
			return err
		}
		sleep(ctx, retryPause)
	}
	return context.Cause(ctx)
}

// refused tells an answer of the cluster, which any member would repeat, from a failure to get one.
func refused(err error) bool {
	var answer rpctypes.EtcdError
	if !errors.As(err, &answer) {
		return false
	}
	switch answer.Code() {
	case codes.InvalidArgument, codes.PermissionDenied, codes.NotFound, codes.OutOfRange:
		return true
	default:
		return errors.Is(err, rpctypes.ErrNoSpace) || errors.Is(err, rpctypes.ErrCorrupt) // the two alarms
	}
}

func (c *conn) dial(ctx context.Context, timeout time.Duration) error {
	if c.client != nil {
		return nil
	}
	tlsConfig, err := c.config.TLS.load()
	if err != nil {
		return err
	}
	interceptors := []grpc.UnaryClientInterceptor{failFast}
	if c.config.intercept != nil {
		interceptors = append(interceptors, c.config.intercept)
	}
	// ctx may interrupt the login, but the client outlives it.
	life, cancel := context.WithCancel(context.Background())
	defer context.AfterFunc(ctx, cancel)()
	c.client, err = clientv3.New(clientv3.Config{
		Context:         life,
		Endpoints:       []string{c.config.Endpoints[c.member]},
		TLS:             tlsConfig,
		Username:        c.config.Username,
		Password:        c.config.Password,
		DialTimeout:     timeout,
		MaxUnaryRetries: 2, // The second attempt is for an expired token.
		DialOptions:     []grpc.DialOption{grpc.WithNoProxy(), grpc.WithChainUnaryInterceptor(interceptors...)},
		Logger:          zap.NewNop(),
	})
	return err
}

// failFast turns a refused connection or certificate into an error that says so, instead of a timeout.
func failFast(ctx context.Context, method string, req, reply any, cc *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
	return invoke(ctx, method, req, reply, cc, append(options, grpc.WaitForReady(false))...)
}

func (c *conn) close() {
	if c.client != nil {
		_ = c.client.Close()
		c.client = nil
	}
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}
