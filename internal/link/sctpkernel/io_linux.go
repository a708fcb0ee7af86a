package sctpkernel

import (
	"encoding/binary"
	"io"
	"unsafe"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"

	"github.com/isigw/isigw/internal/link/transport"
)

// reader and writer keep their arguments in fields, so that a message allocates nothing.
type reader struct {
	buffer [transport.MaxMessage + 1]byte
	vector unix.Iovec
	header unix.Msghdr
	n      int
	errno  unix.Errno
	try    func(fd uintptr) bool
}

func (r *reader) init() {
	r.header.Iov, r.header.Iovlen = &r.vector, 1
	r.try = func(fd uintptr) bool {
		for {
			n, _, errno := unix.Syscall(unix.SYS_RECVMSG, fd, uintptr(unsafe.Pointer(&r.header)), 0)
			if r.n, r.errno = int(n), errno; errno != unix.EINTR {
				return errno != unix.EAGAIN
			}
		}
	}
}

// receive joins the pieces of one message or notification.
func (c *conn) receive() (_ []byte, notification bool, _ error) {
	r := &c.reader
	for size := 0; ; {
		r.vector.Base = &r.buffer[size]
		r.vector.SetLen(len(r.buffer) - size)
		if err := c.socket.raw.Read(r.try); err != nil {
			return nil, false, err
		}
		switch {
		case r.errno != 0:
			return nil, false, r.errno
		case r.n == 0:
			return nil, false, io.EOF
		case r.header.Flags&sctp.MSG_NOTIFICATION != 0:
			// One comes between pieces only when the association ends, which voids them.
			return r.buffer[size : size+r.n], true, nil
		case size+r.n > transport.MaxMessage:
			return nil, false, transport.ErrTooLong
		}
		if size += r.n; r.header.Flags&unix.MSG_EOR != 0 {
			return r.buffer[:size], false, nil
		}
	}
}

// sendInfo is a control message that holds a struct sctp_sndinfo.
type sendInfo struct {
	header unix.Cmsghdr
	stream uint16
	_      uint16
	ppid   [4]byte // the kernel sends it as it lies in memory
	_, _   uint32
}

const controlSendInfo = 2 // SCTP_SNDINFO

type writer struct {
	info   sendInfo
	vector unix.Iovec
	header unix.Msghdr
	batch  [][]byte
	errno  unix.Errno
	try    func(fd uintptr) bool
}

func (w *writer) init() {
	w.info.header.Level, w.info.header.Type = sctp.SOL_SCTP, controlSendInfo
	w.info.header.SetLen(int(unsafe.Sizeof(w.info)))
	w.header.Iov, w.header.Iovlen, w.header.Control = &w.vector, 1, (*byte)(unsafe.Pointer(&w.info))
	w.header.SetControllen(int(unsafe.Sizeof(w.info)))
	w.try = w.send
}

// send writes the batch until it is done, has failed, or must wait.
func (w *writer) send(fd uintptr) (done bool) {
	for len(w.batch) > 0 {
		w.vector.Base = &w.batch[0][0]
		w.vector.SetLen(len(w.batch[0]))
		_, _, w.errno = unix.Syscall(unix.SYS_SENDMSG, fd, uintptr(unsafe.Pointer(&w.header)), unix.MSG_NOSIGNAL)
		if w.errno == 0 {
			w.batch = w.batch[1:]
		} else if w.errno != unix.EINTR {
			return w.errno != unix.EAGAIN
		}
	}
	return true
}

func (c *conn) Write(stream transport.Stream, batch [][]byte) error {
	w := &c.writer
	if w.info.stream = uint16(stream); w.info.stream >= c.outStreams {
		w.info.stream = 0
	}
	binary.BigEndian.PutUint32(w.info.ppid[:], c.PPID)
	w.batch, w.errno = batch, 0
	if err := c.socket.raw.Write(w.try); err != nil {
		return err
	}
	if w.errno != 0 {
		return c.explain(w.errno)
	}
	return nil
}
