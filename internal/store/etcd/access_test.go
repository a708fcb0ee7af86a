package etcd

import (
	"context"
	"strings"
	"testing"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/isigw/isigw/internal/store/etcdtest"
	"github.com/isigw/isigw/internal/store/storetest"
)

func TestConfigErrorsNameTheKey(t *testing.T) {
	for _, c := range []struct {
		want   string
		change func(*Config)
	}{
		{"endpoints: none", func(c *Config) { c.Endpoints = nil }},
		{"endpoints: number 1", func(c *Config) { c.Endpoints[0] = "127.0.0.1" }},
		{"endpoints: number 1", func(c *Config) { c.Endpoints[0] = "http://user@127.0.0.1:1" }},
		{"not encrypted", func(c *Config) { c.TLS.CA = "ca.pem" }},
		{"prefix", func(c *Config) { c.Prefix = "/a/@records/" }},
		{"name", func(c *Config) { c.Name = "" }},
		{"lease", func(c *Config) { c.Lease = time.Second }},
		{"lease", func(c *Config) { c.Lease = 5500 * time.Millisecond }},
		{"password", func(c *Config) { c.Username = "isigw" }},
		{"tls ca: no certificate", func(c *Config) { c.Endpoints[0], c.TLS.CA = "127.0.0.1:1", "config.go" }},
		{"tls cert", func(c *Config) { c.Endpoints[0], c.TLS.Cert = "127.0.0.1:1", "config.go" }},
	} {
		config := configFor(t, []string{"http://127.0.0.1:1"})
		must(t, config.Check())
		c.change(&config)
		if err := config.Check(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestTLSAndPassword(t *testing.T) {
	t.Parallel()
	cluster := etcdtest.StartTLS(t)
	config := configFor(t, cluster.Endpoints())
	config.TLS, config.Username, config.Password = TLS(cluster.Certificates), "isigw", "right"
	ctx, admin := t.Context(), cluster.Client()
	ok := func(_ any, err error) { t.Helper(); must(t, err) }
	for _, user := range []string{"root", "isigw"} {
		ok(admin.RoleAdd(ctx, user))
		ok(admin.UserAdd(ctx, user, "right"))
		ok(admin.UserGrantRole(ctx, user, user))
	}
	from := config.Prefix + "/"
	ok(admin.RoleGrantPermission(ctx, "isigw", from, clientv3.GetPrefixRangeEnd(from), clientv3.PermissionType(clientv3.PermReadWrite)))
	ok(admin.AuthEnable(ctx))

	s := acquire(t, config)
	storetest.Commit(t, s, put("k", "v"))
	storetest.Expect(t, s, storetest.Content{"k": "v"})
	awaitRenewal(t, s)
	must(t, s.Close())

	wrong := config
	wrong.Password = "wrong"
	_, err := tryAcquire(t, wrong)
	wantError(t, err, rpctypes.ErrAuthFailed)
	wrong = config
	wrong.Prefix = "/another"
	_, err = tryAcquire(t, wrong)
	wantError(t, err, rpctypes.ErrPermissionDenied)

	wrong = config
	wrong.TLS.CA = etcdtest.NewCertificates(t).CA
	ctx, cancel := context.WithTimeout(ctx, giveUp)
	defer cancel()
	wrong.Waiting = func(_ string, err error) {
		if t.Log(err); err != nil && strings.Contains(err.Error(), "unknown authority") {
			cancel()
		}
	}
	_, err = Acquire(ctx, wrong)
	wantError(t, err, context.Canceled)
}
