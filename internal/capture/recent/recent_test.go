package recent

import "testing"

func TestKeepsWhatIsUsedAndStaysBounded(t *testing.T) {
	m := New[int, int](10)
	m.Put(-1, 7)
	for i := range 1000 {
		m.Put(i, i)
		if v, _ := m.Get(-1); v != 7 {
			t.Fatalf("the key in use was lost after %d others", i)
		}
		if n := len(m.young) + len(m.old); n > 20 {
			t.Fatalf("%d keys are held", n)
		}
	}
	if _, ok := m.Get(0); ok {
		t.Error("the oldest key is still there")
	}
	m.Delete(-1)
	if _, ok := m.Get(-1); ok {
		t.Error("a deleted key is still there")
	}
}
