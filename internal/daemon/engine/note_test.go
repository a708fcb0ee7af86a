package engine

import (
	"encoding/json"
	"reflect"
	"testing"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

func TestANoteIsWrittenAsEncodingJSONWritesIt(t *testing.T) {
	full := ssbridge.Note{
		Kind: ssbridge.NotePreempted, Service: "crt", Link: "north", Call: 7, Other: 8,
		Calling: isi.NewITSI(isi.NewMNI(262, 1001), 1), Called: isi.NewITSI(isi.NewMNI(244, 9), 2), Code: "a", Why: "it's so",
	}
	for field, value := range reflect.ValueOf(full).Fields() {
		if value.IsZero() {
			t.Errorf("the field %s is not tested", field.Name)
		}
	}
	notes := []ssbridge.Note{{}, full}
	for c := range 256 {
		notes = append(notes, ssbridge.Note{Why: string([]byte{byte(c)})})
	}
	for i, note := range notes {
		want, _ := json.Marshal(note)
		if got, plain := appendNote(nil, &note); plain && string(got) != string(want) || !plain && i < 2 {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
