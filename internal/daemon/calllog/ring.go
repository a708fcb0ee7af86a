package calllog

import (
	"encoding/binary"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
)

// ring holds records without their pointers. A CallInfo has fourteen, and the collector
// would follow those of every record in each cycle, while calls wait.
type ring struct {
	numbers []numbers
	texts   [][]byte // each string after its length
}

type numbers struct {
	id                  ssbridge.CallID
	calling, called     isi.ITSI
	times               [3]isi.Opt[int64]
	origin, destination isi.MNI
	circuits            [2]pisn.Circuit
	refs                [2]uint16
	kind                ssbridge.CallKind
	priority            isi.Priority
	service             isi.BasicService
	crv                 anfisiss.CRV
	restricted          bool
}

// usualText is the room that a record's strings have at first.
const usualText = 192

func newRing(size int) ring {
	r, room := ring{make([]numbers, size), make([][]byte, size)}, make([]byte, size*usualText)
	for i := range r.texts {
		r.texts[i] = room[i*usualText:][:0:usualText]
	}
	return r
}

func (r ring) size() uint64 { return uint64(len(r.numbers)) }

func textsOf(c *ssbridge.CallInfo) [11]*string {
	return [...]*string{
		(*string)(&c.CallingDigits), (*string)(&c.CalledDigits), &c.Cause, &c.ClearedBy, &c.Why,
		&c.In.Link, &c.In.Handle, &c.In.State, &c.Out.Link, &c.Out.Handle, &c.Out.State,
	}
}

func timesOf(c *ssbridge.CallInfo) [3]*time.Time {
	return [...]*time.Time{&c.Started, &c.Answered, &c.Ended}
}

// put overwrites the oldest record with the nth.
func (r ring) put(nth uint64, c *ssbridge.CallInfo) {
	n, text := &r.numbers[nth%r.size()], &r.texts[nth%r.size()]
	*n = numbers{
		id: c.ID, calling: c.Calling, called: c.Called, origin: c.Origin, destination: c.Destination,
		circuits: [...]pisn.Circuit{c.In.Circuit, c.Out.Circuit}, refs: [...]uint16{c.In.Ref, c.Out.Ref},
		kind: c.Kind, priority: c.Priority, service: c.BasicService, crv: c.CRV, restricted: c.Restricted,
	}
	for i, t := range timesOf(c) {
		if !t.IsZero() {
			n.times[i] = isi.Some(t.UnixNano())
		}
	}
	packed := (*text)[:0]
	for _, s := range textsOf(c) {
		packed = append(binary.AppendUvarint(packed, uint64(len(*s))), *s...)
	}
	*text = packed
}

func (r ring) get(nth uint64) ssbridge.CallInfo {
	n, packed := &r.numbers[nth%r.size()], r.texts[nth%r.size()]
	c := ssbridge.CallInfo{
		ID: n.id, Calling: n.calling, Called: n.called, Origin: n.origin, Destination: n.destination,
		In: ssbridge.LegInfo{Circuit: n.circuits[0], Ref: n.refs[0]}, Out: ssbridge.LegInfo{Circuit: n.circuits[1], Ref: n.refs[1]},
		Kind: n.kind, Priority: n.priority, BasicService: n.service, CRV: n.crv, Restricted: n.restricted,
	}
	for i, t := range timesOf(&c) {
		if n.times[i].Set {
			*t = time.Unix(0, n.times[i].Value).UTC()
		}
	}
	all, at := string(packed), 0
	for _, s := range textsOf(&c) {
		length, width := binary.Uvarint(packed[at:])
		*s = all[at+width:][:length]
		at += width + len(*s)
	}
	return c
}
