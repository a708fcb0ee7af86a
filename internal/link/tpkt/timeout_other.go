//go:build !linux

package tpkt

import (
	"net"
	"time"
)

// limitUnacknowledged leaves unacknowledged data to the system's retransmission limit.
func limitUnacknowledged(*net.TCPConn, time.Duration) error { return nil }
