package mobility

import (
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// extension is the proprietary type 3 element of the profile PDUs, which carries
// what their tables have no room for. Its layout is "mark:16 kind:8 stay:48", and
// then the ranges as a subscribers.Entry, or an MNI. Further bits are ignored,
// and so is an element that is not of this form.
type extension struct {
	kind extensionKind
	stay stayNumber
	crt  settings // of ranges
	to   isi.MNI  // of a departure
}

type extensionKind uint8

const (
	ranges    extensionKind = iota // default, minimum and maximum of each basic service
	departure                      // the stay is over, and he is now in another SwMI

	extensionMark = 'I'<<8 | 'G'
	stayWidth     = 48
	mniWidth      = 24
)

func rangesOf(number stayNumber, p subscribers.Profile) isi.Opt[isi.Bits] {
	return extension{kind: ranges, stay: number, crt: p.CRT}.bits()
}

func (x extension) bits() isi.Opt[isi.Bits] {
	var w isi.Writer
	w.Uint(extensionMark, 16)
	w.Uint(uint64(x.kind), 8)
	w.Uint(uint64(x.stay)&(1<<stayWidth-1), stayWidth)
	if x.kind == departure {
		w.Uint(uint64(x.to), mniWidth)
	} else {
		entry := subscribers.Entry{CRT: subscribers.Profile{CRT: x.crt}.Entry().CRT}
		octets, _ := entry.AppendBinary(nil) // the ranges have been checked
		w.Bits(isi.Octets(octets))
	}
	bits, _ := w.Result() // every value fits its width
	return isi.Some(bits)
}

func parseExtension(proprietary isi.Opt[isi.Bits]) (extension, bool) {
	r := isi.NewReader(proprietary.Value)
	ok := r.Uint(16) == extensionMark
	x := extension{kind: extensionKind(r.Uint(8)), stay: stayNumber(r.Uint(stayWidth))}
	switch x.kind {
	case departure:
		x.to = isi.MNI(r.Uint(mniWidth))
	case ranges:
		var entry subscribers.Entry
		ok = ok && entry.UnmarshalBinary(r.Bits(8*subscribers.EntrySize).Bytes) == nil
		x.crt = entry.Over(subscribers.Profile{}).CRT
	default:
		ok = false
	}
	if !ok || r.Err() != nil {
		return extension{}, false
	}
	return x, true
}
