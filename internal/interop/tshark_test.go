package interop

import (
	"bytes"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/isigw/isigw/internal/testenv"
	"github.com/isigw/isigw/internal/wireshark/tsharktest"
)

// reading gathers the messages of all scenarios of one protocol, as tshark is slow to start.
type reading struct {
	options []string // of tshark

	mu       sync.Mutex
	messages [][]byte
	index    map[string]int
	frames   []readFrame
	captures []byte
	iua      iuaLog
}

type readFrame struct {
	*frame
	test  string
	index int // in messages
}

// newReadings returns one for each protocol. The two give the same codes to different operations.
func newReadings(t *testing.T) map[string]*reading {
	testenv.Program(t, "tshark")
	return map[string]*reading{
		"qsig": {index: map[string]int{}},
		"dss1": {index: map[string]int{}, options: []string{"-o", "q932.facility_encoding:Dissect facility as ETSI"}},
	}
}

func (r *reading) add(test string, w *world) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.captures = append(r.captures, w.captures...)
	for _, message := range w.iua.all() {
		r.iua.add(message)
	}
	for _, f := range w.wire {
		i, known := r.index[string(f.message)]
		if !known || f.name == "SEGMENT" { // which tshark reads with those before it
			i = len(r.messages)
			r.index[string(f.message)], r.messages = i, append(r.messages, f.message)
		}
		r.frames = append(r.frames, readFrame{f, test, i})
	}
}

// sound is what tshark must read in every message.
var sound = words{"!_ws.malformed", "!_ws.expert.message~BER", "!_ws.expert.severity=8388608"}

// content is what it must read in those that no step speaks of: no Reject, and no
// cause of the class "protocol error" or for an invalid message.
var content = words{
	"!q932.ros.problem", "!q931.cause_value=95", "!q931.cause_value=96", "!q931.cause_value=97", "!q931.cause_value=98",
	"!q931.cause_value=99", "!q931.cause_value=100", "!q931.cause_value=101", "!q931.cause_value=111", "!q931.cause_value=81",
}

func (r *reading) check(t *testing.T) {
	if len(r.messages) > 0 {
		r.checkMessages(t)
	}
	if messages := r.iua.all(); len(messages) > 0 {
		r.checkIUA(t, messages)
	}
	if len(r.captures) > 0 {
		r.checkCaptures(t)
	}
}

func (r *reading) checkMessages(t *testing.T) {
	read := make([]words, len(r.messages))
	for i, fields := range tsharktest.Dissect(t, r.messages, r.options...) {
		read[i] = words{fmt.Sprintf("octets=%x", r.messages[i])}
		for _, field := range fields {
			read[i] = append(read[i], field.Name+"="+field.Value)
		}
	}
	for _, f := range r.frames {
		want, where := content, "no step"
		if f.claim != nil {
			want, where = f.claim.words, f.claim.where
		}
		for _, word := range slices.Concat(sound, want) {
			if !read[f.index].matches(words{word}) {
				t.Errorf("%s: %s: want %s in %s %x; tshark reads %s", f.test, where, word, f.name, f.message, strings.Join(read[f.index], " "))
			}
		}
	}
	t.Logf("tshark has read %d messages, %d of them different", len(r.frames), len(r.messages))
}

// checkIUA wants each message read as IUA, and Q.931 in each Data Request.
func (r *reading) checkIUA(t *testing.T, messages [][]byte) {
	good := "iua && !_ws.malformed && (q931 || !(iua.message_class == 5 && iua.message_type == 1))"
	out := tsharktest.Run(t, messages, append([]string{"-d", "sctp.ppi==13,iua", "-o", "iua.use_gsm_sapi_values:FALSE", "-Y", good}, r.options...)...)
	if read := bytes.Count(out, []byte("\n")); read != len(messages) {
		t.Errorf("tshark reads %d of %d IUA messages:\n%s", read, len(messages), out)
	}
	t.Logf("tshark has read %d different IUA messages", len(messages))
}

// checkCaptures has tshark read the daemons' own captures, as the sections of one file.
func (r *reading) checkCaptures(t *testing.T) {
	cmd := exec.CommandContext(t.Context(), "tshark", "-n", "-r", "-", "-T", "fields", "-e", "q931.message_type", "-e", "_ws.malformed")
	cmd.Args = append(cmd.Args, r.options...)
	cmd.Stdin = bytes.NewReader(r.captures)
	out, err := cmd.Output()
	check(t, err)
	messages := 0
	for line := range strings.Lines(string(out)) {
		messageType, malformed, _ := strings.Cut(strings.TrimRight(line, "\r\n"), "\t")
		if malformed != "" {
			t.Errorf("in a capture: %s", line)
		} else if messageType != "" {
			messages++
		}
	}
	if messages == 0 {
		t.Error("tshark finds no Q.931 in the captures")
	}
}
