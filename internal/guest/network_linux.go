package guest

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

const threadNamespace = "/proc/thread-self/ns/net"

// newNamespace returns an empty network, which lasts while the file or a socket in it is open.
func newNamespace() (namespace *os.File, err error) {
	moveErr := moveThread(func() error { return unix.Unshare(unix.CLONE_NEWNET) }, func() {
		namespace, err = os.Open(threadNamespace)
	})
	return namespace, errors.Join(moveErr, err)
}

// threadID names the calling thread, and so its network, to ip(8).
func threadID() int { return unix.Gettid() }

// inNamespace calls f in another network.
func inNamespace(namespace *os.File, f func()) error {
	return moveThread(func() error { return unix.Setns(int(namespace.Fd()), unix.CLONE_NEWNET) }, f)
}

// moveThread runs f between a move of this goroutine's thread and its return.
func moveThread(move func() error, f func()) (err error) {
	runtime.LockOSThread()
	home, err := os.Open(threadNamespace)
	if err != nil {
		return err
	}
	defer home.Close()
	if err := move(); err != nil {
		return err
	}
	defer func() {
		// A thread that cannot return stays locked, and ends with its goroutine.
		if err = unix.Setns(int(home.Fd()), unix.CLONE_NEWNET); err == nil {
			runtime.UnlockOSThread()
		}
	}()
	f()
	return nil
}

// limitFrames keeps a device's frames to Ethernet's size. A virtual pair would pass on
// whole what the kernel has left for a network card to segment. Busybox cannot set this.
func limitFrames(device string) error {
	link, err := net.InterfaceByName(device)
	if err != nil {
		return err
	}
	var request struct {
		Header    unix.NlMsghdr
		Link      unix.IfInfomsg
		Attribute unix.RtAttr
		Size      uint32
	}
	request.Header = unix.NlMsghdr{Len: uint32(binary.Size(request)), Type: unix.RTM_SETLINK, Flags: unix.NLM_F_REQUEST | unix.NLM_F_ACK}
	request.Link.Index, request.Size = int32(link.Index), uint32(link.MTU)
	request.Attribute = unix.RtAttr{Len: unix.SizeofRtAttr + 4, Type: unix.IFLA_GSO_MAX_SIZE}
	fd, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW|unix.SOCK_CLOEXEC, unix.NETLINK_ROUTE)
	if err != nil {
		return err
	}
	kernel := os.NewFile(uintptr(fd), "netlink")
	defer kernel.Close()
	var reply struct {
		Header unix.NlMsghdr
		Result unix.NlMsgerr
	}
	if err := binary.Write(kernel, binary.NativeEndian, request); err != nil {
		return err
	}
	if err := binary.Read(kernel, binary.NativeEndian, &reply); err != nil || reply.Result.Error == 0 {
		return err
	}
	return fmt.Errorf("limit the frames of %s: %w", device, unix.Errno(-reply.Result.Error))
}
