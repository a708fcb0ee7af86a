package dissect

import (
	"bytes"

	"github.com/isigw/isigw/pisn"
)

// element is the way to show and to encode one kind of information element.
type element interface {
	check(pisn.IE) error
	show(*form, pisn.IE)
	// read returns the contents that the JSON stands for.
	read(*form, pisn.IEID) []byte
}

// described is an element that package pisn decodes into a T.
type described[T any] struct {
	decode func(pisn.IE) (T, error)
	build  func(*pisn.Builder, T)
	fields func(*form, T) T
	blank  T // what omitted fields are
}

func (d *described[T]) check(ie pisn.IE) error {
	_, err := d.decode(ie)
	return err
}

func (d *described[T]) show(f *form, ie pisn.IE) {
	v, err := d.decode(ie)
	if err != nil {
		f.damaged(ie.Contents, err)
		return
	}
	d.build(f.recoder.begin(), v)
	usual, err := f.recoder.contents()
	if f.scope = ie.Contents; err != nil || !bytes.Equal(usual, ie.Contents) {
		f.scope = nil
	}
	if d.fields(f, v); f.scope == nil {
		f.octets("wire", &ie.Contents)
	}
}

func (d *described[T]) read(f *form, id pisn.IEID) []byte {
	var wire []byte
	if f.octets("wire", &wire); f.from.isOnlyWire("ie") {
		return wire
	}
	v := d.fields(f, d.blank)
	if f.from.has("wire") {
		was, err := d.decode(pisn.IE{ID: id, Contents: wire})
		if err == nil && sameFields(d.fields, was, v) {
			return wire
		}
	}
	d.build(f.recoder.begin(), v)
	contents, err := f.recoder.contents()
	f.from.check("", err)
	return bytes.Clone(contents)
}

func sameFields[T any](fields func(*form, T) T, a, b T) bool {
	first, second := form{json: []byte{'{'}}, form{json: []byte{'{'}}
	fields(&first, a)
	fields(&second, b)
	return bytes.Equal(first.json, second.json)
}

// opaque is an element whose contents are kept as they are.
type opaque struct{}

func (opaque) check(pisn.IE) error { return nil }

func (opaque) show(f *form, ie pisn.IE) { f.octets("wire", &ie.Contents) }

func (opaque) read(f *form, _ pisn.IEID) (contents []byte) {
	f.octets("wire", &contents)
	return contents
}

// singleOctet is an element without a length, whose contents are the whole of it.
type singleOctet struct{}

func (singleOctet) check(pisn.IE) error { return nil }

func (s singleOctet) show(f *form, ie pisn.IE) {
	f.scope = ie.Contents
	s.fields(f, ie.Contents[0])
}

func (s singleOctet) read(f *form, id pisn.IEID) []byte { return []byte{s.fields(f, byte(id))} }

const (
	nonLockingShift = 0x08
	codesetBits     = 0x07
)

func isShift(octet byte) bool { return pisn.IEID(octet&0xF0) == pisn.IEShift }

func (singleOctet) fields(f *form, octet byte) byte {
	const withoutValue = 0xA0
	value := octet & 0x0F
	switch {
	case isShift(octet):
		locking := value&nonLockingShift == 0
		value &= codesetBits
		f.at(0, 4, 1).flag("locking", &locking)
		if number(f.at(0, 5, 3), "codeset", &value, 0, codesetBits); !locking {
			value |= nonLockingShift
		}
	case octet&0xF0 != withoutValue:
		number(f.at(0, 4, 4), "value", &value, 0, 0x0F)
	}
	return octet&0xF0 | value
}
