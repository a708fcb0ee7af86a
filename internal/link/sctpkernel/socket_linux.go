package sctpkernel

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"syscall"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"
)

// Available returns ErrUnavailable if the kernel has no SCTP and cannot load it.
func Available() error {
	fd, err := newDescriptor(unix.AF_INET)
	if err != nil {
		return err
	}
	return unix.Close(fd)
}

func newDescriptor(family int) (int, error) {
	fd, err := unix.Socket(family, unix.SOCK_STREAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, unix.IPPROTO_SCTP)
	if errors.Is(err, unix.EPROTONOSUPPORT) || errors.Is(err, unix.ESOCKTNOSUPPORT) {
		return 0, ErrUnavailable
	}
	return fd, os.NewSyscallError("socket", err)
}

// socket is a non-blocking descriptor on Go's poller. The library's own connections
// block a thread, and closing them wakes neither Accept nor Write.
type socket struct {
	file *os.File
	raw  syscall.RawConn
}

func adopt(fd int) (socket, error) {
	file := os.NewFile(uintptr(fd), "sctp")
	raw, err := file.SyscallConn()
	if err != nil {
		_ = file.Close()
	}
	return socket{file, raw}, err
}

// open makes a socket that suits the addresses, sets its options and lets prepare use it.
// The poller gets it only then, for it would take an idle socket for one that has hung up.
func (t Transport) open(addrs []netip.Addr, prepare func(fd int) error) (socket, error) {
	family := unix.AF_INET
	if slices.ContainsFunc(addrs, netip.Addr.Is6) {
		family = unix.AF_INET6
	}
	fd, err := newDescriptor(family)
	if err != nil {
		return socket{}, err
	}
	if err = t.configure(fd); err == nil {
		err = prepare(fd)
	}
	if err != nil {
		_ = unix.Close(fd)
		return socket{}, err
	}
	return adopt(fd)
}

// control runs f unless the socket is closed.
func (s socket) control(f func(fd int) error) error {
	var inner error
	if err := s.raw.Control(func(fd uintptr) { inner = f(int(fd)) }); err != nil {
		return err
	}
	return inner
}

func rawAddrs(addrs []netip.Addr, port uint16) []byte {
	a := &sctp.SCTPAddr{Port: int(port)}
	for _, addr := range addrs {
		a.IPAddrs = append(a.IPAddrs, net.IPAddr{IP: addr.AsSlice(), Zone: addr.Zone()})
	}
	return a.ToRawSockAddrBuf()
}

func bind(fd int, addrs []netip.Addr, port uint16) error {
	if err := setOption(fd, "SCTP_SOCKOPT_BINDX_ADD", sctp.SCTP_SOCKOPT_BINDX_ADD, rawAddrs(addrs, port)); err != nil {
		return fmt.Errorf("bind %v: %w", addrs, errors.Unwrap(err))
	}
	return nil
}

func addrPort(sa unix.Sockaddr) netip.AddrPort {
	switch sa := sa.(type) {
	case *unix.SockaddrInet4:
		return netip.AddrPortFrom(netip.AddrFrom4(sa.Addr), uint16(sa.Port))
	case *unix.SockaddrInet6:
		return netip.AddrPortFrom(netip.AddrFrom16(sa.Addr).Unmap(), uint16(sa.Port))
	}
	return netip.AddrPort{}
}
