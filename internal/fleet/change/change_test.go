package change

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

var (
	user, chief = isi.NewITSI(isi.NewMNI(262, 1001), 7), isi.NewITSI(isi.NewMNI(262, 1001), 1)
	scope       = Scope{By: chief, BasicServices: []subscribers.Basic{subscribers.Group}}
	allowed     = &subscribers.Range{Default: anfisiss.CRVLow, Max: anfisiss.CRVTotal}
)

// inCaptures has each order as captures hold it. A list of services is octets to encoding/json.
var inCaptures = map[string]Order{
	`"provide","details":{"crt":{"default":"low","min":"none","max":"total"},"ic":true,"group":false}`: Provision{CRT: allowed, IC: true, Group: new(false)},

	`"withdraw","details":{"services":[13]}`:                                          Withdrawal{Services: []anfisiss.SSType{anfisiss.CCBS}},
	`"define","details":{"crt":{"default":"low","min":"none","max":"total"}}`:         Definition{CRT: allowed},
	`"activate","details":{"by":"262-1001-1","basic_services":["group"],"crv":"low"}`: Activation{scope, new(anfisiss.CRVLow)},
	`"deactivate","details":{"by":"262-1001-1","basic_services":["group"]}`:           Deactivation{scope},
	`"inherit","details":{"creator":"262-1001-1"}`:                                    Inheritance{chief},
	`"reset","details":null`:                                                          Reset{},
	`"import","details":500`:                                                          Import(500),
}

func record(order string) []byte { return []byte(`{"action":` + order + `,"identity":"262-1001-7"}`) }

func TestTheRecordedFormIsFixed(t *testing.T) {
	for text, order := range inCaptures {
		var got Change
		want := Change{user, order}
		if err := json.Unmarshal(record(text), &got); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s is read as %+v, %v", text, got, err)
		}
		if written, err := json.Marshal(want); string(written) != string(record(text)) {
			t.Errorf("%s is written as %s, %v", text, written, err)
		}
	}
}

func TestWhatCannotBeMadeSaysWhy(t *testing.T) {
	for text, want := range map[string]string{
		`"rename","details":{}`:              "unknown kind",
		`"activate","details":{"crv":"top"}`: "top",
		`"define","details":{}`:              "no range",
		`"import","details":2`:               "not recorded",
	} {
		var c Change
		if err := json.Unmarshal(record(text), &c); err != nil || c.Identity != user {
			t.Fatalf("%s: %+v, %v", text, c, err)
		}
		if err := c.Apply(nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}
