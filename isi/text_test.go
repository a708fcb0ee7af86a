package isi

import (
	"encoding"
	"encoding/json"
	"testing"
)

type textValue interface {
	encoding.TextMarshaler
	encoding.TextUnmarshaler
}

var textForms = []struct {
	empty     func() textValue
	good, bad []string
}{
	{func() textValue { return new(MNI) }, []string{"0-0", "1023-16383"}, []string{"", "262", "1024-1", "1-16384", "1-2-3", "+1-2", " 1-2"}},
	{func() textValue { return new(ITSI) }, []string{"262-1001-1007", "1023-16383-16777215"}, []string{"1-2", "1-2-", "1-2-16777216", "1-2-3-4"}},
	{func() textValue { return new(Address) }, []string{"short:255", "4711", "1-2-3"}, []string{"", "short:256", "16777216", "1-2"}},
	{func() textValue { return new(Bits) }, []string{"/0", "60d5c8/22", "ff/8"}, []string{"f/4", "ff/9", "ff/7", "ff/-1", "ff/", "zz"}},
	{func() textValue { return new(Entity) }, []string{"isiic", "200"}, []string{"", "256", "ISIIC"}},
}

func TestTextForms(t *testing.T) {
	for _, form := range textForms {
		for _, text := range form.good {
			v := form.empty()
			err := v.UnmarshalText([]byte(text))
			if got, _ := v.MarshalText(); err != nil || string(got) != text {
				t.Errorf("%T %q becomes %q, %v", v, text, got, err)
			}
		}
		for _, text := range form.bad {
			if v := form.empty(); v.UnmarshalText([]byte(text)) == nil {
				t.Errorf("%T accepts %q", v, text)
			}
		}
	}
}

func FuzzTextForms(f *testing.F) {
	for _, form := range textForms {
		f.Add([]byte(form.good[1]))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		for _, form := range textForms {
			v, again := form.empty(), form.empty()
			if v.UnmarshalText(text) != nil {
				continue
			}
			first, _ := v.MarshalText()
			err := again.UnmarshalText(first)
			if second, _ := again.MarshalText(); err != nil || string(first) != string(second) {
				t.Fatalf("%T %q becomes %q and then %q, %v", v, text, first, second, err)
			}
		}
	})
}

func TestCauseIsANumberInJSONAndMayBeAName(t *testing.T) {
	causes := []DisconnectCause{0, 0, CauseCongestion}
	if err := json.Unmarshal([]byte(`["no-route", 53, null]`), &causes); err != nil {
		t.Fatal(err)
	}
	if got, _ := json.Marshal(struct{ A, B, C DisconnectCause }{causes[0], causes[1], causes[2]}); string(got) != `{"A":35,"B":53,"C":5}` {
		t.Errorf("got %s", got)
	}
}
