package scenario

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/peer"
	"github.com/isigw/isigw/internal/replay"
	"github.com/isigw/isigw/rose"
)

// shortestPause is the least that is written as a wait.
const shortestPause = time.Second

// writer turns a dialogue into steps.
type writer struct {
	out     bytes.Buffer
	ends    map[string]string
	labels  map[*replay.Call]string
	handles map[string]bool
	// answered has the invokes that an APDU refers to. Only these need their ids.
	answered map[invoke]bool
	// chosen has the calls whose circuit the gateway picks, and the peer then repeats.
	chosen map[*replay.Call]bool
	saved  map[string]bool
}

type invoke struct {
	call *replay.Call
	dir  capture.Direction
	id   rose.InvokeID
}

// FromDialogue writes a scenario that sends what one side of a capture sent, and expects what it
// got. It calls stepped for each message, and also returns the names that it has given the links.
func FromDialogue(d *replay.Dialogue, name string, stepped func()) (text []byte, links []string, err error) {
	w := &writer{
		ends: map[string]string{peer.Home: homeName}, labels: map[*replay.Call]string{}, handles: map[string]bool{},
		answered: map[invoke]bool{}, chosen: map[*replay.Call]bool{}, saved: map[string]bool{},
	}
	for i, link := range d.Links {
		if w.ends[link] = link; !linkName.MatchString(link) || link == homeName {
			w.ends[link] = strings.TrimSuffix("peer"+strconv.Itoa(i+1), "1")
		}
		links = append(links, w.ends[link])
	}
	for i := range d.Steps {
		w.survey(&d.Steps[i])
	}
	fmt.Fprintf(&w.out, "name: %s\nsteps:\n", str("", name))
	for at := 0; at < len(d.Steps); {
		n := 1
		for d.Steps[at].Dir == capture.Out && at+n < len(d.Steps) && d.Steps[at+n].Dir == capture.Out &&
			n < maxGroup && d.Steps[at+n].Time.Sub(d.Steps[at].Time) < shortestPause {
			n++
		}
		w.write(d.Steps[at:at+n], d.Steps[at].Time.Sub(d.Steps[max(at-1, 0)].Time))
		if w.out.Len() > maxFileSize {
			return nil, nil, fmt.Errorf("a scenario may have %d MiB, which ends at frame %d: choose less with --until, --user or --link", maxFileSize>>20, d.Steps[at].Frame)
		}
		for at += n; n > 0; n-- {
			stepped()
		}
	}
	return w.out.Bytes(), links, nil
}

func (w *writer) survey(s *replay.Step) {
	m := s.Message()
	for i := range m.APDUs {
		a, invoker := &m.APDUs[i], capture.In+capture.Out-s.Dir
		if a.Kind != rose.Invoke {
			w.answered[invoke{s.Call, invoker, a.ID}] = true
		} else if a.Linked {
			w.answered[invoke{s.Call, invoker, a.LinkedID}] = true
		}
	}
	if _, err := m.PSS1.Channel(); err == nil && s.Call != nil && s.Call.ByGateway && s.Dir == capture.In {
		w.chosen[s.Call] = true
	}
}

// write writes one message to the gateway, or its answers that follow one another closely.
func (w *writer) write(steps []replay.Step, pause time.Duration) {
	pause = min(pause.Round(shortestPause/10), maxDuration/2)
	if first := &steps[0]; first.Dir == capture.In {
		if !bytes.HasSuffix(w.out.Bytes(), []byte("steps:\n")) {
			w.out.WriteByte('\n')
		}
		if pause >= shortestPause {
			fmt.Fprintf(&w.out, "  - wait: %v\n", pause)
		}
		w.print("  ", w.stepOf(send, first, w.sent(first)))
		return
	}
	var timeout []*value
	if pause >= shortestPause {
		timeout = append(timeout, bare("timeout", (pause+DefaultTimeout).String()))
	}
	// One end keeps its messages in order, but the order of different calls is the gateway's affair.
	mixed := slices.ContainsFunc(steps, func(a replay.Step) bool {
		return slices.ContainsFunc(steps, func(b replay.Step) bool { return a.Link == b.Link && a.Call != b.Call })
	})
	indent := "  "
	if mixed {
		w.out.WriteString("  - ")
		for _, t := range timeout {
			fmt.Fprintf(&w.out, "timeout: %v\n    ", t)
		}
		w.out.WriteString("any_order:\n")
		indent, timeout = "      ", nil
	}
	for i := range steps {
		w.print(indent, w.stepOf(expect, &steps[i], w.expected(&steps[i])).with(timeout...))
		timeout = nil
	}
}

func (w *writer) stepOf(verb verb, s *replay.Step, body *value) *value {
	head := object("", bare(string(verb), w.ends[s.Link]))
	if s.Kind == capture.Home { // a call that has not begun in the dialogue has no label
		w.handles[body.word("call")] = w.handles[body.word("call")] || verb == send || peer.Opens(s.Message())
		for _, key := range append([]string{"call"}, handleKeys...) {
			if !w.handles[body.word(key)] {
				body = body.without(key)
			}
		}
	}
	if s.Kind == capture.PSS1 && w.isLabelled(s) {
		head = head.with(bare("call", w.labels[s.Call]))
	}
	return head.with(body.items...)
}

// isLabelled gives a call on a link its label, if it begins in the dialogue.
func (w *writer) isLabelled(s *replay.Step) bool {
	if s.Call != nil && w.labels[s.Call] == "" && peer.Opens(s.Message()) {
		w.labels[s.Call] = "c" + strconv.Itoa(len(w.labels)+1)
	}
	return w.labels[s.Call] != ""
}

// print puts each key on a line, and each item of a list of mappings.
func (w *writer) print(indent string, step *value) {
	for i, member := range step.items {
		lead := indent + "  "
		if i == 0 {
			lead = indent + "- "
		}
		if member.kind != list || len(member.items) < 2 || member.items[0].kind != mapping {
			fmt.Fprintf(&w.out, "%s%s: %s\n", lead, bare("", member.key), member)
			continue
		}
		fmt.Fprintf(&w.out, "%s%s:\n", lead, bare("", member.key))
		for _, item := range member.items {
			fmt.Fprintf(&w.out, "%s    - %s\n", indent, item)
		}
	}
}

// literally keeps a recorded $ from being taken for a variable.
func literally(v *value) *value {
	other := v.rebuilt(literally)
	other.text = escaped(v.text)
	return other
}

func (w *writer) idVariable(s *replay.Step, id string) string {
	return "id_" + w.labels[s.Call] + "_" + strings.ReplaceAll(id, "-", "m")
}

func (w *writer) circuitVariable(s *replay.Step) string { return "circuit_" + w.labels[s.Call] }

func (w *writer) save(key, name string) *value {
	w.saved[name] = true
	return object(key, bare(saveKey, name))
}

func (w *writer) isAnswered(s *replay.Step, apdu *value) bool {
	id, err := strconv.ParseInt(apdu.word("id"), 10, 16)
	return err == nil && apdu.word("apdu") == "invoke" && w.answered[invoke{s.Call, s.Dir, rose.InvokeID(id)}]
}

// remarks are the keys of a decoded message that are no part of it.
var remarks = []string{"time", "frame", "node", "link", "peer", "dir", "truncated", "joined", "form_from", "decoded"}

func decodedForm(m *dissect.Message) *value { return fromJSON(m.AppendJSON(nil)).without(remarks...) }

var refKeys = []string{"call_ref", "call_ref_flag", "call_ref_length"}
