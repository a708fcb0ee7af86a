package ccbs

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// recordKind marks one half of a request in the store.
//
// The key is "kind side own:6 other:6 ccbsi other SwMI:3". The value is
// "deadline:8 seq:8 moved to:3 call id:2 priority service area crv flags end",
// then for a request with an external party its JSON. Numbers are big-endian,
// the deadline is in Unix nanoseconds, crv is zero or the value plus one, and
// end is zero for a standing request or else its cancellation cause plus one.
const recordKind ssbridge.RecordKind = 'c'

const (
	keySize   = 18
	valueSize = 27
)

func appendUint(dst []byte, v uint64, octets int) []byte {
	for i := octets - 1; i >= 0; i-- {
		dst = append(dst, byte(v>>(8*i)))
	}
	return dst
}

func uintOf(b []byte) (v uint64) {
	for _, octet := range b {
		v = v<<8 | uint64(octet)
	}
	return v
}

func (r *request) recordKey() []byte {
	key := append(make([]byte, 0, keySize), byte(recordKind), byte(r.side))
	key = appendUint(appendUint(key, uint64(r.own()), 6), uint64(r.other()), 6)
	return appendUint(append(key, byte(r.ccbsi)), uint64(r.remote.MNI), 3)
}

func (r *request) recordValue() []byte {
	value := appendUint(appendUint(make([]byte, 0, valueSize), uint64(r.deadline), 8), r.seq, 8)
	value = appendUint(appendUint(value, uint64(r.movedTo), 3), uint64(r.callID), 2)
	var crv, end byte
	if r.crv.Set {
		crv = byte(r.crv.Value) + 1
	}
	if !r.live() {
		end = byte(r.cause) + 1
	}
	value = append(value, byte(r.priority), byte(r.service), byte(r.area), crv, byte(r.flags), end)
	if r.external != nil {
		tail, _ := json.Marshal(r.external) // of plain fields
		value = append(value, tail...)
	}
	return value
}

func (v *Service) restore(key, value []byte) error {
	if len(key) != keySize || len(value) < valueSize {
		return fmt.Errorf("a CCBS request has a key of %d octets and a value of at least %d, not %d and %d", keySize, valueSize, len(key), len(value))
	}
	read := request{
		side: side(key[1]), a: isi.ITSI(uintOf(key[2:8])), b: isi.ITSI(uintOf(key[8:14])), ccbsi: anfisiss.CCBSI(key[14]),
		remote: ssbridge.Remote{MNI: isi.MNI(uintOf(key[15:]))}, state: invoked, stored: true,
		seq: binary.BigEndian.Uint64(value[8:]), movedTo: isi.MNI(uintOf(value[16:19])), callID: isi.CallID(uintOf(value[19:21])),
		basics: basics{priority: isi.Priority(value[21]), service: isi.BasicService(value[22]), area: isi.Area(value[23]), flags: flags(value[25])},
	}
	r, crv, end := &read, value[24], value[26]
	if r.side > sideB || r.ccbsi == anfisiss.CCBSIDummy || r.ccbsi > anfisiss.MaxCCBSI || r.priority > isi.PriorityEmergency ||
		crv > byte(anfisiss.CRVTotal)+1 || end > byte(anfisiss.CancellationRecallExpired)+1 {
		return errors.New("a CCBS request has a field out of range")
	}
	if r.side == sideB {
		r.a, r.b, r.unsure = r.b, r.a, true
	}
	if crv > 0 {
		r.crv = isi.Some(anfisiss.CRV(crv - 1))
	}
	if len(value) > valueSize {
		if err := json.Unmarshal(value[valueSize:], r.extend()); err != nil {
			return fmt.Errorf("a CCBS request's external party: %w", err)
		}
	}
	if end > 0 {
		r.state, r.cause = ended, anfisiss.CancellationCause(end-1)
	}
	v.keepRestored(read, int64(binary.BigEndian.Uint64(value)))
	return nil
}

// restoredAtOnce is how many restored requests share an allocation, which lasts until all have gone.
const restoredAtOnce = 256

func (v *Service) keepRestored(read request, deadline int64) {
	if n := len(v.restored); n == 0 || len(v.restored[n-1]) == restoredAtOnce {
		v.restored = append(v.restored, make([]request, 0, restoredAtOnce))
	}
	block := &v.restored[len(v.restored)-1]
	*block = append(*block, read)
	r := &(*block)[len(*block)-1]
	v.admit(r)
	r.liveUntil(deadline)
	if r.proxied() || r.movedTo != 0 && r.live() {
		v.revivals = append(v.revivals, r)
	}
}

// linkRestored makes the users' lists, now that it is known how large their map must be.
func (v *Service) linkRestored() {
	if len(v.users.home) == 0 {
		v.users.home = make(map[isi.ITSI]user, v.counts.QueueA+v.counts.QueueB)
	}
	for _, block := range v.restored {
		for i := range block {
			v.link(&block[i])
		}
	}
	v.restored = nil
}
