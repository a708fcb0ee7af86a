package engine

import (
	"strconv"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// appendNote writes a Note as encoding/json does, but without reflection, since most requests and
// every refusal have one. It reports false for a Note with text that needs escaping.
func appendNote(dst []byte, note *ssbridge.Note) (_ []byte, plain bool) {
	plain = true
	text := func(key, value string) {
		for i := range len(value) {
			c := value[i]
			plain = plain && c >= ' ' && c <= '~' && c != '"' && c != '\\' && c != '<' && c != '>' && c != '&'
		}
		if value != "" {
			dst = append(append(append(dst, key...), value...), '"')
		}
	}
	call := func(key string, id ssbridge.CallID) {
		if id != 0 {
			dst = strconv.AppendUint(append(dst, key...), uint64(id), 10)
		}
	}
	user := func(key string, id isi.ITSI) {
		if id != 0 {
			dst, _ = id.AppendText(append(dst, key...)) // it cannot fail
			dst = append(dst, '"')
		}
	}
	text(`{"kind":"`, note.Kind.String())
	text(`,"service":"`, note.Service)
	text(`,"link":"`, note.Link)
	call(`,"call":`, note.Call)
	call(`,"other":`, note.Other)
	user(`,"calling":"`, note.Calling)
	user(`,"called":"`, note.Called)
	text(`,"code":"`, note.Code)
	text(`,"why":"`, note.Why)
	return append(dst, '}'), plain
}
