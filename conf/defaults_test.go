package conf

import (
	"testing"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/link/iua"
	"github.com/isigw/isigw/internal/store/etcd"
)

// This package may not import the ones whose defaults it spells out.
func TestDefaultsAreThoseOfThePackagesThatUseThem(t *testing.T) {
	l := defaultLink()
	equal(t, "link", l, Link{
		LinkConfig: l.LinkConfig, PPID: link.DefaultPPID, Heartbeat: link.DefaultHeartbeat, Misses: link.DefaultMisses,
		ConnectTimeout: link.DefaultConnectTimeout, BackoffMin: link.DefaultBackoffMin, BackoffMax: link.DefaultBackoffMax,
		CloseTimeout: link.DefaultCloseTimeout, QueueBytes: link.DefaultQueueBytes,
	})
	equal(t, "iua", []any{ppidIUA, string(FramingIUA)}, []any{int(iua.PPID), string(link.FramingIUA)})
	equal(t, "capture", defaults().Capture, Capture{Ring: capture.DefaultRingSize, FileSize: capture.DefaultFileSize, FileCount: capture.DefaultFileCount})
	equal(t, "lease", defaultLease, etcd.DefaultLease)
}
