package pisn_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/testenv"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

type vector struct {
	ID, Hex, Layer, Dialect string
	Tshark                  reading
	Expert                  []string `json:"tshark_expert"`
}

type vectorFile struct {
	Vectors []vector
	Flows   map[string][][2]string // sender and message
}

func loadVectors(t *testing.T) (file vectorFile) {
	t.Helper()
	err := json.Unmarshal(must(os.ReadFile(testenv.Shared(t, "vectors/qsig.json"))), &file)
	if err != nil || len(file.Vectors) == 0 || len(file.Flows) == 0 {
		t.Fatalf("no vectors: %v", err)
	}
	return file
}

func (v vector) wellFormed() bool { return !strings.Contains(strings.Join(v.Expert, ""), "Malformed") }

func (v vector) dialect() pisn.Dialect {
	return map[string]pisn.Dialect{"qsig": pisn.QSIG, "etsi": pisn.DSS1}[v.Dialect]
}

// message returns the vector, in a message if it is a lone element.
func (v vector) message(t *testing.T) *pisn.Message {
	if v.Layer == "facility" {
		return holding(t, v.Hex)
	}
	return decode(t, unhex(v.Hex))
}

// oneSided names the fields of an operation that only one of tshark and pisn knows.
func (v vector) oneSided() []string {
	if v.Tshark["q932.ros.undecoded"] != nil {
		return []string{"isdn_sup.operation"}
	}
	return []string{"qsig.telexPartyNumber"} // in transfer and message waiting
}

// encodings are the fields that show a value's octets, which BER leaves free.
var encodings = []string{"q932.ros.argument", "q932.ros.result"}

func TestVectorsDecodeAsTsharkRead(t *testing.T) {
	for _, v := range loadVectors(t).Vectors {
		if !v.wellFormed() {
			continue
		}
		t.Run(v.ID, func(t *testing.T) {
			m := v.message(t)
			if v.Layer == "pss1" {
				equalHex(t, m.Append(nil), v.Hex)
			} else if err := m.DecodeIEs(unhex(v.Hex)); err != nil {
				t.Fatal(err)
			}
			read(v.dialect(), m).compare(t, v.Tshark, v.oneSided()...)
		})
	}
}

// Beyond its meaning a vector keeps its very octets, unless it uses a freedom that we do not.
func TestVectorsEncodeBack(t *testing.T) {
	for _, v := range loadVectors(t).Vectors {
		if !v.wellFormed() {
			continue
		}
		t.Run(v.ID, func(t *testing.T) {
			m := v.message(t)
			again := must(rebuild(v.dialect(), m))
			read(v.dialect(), decode(t, again)).compare(t, read(v.dialect(), m), encodings...)
			got, want := again, m.Append(nil)
			switch v.ID {
			case "cpi-long-lengths", "cpi-indefinite-all":
				want = unhex(header + "1c19 9faa068001008201018b0100 a10b 020101 020158 30030a0102")
			case "real-pri-0": // has Sending complete last
				want = slices.Insert(want[:len(want)-1], 5, 0xA1)
			case "rosetest-etsi-130": // has a number without its presentation, which we send as restricted
				want = unhex(header + "1c27 91a124 020130 0606040082670201 3017 3006880436323239 40024c4d 820100 3006880439383634")
			case "rosetest-etsi-131": // allows the presentation of no number
				want = unhex(header + "1c1c 91a119 020131 0606040082670201 300c 3006880436323239 40024c4d")
			}
			if !bytes.Equal(libpriTrue(got), libpriTrue(want)) {
				t.Errorf("got  %x\nwant %x", got, want)
			}
		})
	}
}

// libpriTrue writes each TRUE as 01, as libpri does, where we write FF.
func libpriTrue(b []byte) []byte { return bytes.ReplaceAll(b, []byte{1, 0xFF}, []byte{1, 1}) }

func TestMalformedVectorsFailCleanly(t *testing.T) {
	for _, v := range loadVectors(t).Vectors {
		if v.wellFormed() {
			continue
		}
		t.Run(v.ID, func(t *testing.T) {
			apdus, err := apdusOf(v.message(t))
			switch {
			case strings.Contains(v.ID, "indefinite-len"): // on a primitive element
				e, ok := errors.AsType[*rose.DecodeError](err)
				if !ok {
					t.Fatalf("got %v", err)
				}
				reject, _ := e.Reply()
				equal(t, reject, rose.APDU{Kind: rose.Reject, ID: 0x44, Problem: rose.BadlyStructuredAPDU})
			case err != nil:
				t.Fatal(err)
			case apdus[0].Kind == rose.ReturnError: // lacks a parameter that we would ignore
				equal(t, apdus[0].Code, pisn.ErrorUnspecified)
			default: // has filler for its service
				var parties pisn.CCParties
				switch argument := must(valueOf(pisn.QSIG, &apdus[0])).(type) {
				case *pisn.CCRequest:
					parties = argument.CCParties
				case *pisn.CCArgument:
					parties = argument.CCParties
				}
				equal(t, parties.B, number(pisn.PlanTelex, 0, "8347"))
				_, err := parties.Service.Bearer()
				equal(t, err, pisn.ErrAbsent)
			}
		})
	}
}

// libpri's exchanges must be in order by our states, and its Invokes under our headers.
func TestFlowsOfLibpri(t *testing.T) {
	type end struct {
		side string
		ref  pisn.CallRef // as that side writes it
	}
	for name, flow := range loadVectors(t).Flows {
		states := map[end]pisn.State{}
		for _, step := range flow {
			m := decode(t, unhex(step[1]))
			from, to := end{step[0], m.Ref}, end{map[string]string{"A": "B", "B": "A"}[step[0]], m.Ref.Reply()}
			sent, received := true, true
			switch m.Type {
			case pisn.MsgSetup:
				states[from], states[to] = pisn.StateCallInitiated, pisn.StateCallPresent
			case pisn.MsgRegister:
				states[from], states[to] = pisn.StateCallIndependent, pisn.StateCallIndependent
			default:
				states[from], sent = states[from].Send(m.Type)
				states[to], received = states[to].Receive(m.Type)
			}
			if !sent || !received || !states[from].Compatible(states[to], !m.Ref.Flag) {
				t.Errorf("%s: %v leaves its sender in %v and its receiver in %v", name, m.Type, states[from], states[to])
			}
			for ie := range m.All(pisn.IEFacility) {
				f, want := must(ie.Facility()), pisn.HeaderCompletion
				if a := must(apdusOf(m))[0]; a.Kind == rose.Invoke || f.Dialect() == pisn.DSS1 {
					want = pisn.HeaderFor(a.Code)
				}
				equal(t, f.FacilityHeader, want)
			}
		}
	}
}

func TestISIVectors(t *testing.T) {
	for line := range bytes.Lines(must(os.ReadFile(testenv.Shared(t, "vectors/isi.jsonl")))) {
		var v struct {
			What, Hex string
			SS        []map[string]any
		}
		if err := json.Unmarshal(line, &v); err != nil {
			t.Fatal(err)
		}
		t.Run(v.What, func(t *testing.T) {
			m := decode(t, unhex(v.Hex))
			equalHex(t, must(rebuild(pisn.QSIG, m)), v.Hex)
			equal(t, strings.HasPrefix(v.What, strings.ToUpper(strings.ReplaceAll(m.Type.String(), "-", " "))), true)
			form := anfisiss.CallRelated
			if m.Ref.Value == 2 { // the vectors' call-independent connection
				form = anfisiss.CallIndependent
			}
			ss := []map[string]any{}
			for _, a := range must(apdusOf(m)) {
				if a.Kind == rose.Invoke {
					ss = append(ss, ssPDUs(t, form, &a)...)
				}
			}
			equal(t, ss, v.SS)
		})
	}
}

// ssPDUs decodes an ISI Invoke to the bottom, and returns the JSON of its SS PDUs.
func ssPDUs(t *testing.T, form anfisiss.Form, invoke *rose.APDU) (objects []map[string]any) {
	var argument isi.Argument
	if err := argument.DecodeInvoke(invoke); err != nil || invoke.Code != isi.Operation {
		t.Fatalf("operation %v: %v", invoke.Code, err)
	}
	equal(t, isi.AppendInvoke(nil, invoke.ID, &argument), invoke.Append(nil))
	if argument.Destination != isi.EntityISISS {
		equal(t, must(isi.Append(nil, must(isi.Decode(argument.Destination, argument.Message)))), argument.Message)
		return nil
	}
	var container anfisiss.Container
	if err := container.Decode(form, argument.Message); err != nil {
		t.Fatal(err)
	}
	objects = make([]map[string]any, len(container.PDUs))
	for i, bits := range container.PDUs {
		if err := json.Unmarshal(must(isi.DecodeBits(isi.EntityISISS, bits)).AppendJSON(nil), &objects[i]); err != nil {
			t.Fatal(err)
		}
	}
	return objects
}
