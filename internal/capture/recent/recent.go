// Package recent holds a map that forgets what has not been used lately, so that its size is bounded.
package recent

// Map keeps at least the n keys last used, and never more than 2n.
type Map[K comparable, V any] struct {
	n          int
	young, old map[K]V
}

// New returns an empty map that remembers n keys.
func New[K comparable, V any](n int) *Map[K, V] {
	return &Map[K, V]{n: n, young: map[K]V{}, old: map[K]V{}}
}

// Get returns the value of a key, and counts as a use of it.
func (m *Map[K, V]) Get(key K) (V, bool) {
	v, ok := m.young[key]
	if !ok {
		if v, ok = m.old[key]; ok {
			m.Put(key, v)
		}
	}
	return v, ok
}

// Put sets the value of a key.
func (m *Map[K, V]) Put(key K, v V) {
	m.young[key] = v
	if len(m.young) >= m.n {
		clear(m.old)
		m.young, m.old = m.old, m.young
	}
}

// Delete forgets a key.
func (m *Map[K, V]) Delete(key K) {
	delete(m.young, key)
	delete(m.old, key)
}
