package ccbs

import (
	"strings"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// The type 3 elements that carry what the standard's tables have no room for.
// A SwMI that does not know them loses no more than those facts.
const (
	externalNumberID = 2
	proprietaryID    = 15

	digitCodes = "0123456789*#+DEF"
	digitWidth = 4
	countWidth = 5
)

func writeDigits(w *isi.Writer, digits isi.Digits) {
	for i := range len(digits) {
		w.Uint(uint64(max(strings.IndexByte(digitCodes, digits[i]), 0)), digitWidth)
	}
}

func readDigits(r *isi.Reader, count int) isi.Digits {
	digits := make([]byte, min(count, 1<<countWidth-1))
	for i := range digits {
		digits[i] = digitCodes[r.Uint(digitWidth)]
	}
	return isi.Digits(digits)
}

func written(write func(*isi.Writer)) isi.Bits {
	w := isi.NewWriter(isi.Bits{})
	write(&w)
	bits, _ := w.Result() // every value fits its width
	return bits
}

// monitorExtra gives user B's external number, and as "area:8 restricted:1
// shared:1 digits" what his SwMI must know of user A. It is empty for a plain request.
func (r *request) monitorExtra() (extra isi.Extra) {
	if digits := r.digits(); digits != "" {
		extra = append(extra, isi.Type3{ID: externalNumberID, Bits: written(func(w *isi.Writer) { writeDigits(w, digits) })})
	}
	if r.area == 0 && !r.flags.has(restricted|sharedCaller) {
		return extra
	}
	return append(extra, isi.Type3{ID: proprietaryID, Bits: written(func(w *isi.Writer) {
		w.Uint(uint64(r.area), 8)
		w.Bool(r.flags.has(restricted))
		w.Bool(r.flags.has(sharedCaller))
		if r.proxied() {
			caller, _ := r.external.A.TETRA()
			writeDigits(w, caller.Digits)
		}
	})})
}

// readMonitorExtra undoes monitorExtra, and returns user A's external number.
func (r *request) readMonitorExtra(extra isi.Extra) (caller isi.Digits) {
	for _, element := range extra {
		switch in := isi.NewReader(element.Bits); element.ID {
		case externalNumberID:
			r.setDigits(readDigits(&in, in.Remaining()/digitWidth))
		case proprietaryID:
			r.area = isi.Area(in.Uint(8))
			r.flags.set(restricted, in.Bool())
			r.flags.set(sharedCaller, in.Bool())
			caller = readDigits(&in, in.Remaining()/digitWidth)
		}
	}
	return caller
}

// handedFlags are those that mean something to another SwMI.
const handedFlags = restricted | authorized | outsider | retain | sharedCaller

// writeHandover gives, for one request of a migration PDU, "urgent:1 other
// SwMI:24 priority:4 area:8 flags:8 has CRV:1 CRV:2 count:5 digits".
func (r *request) writeHandover(w *isi.Writer) {
	w.Bool(r.tries >= patience)
	w.Uint(uint64(r.remote.MNI), 24)
	w.Uint(uint64(r.priority), 4)
	w.Uint(uint64(r.area), 8)
	w.Uint(uint64(r.flags&handedFlags), 8)
	w.Bool(r.crv.Set)
	w.Uint(uint64(r.crv.Value), 2)
	w.Uint(uint64(len(r.digits())), countWidth)
	writeDigits(w, r.digits())
}

// readHandover undoes writeHandover, and reports whether the sender will wait no
// longer. If the element is absent or short, the request keeps what the tables gave it.
func (r *request) readHandover(in *isi.Reader) (urgent bool) {
	urgent = in.Bool()
	remote := isi.MNI(in.Uint(24))
	given := basics{priority: isi.Priority(in.Uint(4)), service: r.service, area: isi.Area(in.Uint(8)), flags: flags(in.Uint(8)) & handedFlags}
	given.crv.Set = in.Bool()
	given.crv.Value = anfisiss.CRV(in.Uint(2))
	digits := readDigits(in, int(in.Uint(countWidth)))
	if in.Err() != nil {
		return false
	}
	r.remote, r.basics = ssbridge.Remote{MNI: remote}, given
	r.setDigits(digits)
	return urgent
}

// aboutUserA marks a response or a NEW SWMI PDU as being about user A's
// migration, for which the standard has none.
var aboutUserA = isi.Bits{Bytes: []byte{0x80}, Len: 1}
