package load

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// alarm is a timerfd. The runtime's own timers wake an idle process up to a millisecond
// late, which is more than the latency that is to be measured.
type alarm struct {
	fd   int
	file *os.File
}

func newAlarm() (*alarm, error) {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return nil, os.NewSyscallError("timerfd_create", err)
	}
	return &alarm{fd, os.NewFile(uintptr(fd), "alarm")}, nil
}

func (a *alarm) set(after time.Duration) {
	_ = unix.TimerfdSettime(a.fd, 0, &unix.ItimerSpec{Value: unix.NsecToTimespec(int64(after))}, nil) // its arguments are valid
}

func (a *alarm) wait() {
	var expiries [8]byte
	_, _ = a.file.Read(expiries[:]) // an early return costs only a turn of the loop
}

func (a *alarm) close() { _ = a.file.Close() }
