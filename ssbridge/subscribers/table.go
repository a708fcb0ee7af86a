package subscribers

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"sort"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// recordKind marks the entries of 128 consecutive identities in the store, so
// that a whole fleet is written and read in few records.
//
// The key is "kind first ITSI:6", big-endian. The value is, in order and for each
// identity that has an entry, its distance from the first and the packed entry.
const recordKind ssbridge.RecordKind = 's'

const (
	pageSpan = 128
	numPages = (isi.MaxSSI + 1) / pageSpan
	rowSize  = 1 + EntrySize
	keySize  = 7
)

// page is the value of one record.
type page []byte

// find returns where an identity's row is, or would go.
func (p page) find(ssi isi.SSI) (at int, found bool) {
	offset := byte(ssi % pageSpan)
	at = rowSize * sort.Search(len(p)/rowSize, func(i int) bool { return p[i*rowSize] >= offset })
	return at, at < len(p) && p[at] == offset
}

// table holds the entries of the home SwMI. It is empty or has all pages.
type table []page

func (t table) get(ssi isi.SSI) packed {
	if t != nil {
		p := t[ssi/pageSpan]
		if at, found := p.find(ssi); found {
			return packed(p[at+1:])
		}
	}
	return packed{}
}

func (t *table) page(ssi isi.SSI) *page {
	if *t == nil {
		*t = make(table, numPages)
	}
	return &(*t)[ssi/pageSpan]
}

func (t *table) put(ssi isi.SSI, entry packed) {
	p := t.page(ssi)
	at, found := p.find(ssi)
	if !found {
		*p = slices.Insert(*p, at, make([]byte, rowSize)...)
	}
	(*p)[at] = byte(ssi % pageSpan)
	copy((*p)[at+1:], entry[:])
	if entry == (packed{}) {
		*p = slices.Delete(*p, at, at+rowSize)
	}
}

// next returns the lowest SSI with an entry that is not below from, or one beyond all.
func (t table) next(from isi.SSI) isi.SSI {
	for i := int(from / pageSpan); i < len(t); i, from = i+1, 0 {
		if len(t[i]) == 0 {
			continue
		}
		if at, _ := t[i].find(from); at < len(t[i]) {
			return isi.SSI(i*pageSpan + int(t[i][at]))
		}
	}
	return isi.MaxSSI + 1
}

// savePage stores the page that an identity is on.
func (r *Registry) savePage(identity isi.ITSI) {
	key := binary.BigEndian.AppendUint64(nil, uint64(identity-identity%pageSpan))[8-keySize:]
	key[0] = byte(recordKind)
	if p := r.table.page(identity.SSI()); len(*p) > 0 {
		r.node.Save(key, bytes.Clone(*p))
	} else {
		*p = nil
		r.node.Save(key, nil)
	}
}

func (r *Registry) restore(key, value []byte) error {
	if len(key) != keySize || len(value) == 0 || len(value)%rowSize != 0 {
		return fmt.Errorf("subscriptions have a key of %d octets and rows of %d, not %d and %d in all", keySize, rowSize, len(key), len(value))
	}
	first := isi.ITSI(binary.BigEndian.Uint64(append([]byte{0, 0}, key[1:]...)))
	if first.MNI() != r.node.MNI() {
		return fmt.Errorf("the store holds subscribers of SwMI %v, but this gateway's is %v", first.MNI(), r.node.MNI())
	}
	last := -1
	for row := range slices.Chunk(value, rowSize) {
		if first%pageSpan != 0 || int(row[0]) <= last || row[0] >= pageSpan || packed(row[1:]) == (packed{}) {
			return errors.New("subscriptions are empty or out of order")
		}
		if err := new(Entry).UnmarshalBinary(row[1:]); err != nil {
			return fmt.Errorf("%v: %w", first+isi.ITSI(row[0]), err)
		}
		last = int(row[0])
	}
	*r.table.page(first.SSI()) = bytes.Clone(value)
	return nil
}
