// Package sctpkernel is the SCTP of the Linux kernel, multi-homed, on Go's poller.
package sctpkernel

import (
	"errors"

	"github.com/isigw/isigw/internal/link/transport"
)

// ErrUnavailable says that this system has no SCTP.
var ErrUnavailable = errors.New("this kernel has no SCTP: on Linux load it with `modprobe sctp`, or use sctp+udp:// at both ends")

// Transport is sctp://.
type Transport struct{ transport.Options }
