package ssbridge

import "slices"

// heap is a min-heap whose items know their place, so that any can be removed.
// Keys stand beside the items, and comparing them touches no other memory.
type heap[T placed] struct{ slots []slot[T] }

type slot[T placed] struct {
	key  int64
	item T
}

// placed is an item that keeps its index plus one, or zero while it is in no heap.
type placed interface{ heapPlace() *int32 }

func (t *Timer) heapPlace() *int32 { return &t.place }
func (l *Leg) heapPlace() *int32   { return &l.place }

const heapArity = 4

func (h *heap[T]) push(key int64, item T) {
	if len(h.slots) == cap(h.slots) { // append would copy a large heap five times over as it grew
		h.slots = slices.Grow(h.slots, len(h.slots))
	}
	h.slots = append(h.slots, slot[T]{})
	h.settle(len(h.slots)-1, slot[T]{key, item})
}

func (h *heap[T]) remove(item T) {
	place := item.heapPlace()
	at, end := int(*place)-1, len(h.slots)-1
	*place = 0
	last := h.slots[end]
	h.slots[end] = slot[T]{}
	h.slots = h.slots[:end]
	if at != end {
		h.settle(at, last)
	}
}

func (h *heap[T]) least() (slot[T], bool) {
	if len(h.slots) == 0 {
		return slot[T]{}, false
	}
	return h.slots[0], true
}

// settle puts s into the hole at i, which moves up or down as the order needs.
func (h *heap[T]) settle(i int, s slot[T]) {
	for i > 0 && s.key < h.slots[(i-1)/heapArity].key {
		h.put(i, h.slots[(i-1)/heapArity])
		i = (i - 1) / heapArity
	}
	for first := i*heapArity + 1; first < len(h.slots); first = i*heapArity + 1 {
		child := first
		for c := first + 1; c < min(first+heapArity, len(h.slots)); c++ {
			if h.slots[c].key < h.slots[child].key {
				child = c
			}
		}
		if s.key <= h.slots[child].key {
			break
		}
		h.put(i, h.slots[child])
		i = child
	}
	h.put(i, s)
}

func (h *heap[T]) put(i int, s slot[T]) {
	h.slots[i] = s
	*s.item.heapPlace() = int32(i + 1)
}
