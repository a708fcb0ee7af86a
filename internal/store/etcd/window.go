package etcd

import (
	"math/big"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/isigw/isigw/internal/store"
)

// A window is the range of keys to ask for next. etcd counts every key in a range whatever
// the limit, so pages that all ran to the end would cost quadratic time. The window
// takes keys for numbers, and keeps to a few times the span of the last full page.
type window struct {
	prefix, end string
	from, to    string
	width       *big.Int
}

func newWindow(prefix string) *window {
	end := clientv3.GetPrefixRangeEnd(prefix)
	return &window{prefix: prefix, end: end, from: prefix, to: end}
}

func (w *window) done() bool { return w.from == w.end }

// pass moves past the page that etcd returned for the window.
func (w *window) pass(page *clientv3.GetResponse) {
	if page.More && len(page.Kvs) > 0 {
		w.resumeAfter(page.Kvs[0].Key, page.Kvs[len(page.Kvs)-1].Key)
	} else {
		w.advance()
	}
}

// resumeAfter moves past a full page with these first and last keys.
func (w *window) resumeAfter(first, last []byte) {
	span := new(big.Int).Sub(w.number(string(last)), w.number(string(first)))
	w.width = span.Lsh(span.Add(span, big.NewInt(1)), 2)
	w.open(string(last) + "\x00")
}

// advance moves past a window that has been read to its end, and widens it to cross gaps.
func (w *window) advance() {
	if w.to == w.end {
		w.from = w.end
		return
	}
	w.width.Lsh(w.width, 4)
	w.open(w.to)
}

func (w *window) open(from string) {
	w.from, w.to = from, w.end
	if to := new(big.Int).Add(w.number(from), w.width); to.BitLen() <= 8*store.MaxKey {
		w.to = w.prefix + string(to.FillBytes(make([]byte, store.MaxKey)))
	}
}

func (w *window) number(key string) *big.Int {
	var padded [store.MaxKey]byte
	copy(padded[:], key[len(w.prefix):])
	return new(big.Int).SetBytes(padded[:])
}
