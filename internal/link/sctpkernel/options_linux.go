package sctpkernel

import (
	"encoding/binary"
	"errors"
	"fmt"
	"time"
	"unsafe"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"
)

// What the library lacks of linux/sctp.h.
const (
	optionPeerAddrThresholds = 31 // SCTP_PEER_ADDR_THLDS
	heartbeatEnable          = 1  // SPP_HB_ENABLE
)

type sockaddrStorage [128]byte

type rtoInfo struct{ Association, Initial, Max, Min uint32 }

type associationParams struct {
	Association                         uint32
	MaxRetransmissions, Destinations    uint16
	PeerWindow, LocalWindow, CookieLife uint32
}

type peerAddrParams struct {
	Association        uint32
	Address            sockaddrStorage
	Heartbeat          uint32
	MaxRetransmissions uint16
	MTU, SackDelay     uint32
	Flags, FlowLabel   uint32
	DSCP, _            uint8
}

// setOption passes a struct by its bytes. The library's setters pass a pointer as
// a uintptr through Go calls, which is wrong as soon as the stack moves.
func setOption[T any](fd int, name string, option int, value T) error {
	b, err := binary.Append(nil, binary.NativeEndian, value)
	if err == nil {
		err = unix.SetsockoptString(fd, sctp.SOL_SCTP, option, string(b))
	}
	if err != nil {
		return fmt.Errorf("set %s: %w", name, err)
	}
	return nil
}

func milliseconds(d time.Duration) uint32 { return uint32(max(d.Milliseconds(), 1)) }

// configure sets what an association inherits from its socket or listener.
func (t Transport) configure(fd int) error {
	// An idle path is probed every interval plus one retransmission timeout, so each gets half.
	// The timeout stays above the 200 ms for which a peer may delay its SACK.
	const minRTO = 250 * time.Millisecond
	maxRTO := max(t.Heartbeat/2, minRTO)
	return errors.Join(
		setOption(fd, "SCTP_INITMSG", sctp.SCTP_INITMSG, sctp.InitMsg{
			NumOstreams: t.Streams, MaxInstreams: t.Streams, MaxAttempts: 100, MaxInitTimeout: 1000,
		}),
		setOption(fd, "SCTP_EVENTS", sctp.SCTP_EVENTS, sctp.EventSubscribe{Association: 1}),
		setOption(fd, "SCTP_NODELAY", sctp.SCTP_NODELAY, int32(1)),
		setOption(fd, "SCTP_DELAYED_SACK", sctp.SCTP_DELAYED_SACK, sctp.SackTimer{SackFrequency: 1}),
		setOption(fd, "SCTP_RTOINFO", sctp.SCTP_RTOINFO, rtoInfo{
			Initial: milliseconds(maxRTO), Max: milliseconds(maxRTO), Min: milliseconds(minRTO),
		}),
		setOption(fd, "SCTP_PEER_ADDR_PARAMS", sctp.SCTP_PEER_ADDR_PARAMS, peerAddrParams{
			Heartbeat: milliseconds(t.Heartbeat / 2), MaxRetransmissions: uint16(t.Misses), Flags: heartbeatEnable,
		}),
		setOption(fd, "SCTP_ASSOCINFO", sctp.SCTP_ASSOCINFO, associationParams{
			MaxRetransmissions: uint16(t.Misses), CookieLife: milliseconds(t.Handshake),
		}),
	)
}

// watchPaths fits an association's limits to the number of its peer's addresses.
func (t Transport) watchPaths(fd int) error {
	paths, err := countPaths(fd)
	if err != nil {
		return err
	}
	// struct sctp_paddrthlds: an id, a sockaddr_storage on a pointer's alignment, two limits.
	// A zero second limit moves traffic to another path at the first timeout (RFC 7829).
	thresholds := make([]byte, 2*unix.SizeofPtr+len(sockaddrStorage{}))
	binary.NativeEndian.PutUint16(thresholds[unix.SizeofPtr+len(sockaddrStorage{}):], uint16(t.Misses))
	return errors.Join(
		// Misses on all paths add up, and one dead path must not end the association.
		setOption(fd, "SCTP_ASSOCINFO", sctp.SCTP_ASSOCINFO, associationParams{MaxRetransmissions: uint16(t.Misses * paths)}),
		setOption(fd, "SCTP_PEER_ADDR_THLDS", optionPeerAddrThresholds, thresholds),
	)
}

func countPaths(fd int) (int, error) {
	var params associationParams
	b := make([]byte, binary.Size(params))
	if err := getOption(fd, sctp.SCTP_ASSOCINFO, b); err != nil {
		return 0, fmt.Errorf("get SCTP_ASSOCINFO: %w", err)
	}
	_, err := binary.Decode(b, binary.NativeEndian, &params)
	return min(int(params.Destinations), maxPaths), err
}

// maxPaths bounds how far a peer can stretch our patience by listing addresses.
const maxPaths = 8

func getOption(fd, option int, b []byte) error {
	size := uint32(len(b))
	_, _, errno := unix.Syscall6(unix.SYS_GETSOCKOPT, uintptr(fd), sctp.SOL_SCTP, uintptr(option),
		uintptr(unsafe.Pointer(&b[0])), uintptr(unsafe.Pointer(&size)), 0)
	if errno != 0 {
		return errno
	}
	return nil
}
