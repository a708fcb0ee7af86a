// Package etcdtest runs real etcd servers on loopback for tests. It needs etcd on the PATH.
package etcdtest

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"

	"github.com/isigw/isigw/internal/testenv"
)

const startTimeout = 30 * time.Second

// A Cluster is a set of etcd processes, ended when the test ends.
type Cluster struct {
	t       testing.TB
	program string
	members []*member
	// Certificates is set by StartTLS.
	Certificates Certificates
}

type member struct {
	address, url, log string
	args              []string
	process           *exec.Cmd
	exited            chan struct{}
	client            *clientv3.Client
}

// Start runs three members with etcd's default timing and limits, and waits until they serve.
func Start(t testing.TB) *Cluster {
	t.Helper()
	return start(t, 3, Certificates{})
}

// StartTLS runs one member that demands a client certificate.
func StartTLS(t testing.TB) *Cluster {
	t.Helper()
	return start(t, 1, NewCertificates(t))
}

func start(t testing.TB, size int, certificates Certificates) *Cluster {
	t.Helper()
	c := &Cluster{t: t, program: testenv.Program(t, "etcd"), Certificates: certificates}
	var err error
	for range 3 { // Another process may take a port between our choosing it and etcd's binding it.
		c.configure(size)
		t.Cleanup(c.stop)
		for _, m := range c.members {
			c.launch(m)
		}
		if err = c.await(); err == nil {
			return c
		}
		c.stop()
	}
	t.Fatal(err)
	return nil
}

func (c *Cluster) configure(size int) {
	folder, scheme := c.t.TempDir(), "http://"
	var security []string
	if certs := c.Certificates; certs.CA != "" {
		scheme = "https://"
		security = []string{"--client-cert-auth", "--trusted-ca-file", certs.CA, "--cert-file", certs.Cert, "--key-file", certs.Key}
	}
	var addresses, peers []string
	for range 2 * size {
		listener := listen(c.t)
		defer listener.Close()
		addresses = append(addresses, listener.Addr().String())
	}
	for i := range size {
		peers = append(peers, fmt.Sprintf("m%d=http://%s", i, addresses[size+i]))
	}
	c.members = nil
	for i, peer := range peers {
		name, peerURL, _ := strings.Cut(peer, "=")
		m := &member{address: addresses[i], url: scheme + addresses[i], log: filepath.Join(folder, name+".log")}
		m.args = append([]string{
			"--name", name, "--data-dir", filepath.Join(folder, name),
			"--listen-client-urls", m.url, "--advertise-client-urls", m.url,
			"--listen-peer-urls", peerURL, "--initial-advertise-peer-urls", peerURL,
			"--initial-cluster", strings.Join(peers, ","), "--initial-cluster-token", folder,
		}, security...)
		c.members = append(c.members, m)
	}
}

func listen(t testing.TB) net.Listener {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	return listener
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (c *Cluster) launch(m *member) {
	log, err := os.Create(m.log)
	check(c.t, err)
	defer log.Close()
	process, exited := exec.Command(c.program, m.args...), make(chan struct{})
	process.Stdout, process.Stderr = log, log
	process.Env = []string{"ETCD_UNSUPPORTED_ARCH=" + runtime.GOARCH} // and none of the user's ETCD_ settings
	dieWithParent(process)
	check(c.t, process.Start())
	m.process, m.exited = process, exited
	go func() {
		_ = process.Wait()
		close(exited)
	}()
	m.client, err = clientv3.New(clientv3.Config{Endpoints: []string{m.url}, TLS: c.Certificates.config(c.t), Logger: zap.NewNop()})
	check(c.t, err)
}

// await returns once each running member answers a read that needs a quorum.
func (c *Cluster) await() error {
	deadline := time.Now().Add(startTimeout)
	for _, m := range c.members {
		for m.process != nil {
			m.client.ActiveConnection().ResetConnectBackoff()
			ctx, cancel := context.WithTimeout(context.Background(), 500*time.Millisecond)
			_, err := m.client.Get(ctx, "ready")
			cancel()
			if err == nil {
				break
			}
			select {
			case <-m.exited:
			case <-time.After(20 * time.Millisecond):
				if time.Now().Before(deadline) {
					continue
				}
			}
			log, _ := os.ReadFile(m.log)
			return fmt.Errorf("etcd at %s does not serve: %w\n%s", m.url, err, log[max(0, len(log)-2000):])
		}
	}
	return nil
}

func (c *Cluster) stop() {
	for i := range c.members {
		c.Kill(i)
	}
}

// Endpoints returns the members' own addresses, in the order of their numbers.
func (c *Cluster) Endpoints() []string {
	var urls []string
	for _, m := range c.members {
		urls = append(urls, m.url)
	}
	return urls
}

// Client returns a client of a running member. It lasts until that member is killed.
func (c *Cluster) Client() *clientv3.Client {
	for _, m := range c.members {
		if m.process != nil {
			return m.client
		}
	}
	c.t.Fatal("no member is running")
	return nil
}

// Leader returns the number of the member that leads.
func (c *Cluster) Leader() int {
	c.t.Helper()
	check(c.t, c.await())
	for i, m := range c.members {
		if m.process == nil {
			continue
		}
		if status, err := m.client.Status(c.t.Context(), m.url); err == nil && status.Leader == status.Header.MemberId {
			return i
		}
	}
	c.t.Fatal("no member leads")
	return 0
}

// Kill ends members at once, keeping their data.
func (c *Cluster) Kill(members ...int) {
	for _, i := range members {
		if m := c.members[i]; m.process != nil {
			_ = m.process.Process.Kill()
			<-m.exited
			if m.client != nil {
				_ = m.client.Close()
			}
			m.process, m.client = nil, nil
		}
	}
}

// Restart starts killed members again, enough for a quorum, and waits until they serve.
func (c *Cluster) Restart(members ...int) {
	c.t.Helper()
	for _, i := range members {
		c.launch(c.members[i])
	}
	check(c.t, c.await())
}
