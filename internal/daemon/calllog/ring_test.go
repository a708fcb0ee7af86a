package calllog

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/ssbridge"
)

// It fails when CallInfo gains a field that the ring does not keep.
func TestTheRingKeepsEveryField(t *testing.T) {
	count := 0
	var fill func(reflect.Value)
	fill = func(v reflect.Value) {
		switch count++; {
		case v.Type() == reflect.TypeFor[time.Time]():
			v.Set(reflect.ValueOf(second(count)))
		case v.Kind() == reflect.Struct:
			for _, field := range v.Fields() {
				fill(field)
			}
		case v.Kind() == reflect.String:
			v.SetString(strings.Repeat("é", 3*count))
		case v.Kind() == reflect.Bool:
			v.SetBool(true)
		default:
			v.SetUint(uint64(count))
		}
	}
	var full, empty ssbridge.CallInfo
	fill(reflect.ValueOf(&full).Elem())
	r := newRing(2)
	r.put(1, call(1))
	for _, want := range []ssbridge.CallInfo{full, empty} {
		if r.put(0, &want); r.get(0) != want || r.get(1) != *call(1) {
			t.Errorf("got  %+v\nwant %+v\nbeside %+v", r.get(0), want, r.get(1))
		}
	}
}
