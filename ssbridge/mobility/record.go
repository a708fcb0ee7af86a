package mobility

import (
	"errors"
	"fmt"
	"time"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// The records, with widths in bits. An ITSI is its MNI and then its SSI.
const (
	// stayKind has the key "kind:8 ITSI:48 visited MNI:24", and the value "stay:48
	// 0:6 group:1 ended:1 forget at:48". That is in Unix seconds, and zero unless he has returned.
	stayKind ssbridge.RecordKind = 'm'
	// visitorKind has the key "kind:8 ITSI:48", and the value "stay:48 0:7 left:1
	// left for:24" and his original profile as a subscribers.Entry.
	visitorKind ssbridge.RecordKind = 'v'

	itsiWidth    = 48
	secondsWidth = 48
)

func keyOf(kind ssbridge.RecordKind, user isi.ITSI) (w isi.Writer) {
	w.Uint(uint64(kind), 8)
	w.Uint(uint64(user), itsiWidth)
	return w
}

func octets(w *isi.Writer) []byte {
	bits, _ := w.Result() // every value fits its width
	return bits.Bytes
}

func (s *stay) key() []byte {
	w := keyOf(stayKind, s.user)
	w.Uint(uint64(s.peer.mni), mniWidth)
	return octets(&w)
}

func (s *stay) save() {
	var w isi.Writer
	w.Uint(uint64(s.number), stayWidth)
	w.Uint(isi.Bit(s.group)<<1|isi.Bit(s.ended), 8)
	w.Uint(uint64(max(s.forgetAt.Unix(), 0)), secondsWidth)
	s.peer.v.node.Save(s.key(), octets(&w))
}

func (v *Service) restoreStay(key, value []byte) error {
	k, r := isi.NewReader(isi.Octets(key[1:])), isi.NewReader(isi.Octets(value))
	user, mni := isi.ITSI(k.Uint(itsiWidth)), isi.MNI(k.Uint(mniWidth))
	s := &stay{number: stayNumber(r.Uint(stayWidth))}
	reserved := r.Uint(6)
	s.group, s.ended = r.Bool(), r.Bool()
	forgetAt := int64(r.Uint(secondsWidth))
	switch {
	case !spent(&k) || !spent(&r):
		return fmt.Errorf("a migration cannot have a key of %d octets and a value of %d", len(key), len(value))
	case user.MNI() != v.node.MNI():
		return fmt.Errorf("the store holds a migration from SwMI %v, but this gateway's is %v", user.MNI(), v.node.MNI())
	case reserved != 0 || mni == v.node.MNI() || forgetAt != 0 && !s.ended || s.number>>(stayWidth-1) != 0 || v.stayAt(user, mni) != nil:
		return errors.New("a migration has a field out of range")
	}
	if v.addStay(s, user, mni); forgetAt != 0 {
		s.remember(time.Unix(forgetAt, 0))
	}
	return nil
}

func (g *visitor) key() []byte {
	w := keyOf(visitorKind, g.user)
	return octets(&w)
}

func (g *visitor) save() {
	var w isi.Writer
	w.Uint(uint64(g.stay), stayWidth)
	w.Uint(isi.Bit(g.leftFor.Set), 8)
	w.Uint(uint64(g.leftFor.Value), mniWidth)
	entry := g.original.Entry()
	value, _ := entry.AppendBinary(octets(&w)) // the ranges have been checked
	g.peer.v.node.Save(g.key(), value)
}

func (v *Service) restoreVisitor(key, value []byte) error {
	k, r := isi.NewReader(isi.Octets(key[1:])), isi.NewReader(isi.Octets(value))
	user, number, left := isi.ITSI(k.Uint(itsiWidth)), stayNumber(r.Uint(stayWidth)), r.Uint(8)
	leftFor := isi.Opt[isi.MNI]{Value: isi.MNI(r.Uint(mniWidth)), Set: left == 1}
	var entry subscribers.Entry
	switch err := entry.UnmarshalBinary(r.Bits(8 * subscribers.EntrySize).Bytes); {
	case !spent(&k) || !spent(&r):
		return fmt.Errorf("a visitor cannot have a key of %d octets and a value of %d", len(key), len(value))
	case err != nil:
		return fmt.Errorf("visitor %v: %w", user, err)
	case user.MNI() == v.node.MNI():
		return fmt.Errorf("the store holds a visitor from %v, which is this gateway's own SwMI", user.MNI())
	case left > 1 || v.visitors[user] != nil:
		return errors.New("a visitor has a field out of range")
	}
	g := v.addVisitor(user)
	g.original, g.stay, g.leftFor = entry.Over(subscribers.Profile{}), number, leftFor
	return nil
}

// spent reports whether exactly all has been read.
func spent(r *isi.Reader) bool { return r.Err() == nil && r.Remaining() == 0 }
