package ssbridge_test

import (
	"encoding/json"
	"reflect"
	"testing"

	"github.com/isigw/isigw/ssbridge"
)

func TestReportsReadBackFromTheirJSON(t *testing.T) {
	type report struct {
		Call ssbridge.CallInfo
		Link ssbridge.LinkInfo
		Note ssbridge.Note
	}
	var want, got report
	want.Call.Kind, want.Link.Protocol, want.Note.Kind = ssbridge.KindRestoration, ssbridge.DSS1, ssbridge.NoteROSEAnswer
	text, err := json.Marshal(want)
	if err == nil {
		err = json.Unmarshal(text, &got)
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%s reads back as %+v: %v", text, got, err)
	}
	if err := json.Unmarshal([]byte(`{"kind":"other"}`), &got.Note); err == nil {
		t.Error("an unknown kind of note is accepted")
	}
	if name := ssbridge.Protocol(9).String(); name != "9" {
		t.Errorf("a protocol without a name is %q", name)
	}
}
