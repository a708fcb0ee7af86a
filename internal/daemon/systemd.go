package daemon

import (
	"context"
	"time"

	systemd "github.com/coreos/go-systemd/v22/daemon"
)

// NotifySystemd is an Options.Notify that tells systemd, if that has started the process.
func NotifySystemd(state string) {
	if state == systemd.SdNotifyReloading {
		state += "\n" + systemd.SdNotifyMonotonicUsec() // which Type=notify-reload demands
	}
	_, _ = systemd.SdNotify(false, state) // systemd itself reports a service that stays silent
}

// FeedWatchdog tells systemd's watchdog, until ctx ends, that the core still answers.
// It returns at once if the unit has no watchdog.
func (d *Daemon) FeedWatchdog(ctx context.Context) {
	limit, err := systemd.SdWatchdogEnabled(false)
	for err == nil && limit > 0 {
		d.notify(systemd.SdNotifyWatchdog + "\nSTATUS=" + string(d.Status().State))
		select {
		case <-time.After(limit / 3):
		case <-ctx.Done():
			return
		}
	}
}
