package capture

import (
	"fmt"
	"io"
)

// Writer writes Records as pcapng. It buffers: call Flush at the end. It is not safe for concurrent use.
type Writer struct {
	to         io.Writer
	buf        []byte
	written    int64
	err        error
	interfaces map[channel]*writerInterface
}

type writerInterface struct {
	id uint32
	association
}

// NewWriter starts a capture. One with no records is still a valid file.
func NewWriter(to io.Writer) *Writer {
	w := &Writer{to: to}
	w.startSection()
	return w
}

// Write adds a record.
func (w *Writer) Write(r Record) error {
	if !r.withinLimits() {
		return fmt.Errorf("a record may have %d octets of data and names of %d", MaxData, MaxName)
	}
	in := w.interfaceFor(&r)
	flags := byte(flagBegin)
	data := r.Data
	for ; len(data) > maxFragment; data, flags = data[maxFragment:], 0 {
		w.appendPacketBlock(in, &r, flags, data[:maxFragment])
	}
	w.appendPacketBlock(in, &r, flags|flagEnd, data)
	if len(w.buf) >= 64<<10 {
		return w.Flush()
	}
	return w.err
}

// Flush writes out what is buffered. After a failure the Writer stays failed.
func (w *Writer) Flush() error {
	if w.err == nil && len(w.buf) > 0 {
		_, w.err = w.to.Write(w.buf)
		w.written += int64(len(w.buf))
	}
	w.buf = w.buf[:0]
	return w.err
}

func (w *Writer) size() int64 { return w.written + int64(len(w.buf)) }

func (w *Writer) startSection() {
	w.interfaces = map[channel]*writerInterface{}
	start := w.beginBlock(blockSection)
	w.buf = le.AppendUint32(w.buf, byteOrderMagic)
	w.buf = append(w.buf, 1, 0, 0, 0)          // version 1.0
	w.buf = le.AppendUint64(w.buf, ^uint64(0)) // length unknown
	w.appendOption(optionApplication, []byte("isigw"))
	w.endBlock(start)
}

func (w *Writer) interfaceFor(r *Record) *writerInterface {
	c := channel{r.Node, r.Link, r.Peer, r.Kind}
	if in := w.interfaces[c]; in != nil {
		return in
	}
	if len(w.interfaces) == maxInterfaces {
		w.startSection()
	}
	in := &writerInterface{uint32(len(w.interfaces)), newAssociation(c, r.Time)}
	w.interfaces[c] = in
	start := w.beginBlock(blockInterface)
	w.buf = le.AppendUint32(w.buf, uint32(linkRaw))
	w.buf = le.AppendUint32(w.buf, 1<<18) // snap length
	w.appendOption(optionName, []byte(c.interfaceName()))
	w.appendOption(optionDescription, []byte(c.description()))
	w.appendOption(optionResolution, []byte{9})
	w.endBlock(start)
	return in
}

func (w *Writer) appendPacketBlock(in *writerInterface, r *Record, flags byte, data []byte) {
	start := w.beginBlock(blockEnhancedPacket)
	nanos := uint64(r.Time.UnixNano())
	w.buf = le.AppendUint32(w.buf, in.id)
	w.buf = le.AppendUint32(w.buf, uint32(nanos>>32))
	w.buf = le.AppendUint32(w.buf, uint32(nanos))
	w.buf = le.AppendUint64(w.buf, 0)
	packet := len(w.buf)
	w.buf = in.appendPacket(w.buf, r.Dir, flags, data)
	le.PutUint32(w.buf[packet-8:], uint32(len(w.buf)-packet))
	le.PutUint32(w.buf[packet-4:], uint32(len(w.buf)-packet))
	w.appendOption(optionFlags, []byte{byte(r.Dir), 0, 0, 0})
	w.endBlock(start)
}

func (w *Writer) beginBlock(kind uint32) (start int) {
	start = len(w.buf)
	w.buf = le.AppendUint64(w.buf, uint64(kind)) // endBlock fills in the upper half
	return start
}

func (w *Writer) appendOption(code uint16, value []byte) {
	w.buf = le.AppendUint16(w.buf, code)
	w.buf = le.AppendUint16(w.buf, uint16(len(value)))
	w.buf = appendPadded(w.buf, value)
}

func (w *Writer) endBlock(start int) {
	w.appendOption(optionEnd, nil)
	length := uint32(len(w.buf) + 4 - start)
	le.PutUint32(w.buf[start+4:], length)
	w.buf = le.AppendUint32(w.buf, length)
}
