package ccbs

import (
	"bytes"
	"reflect"
	"testing"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

var here, there = isi.NewMNI(262, 1001), isi.NewMNI(244, 9)

func newService(tb testing.TB) *Service {
	registry, err := subscribers.New(subscribers.Config{})
	if err != nil {
		tb.Fatal(err)
	}
	v := New(Config{}, registry)
	if _, err := ssbridge.New(ssbridge.Config{MNI: here, Number: "1"}, registry, v); err != nil {
		tb.Fatal(err)
	}
	return v
}

func sample() *request {
	return &request{
		a: isi.NewITSI(here, 100), b: isi.NewITSI(there, 100), ccbsi: 2, remote: ssbridge.Remote{MNI: there}, state: invoked, seq: 9, deadline: 1 << 60,
		basics: basics{priority: 5, area: 3, crv: isi.Some(anfisiss.CRVMedium), flags: retain | restricted},
	}
}

// restored returns the one request of a service that is given a record.
func restored(tb testing.TB, key, value []byte) (*request, error) {
	v := newService(tb)
	if err := v.restore(key, value); err != nil {
		return nil, err
	}
	return v.sortedRosters()[0].first, nil
}

// mustSurviveARestart fails if a request's record would stop the next start, or read differently.
func mustSurviveARestart(t *testing.T, r *request) {
	t.Helper()
	key, value := r.recordKey(), r.recordValue()
	again, err := restored(t, key, value)
	if err != nil {
		t.Fatalf("record %x %x: %v", key, value, err)
	}
	if !bytes.Equal(again.recordKey(), key) || !bytes.Equal(again.recordValue(), value) {
		t.Fatalf("record %x %x comes back as %x %x", key, value, again.recordKey(), again.recordValue())
	}
}

func FuzzRecord(f *testing.F) {
	plain, proxied := sample(), sample()
	proxied.side, proxied.state = sideB, ended
	proxied.external = &external{Link: "pbx", Digits: "030", A: pisn.Number{Digits: []byte("6100")}, Service: []byte{4, 2, 0x88, 0x90}}
	for _, r := range []*request{plain, proxied} {
		f.Add(r.recordKey(), r.recordValue())
	}
	f.Fuzz(func(t *testing.T, key, value []byte) {
		r, err := restored(t, key, value)
		if err != nil {
			return
		}
		mustSurviveARestart(t, r)
		v := r.v
		effects := v.node.Open(v.node.Now())
		for ticks := 0; !effects.Deadline.IsZero() && ticks < 20; ticks++ {
			effects = v.node.Tick(effects.Deadline)
		}
	})
}

func bitsOf(data []byte, spare uint8) isi.Bits {
	return isi.Bits{Bytes: data, Len: max(8*len(data)-int(spare%8), 0)}
}

func FuzzMonitorExtra(f *testing.F) {
	f.Add([]byte{0x03, 0x01, 0x23, 0x40}, []byte{0x03, 0xC8, 0x00, 0x40}, uint8(4))
	f.Fuzz(func(t *testing.T, number, proprietary []byte, spare uint8) {
		r, again := sample(), sample()
		r.readMonitorExtra(isi.Extra{{ID: externalNumberID, Bits: bitsOf(number, spare)}, {ID: proprietaryID, Bits: bitsOf(proprietary, spare)}})
		mustSurviveARestart(t, r)
		again.area, again.flags = 0, retain
		if again.readMonitorExtra(r.monitorExtra()); again.basics != r.basics || again.digits() != r.digits() {
			t.Errorf("%+v and %q come back as %+v and %q", r.basics, r.digits(), again.basics, again.digits())
		}
	})
}

func FuzzHandover(f *testing.F) {
	seed := sample()
	seed.setDigits("0301234")
	f.Add(written(seed.writeHandover).Bytes, uint8(0))
	f.Fuzz(func(t *testing.T, data []byte, spare uint8) {
		r, again := sample(), sample()
		in := isi.NewReader(bitsOf(data, spare))
		r.readHandover(&in)
		mustSurviveARestart(t, r)
		in = isi.NewReader(written(r.writeHandover))
		if again.readHandover(&in); !reflect.DeepEqual(again, r) {
			t.Errorf("%+v comes back as %+v", r, again)
		}
	})
}
