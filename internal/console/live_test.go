package console

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
)

// call records a SETUP with a call reference, and so a ladder, of its own.
func call(ring *capture.Recorder, number int) {
	setup := fmt.Appendf([]byte{0x08, 0x02, byte(number >> 8), byte(number), 0x05, 0x70, 7, 0x80}, "%06d", number)
	ring.Add(capture.Record{Time: time.Now(), Node: "here", Link: "north", Dir: capture.In, Data: setup})
}

func TestALookReadsWhatIsNewAndOfTooMuchTheNewest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var live Live
		ring, calls := capture.NewRecorder(0), 0
		for _, c := range []struct{ more, total, skipped int }{{0, 0, 0}, {2, 2, 0}, {0, 2, 0}, {mostAtOnce + 7, mostAtOnce + 2, 7}, {1, mostAtOnce + 3, 7}} {
			for range c.more {
				calls++
				call(ring, calls)
			}
			found := live.Search(ring, "", 1)
			if found.Total != c.total || found.Skipped != uint64(c.skipped) || found.Ladders == nil ||
				calls > 0 && !strings.HasSuffix(found.Ladders[0].Title, fmt.Sprintf("%06d", calls)) {
				t.Errorf("after %d calls: %+v", calls, found)
			}
		}
	})
}

func TestOverwrittenRecordsAreCounted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var live Live
		ring := capture.NewRecorder(capture.MinRingSize)
		live.Search(ring, "", 1)
		for i := range 3000 {
			call(ring, i+1)
		}
		if found := live.Search(ring, "", 1); found.Skipped == 0 || uint64(found.Total) != ring.Stats().Held || found.Total+int(found.Skipped) != 3000 {
			t.Errorf("%+v", found)
		}
	})
}

func TestNothingIsHeldOrDoneOnceNobodyLooks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var live Live
		held := func() int {
			synctest.Wait()
			live.mu.Lock()
			defer live.mu.Unlock()
			return len(live.views)
		}
		ring := capture.NewRecorder(0)
		call(ring, 1)
		id := live.Search(ring, "", 1).Ladders[0].ID
		call(ring, 2)
		v := live.viewOf(ring)
		if time.Sleep(keptFor - time.Second); held() != 1 || v.seen != 1 {
			t.Error("the ladders are gone, or the ring was read unasked")
		}
		if time.Sleep(time.Second); held() != 0 {
			t.Error("the ladders are still held")
		}
		// Whoever comes back finds the ladder that was open.
		if m, found := live.Message(ring, id, 1); !found || m.Title != "SETUP" {
			t.Errorf("%+v", m)
		}
		for _, number := range []int{0, 2} {
			if _, found := live.Message(ring, id, number); found {
				t.Errorf("there is a message %d", number)
			}
		}
	})
}

func TestDecode(t *testing.T) {
	for _, c := range []struct {
		layer      dissect.Layer
		text, want string
	}{
		{dissect.PSS1, "0x08, 0x02, 0x80, 0x01, 0x45,\n08:02:81:91", "DISCONNECT ref=1' cause=user-busy"},
		{dissect.SS, "35601480/26", "ccbs.request call_id=41"},
		{dissect.PSS1, "0802800145080281", "cause at octet 5"},
		{dissect.PSS1, "35601480/26", "error: pss1 takes whole octets"},
		{dissect.PSS1, "08 0g", "error: 'g'"},
		{dissect.PSS1, strings.Repeat("08", MaxHex), "error: it has more than"},
	} {
		m, err := Decode(c.layer, c.text)
		got := m.Summary
		if err != nil {
			got = "error: " + err.Error()
		}
		if !strings.Contains(got, c.want) || (m.Fault != "") != strings.Contains(got, "!") {
			t.Errorf("%.30q: %s, with the fault %q", c.text, got, m.Fault)
		}
	}
}
