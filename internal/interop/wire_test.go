package interop

import (
	"bytes"
	"encoding/hex"
	"slices"
	"strconv"
	"strings"

	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// frame is a message that has crossed the link.
type frame struct {
	fromGateway bool
	name        string // of its type, such as RELEASE-COMPLETE
	message     []byte
	// claim is what a step says that tshark will read in it.
	claim *step
}

// headerSize is that of a message with a call reference of two octets, as on an E1.
const headerSize = 5

func nameOf(message []byte) string {
	_, t, _, _ := pisn.DecodeHeader(message)
	return strings.ToUpper(strings.ReplaceAll(t.String(), " ", "-"))
}

func (w *world) record(fromGateway bool, message []byte) {
	w.wire = append(w.wire, &frame{fromGateway: fromGateway, name: nameOf(message), message: message})
	arrow := map[bool]string{true: "<", false: ">"}[fromGateway]
	w.note("    wire %s %s    %x", arrow, dissect.Decode(dissect.PSS1, isi.Octets(message)).Summary(), message)
}

func (w *world) toGateway(message []byte) {
	w.must(pisn.Split(nil, message, func(part []byte) {
		part = bytes.Clone(part)
		w.record(false, part)
		w.gateway.send(part)
	}))
}

// claim finds the first unclaimed message of a type since the last action,
// and leaves the pattern for tshark.
func (w *world) claim(fromGateway bool, pattern words) {
	if pattern[0] == "nothing" {
		if slices.ContainsFunc(w.wire[w.wireBefore:], func(f *frame) bool { return f.fromGateway == fromGateway }) {
			w.fail("a message has been sent")
		}
		return
	}
	var found *frame
	if !w.until(func() bool {
		for _, f := range w.wire[w.wireBefore:] {
			if f.claim == nil && f.fromGateway == fromGateway && f.name == pattern[0] {
				found = f
				return true
			}
		}
		return false
	}) {
		w.fail("no %s has been sent", pattern[0])
	}
	found.claim = &step{where: w.at.where, words: pattern[1:]}
}

// tampering makes libpri's next message of a type say what libpri cannot.
type tampering struct {
	of     string
	change func([]byte) []byte
}

func (w *world) tamper(verb string, s words) {
	octets := func(s ...string) (all []byte) {
		for _, word := range s {
			digits, times, repeated := strings.Cut(word, "*")
			b, err := hex.DecodeString(digits)
			w.must(err)
			if repeated {
				count, err := strconv.Atoi(times)
				w.must(err)
				b = bytes.Repeat(b, count)
			}
			all = append(all, b...)
		}
		return all
	}
	switch verb {
	case "forge":
		w.toGateway(slices.Concat([]byte{0x08, 0x02}, octets(s...)))
	case "attach":
		element := octets(s[1:]...)
		w.tampering = append(w.tampering, tampering{s[0], func(m []byte) []byte { return insert(m, element) }})
	case "alter":
		from, to := octets(s[1]), octets(s[2])
		w.tampering = append(w.tampering, tampering{s[0], func(m []byte) []byte {
			if bytes.Count(m, from) != 1 {
				w.fail("%x is not once in %x", from, m)
			}
			return bytes.Replace(m, from, to, 1)
		}})
	}
}

// insert puts an element where the order of identifiers wants it.
func insert(message, element []byte) []byte {
	at := headerSize
	for at < len(message) && message[at] <= element[0] {
		at += 2 + int(message[at+1])
	}
	return slices.Insert(message, at, element...)
}

func (w *world) tampered(message []byte) []byte {
	w.tampering = slices.DeleteFunc(w.tampering, func(t tampering) bool {
		due := t.of == nameOf(message)
		if due {
			message = t.change(message)
		}
		return due
	})
	return message
}
