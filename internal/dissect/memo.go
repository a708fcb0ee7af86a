package dissect

import "github.com/isigw/isigw/pisn"

const maxMemos = 2048

// memos holds the JSON of short elements and of Facility headers. A link has few
// bearers, causes, circuits and SwMI numbers, and repeats them without end.
type memos map[memoKey]string

type memoKey struct {
	id     pisn.IEID
	length uint8
	octets [13]byte
}

// memoised runs show, which must depend only on id and octets, or writes again
// what it wrote before.
func (f *form) memoised(id pisn.IEID, octets []byte, show func()) {
	key := memoKey{id: id, length: uint8(len(octets))}
	if f.memos == nil || copy(key.octets[:], octets) < len(octets) {
		show()
		return
	}
	if text, ok := f.memos[key]; ok {
		f.json = append(f.comma(), text...)
		return
	}
	f.json = f.comma()
	start := len(f.json)
	if show(); len(f.memos) == maxMemos {
		clear(f.memos)
	}
	f.memos[key] = string(f.json[start:])
}
