package dissect_test

import (
	"encoding/json"
	"strconv"
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/isi"
)

// samples have one message of each shape, and seed the fuzzers.
var samples = map[dissect.Layer][]string{
	dissect.PSS1: {
		setupHex, monitorHex,
		"08028001621c119faa06800100820100a306020107020104",
		"08028001621c119faa06800100820100a406020108810101",
		"08020002050402a8801801ac1c2e9faa068001008201008b0101a1200201010201283018a006800431303031800432303031400504038090a38d01016c060080313030319c310181",
		"08020002641c2a91a1270201010606040082670201301a3006800432303031400504038090a38201013006800431303031",
		"08028002071801ac1c1b9faa068001008201008b0100a20d02010130080201283003800101",
		"080181011e028188280548656c6c6f2709c03006020207d80500140101b3967e0101",
		"08020000461805a983010283790180", "0802000160000281050402",
	},
	dissect.Facility: {"1c1d9faa068001008201018b0100a18002010102015830800a010200000000", "1c129fa10f0201020201008007416c7068726564"},
	dissect.ROSE:     {"a11902010206050400830800300d80010181010182050816610800", "a4050500800102"},
	dissect.SS:       {"60d5c8", "34b9bb2614bf9a3d8fecbf00"},
	dissect.ISIIC:    {"4000f40024018300028001979e0002800012673d000900"},
	dissect.Uplink:   {"80203cd370"},
	dissect.Downlink: {"38008e026094000fa4"},
}

func checkPrintable(t *testing.T, text string) {
	t.Helper()
	if strings.ContainsFunc(text, func(c rune) bool { return !strconv.IsPrint(c) }) {
		t.Errorf("not printable: %q", text)
	}
}

func checkNodes(t *testing.T, n dissect.Node, length int) {
	if n.Offset < 0 || n.Offset+n.Width > 8*length {
		t.Errorf("%s lies at %d+%d in %d octets", n.Name, n.Offset, n.Width, length)
	}
	for _, child := range n.Children {
		checkNodes(t, child, length)
	}
}

// checkKeys fails on invalid JSON, and on a key that an object has twice.
func checkKeys(t *testing.T, d *json.Decoder) {
	token, err := d.Token()
	must(t, err)
	if opening, ok := token.(json.Delim); ok {
		for seen := map[any]bool{}; d.More(); checkKeys(t, d) {
			if opening == '{' {
				key, _ := d.Token()
				if seen[key] {
					t.Errorf("the key %v is there twice", key)
				}
				seen[key] = true
			}
		}
		_, err = d.Token()
		must(t, err)
	}
}

// checkViews holds what is true of every message, however damaged.
func checkViews(t *testing.T, m *dissect.Message) {
	t.Helper()
	text, tree := string(m.AppendJSON(nil)), m.Tree()
	checkPrintable(t, m.Line()+text+strings.ReplaceAll(tree.String(), "\n", ""))
	if m.Joined == nil {
		checkNodes(t, tree, len(m.Data))
	}
	if m.Kind == capture.PSS1 {
		checkKeys(t, json.NewDecoder(strings.NewReader(text)))
	}
	if !json.Valid([]byte(text)) || m.Err() != nil && (!strings.Contains(tree.String(), " ! ") || !strings.Contains(m.Line(), "! ")) {
		t.Errorf("%v\n%s\n%s\n%v", m.Err(), m.Line(), text, tree)
	}
	if clone := m.Clone(); string(clone.AppendJSON(nil)) != text || len(dissect.Diff(m, clone)) > 0 {
		t.Errorf("%s\nis cloned as\n%s", text, clone.AppendJSON(nil))
	}
	m.Users()
	m.Services()
}

func checkDecode(t *testing.T, layer dissect.Layer, data []byte) {
	m := dissect.Decode(layer, isi.Octets(data))
	if checkViews(t, m); layer < dissect.SS {
		roundTrip(t, m)
		return
	}
	// A lone PDU comes back without padding, and with its O-bit.
	text := m.AppendJSON(nil)
	back, err := dissect.Encode(layer, text)
	if again := dissect.Decode(layer, back).AppendJSON(nil); err != nil || string(again) != string(text) {
		t.Errorf("%s became %s, %v", text, again, err)
	}
}

func FuzzDecode(f *testing.F) {
	for layer, list := range samples {
		for _, sample := range list {
			f.Add(uint8(layer), bits(f, sample).Bytes)
		}
	}
	f.Fuzz(func(t *testing.T, layer uint8, data []byte) {
		checkDecode(t, dissect.Layer(layer)%(dissect.Downlink+1), data)
	})
}

func TestEveryCutAndFlippedBitIsShownAndKept(t *testing.T) {
	for layer, list := range samples {
		for _, sample := range list {
			whole := bits(t, sample).Bytes
			for i := range whole {
				checkDecode(t, layer, whole[:i])
				for _, mask := range []byte{1 << (i % 7), 0x80} {
					whole[i] ^= mask
					checkDecode(t, layer, whole)
					whole[i] ^= mask
				}
			}
		}
	}
}

func FuzzEncode(f *testing.F) {
	for layer, list := range samples {
		for _, sample := range list {
			f.Add(uint8(layer), dissect.Decode(layer, bits(f, sample)).AppendJSON(nil))
		}
	}
	f.Add(uint8(dissect.PSS1), []byte(shortSetup))
	f.Fuzz(func(t *testing.T, number uint8, text []byte) {
		layer := dissect.Layer(number) % (dissect.Downlink + 1)
		if b, err := dissect.Encode(layer, text); err != nil {
			checkPrintable(t, err.Error())
		} else {
			checkDecode(t, layer, b.Bytes)
		}
	})
}

func FuzzParseHex(f *testing.F) {
	f.Add("0x08, 0X2 00:01-5A \\x1c/48")
	f.Fuzz(func(t *testing.T, text string) {
		b, err := dissect.ParseHex(text)
		if err != nil {
			checkPrintable(t, err.Error())
		} else if again := bits(t, b.String()); !again.Equal(b) {
			t.Errorf("%q is %v, and then %v", text, b, again)
		}
	})
}

// FuzzDecoder feeds one Decoder two records, so that the second meets the first's leavings.
func FuzzDecoder(f *testing.F) {
	f.Add(bits(f, setupHex).Bytes, bits(f, monitorHex).Bytes, uint8(0))
	f.Add(bits(f, "0802000160000281050402").Bytes, bits(f, "0802000160000200058890").Bytes, uint8(0))
	f.Add([]byte(homeSetup), []byte(`{"user":"262-1001-1008","state":"busy"}`), uint8(1))
	f.Fuzz(func(t *testing.T, first, second []byte, mode uint8) {
		var d dissect.Decoder
		for _, data := range [][]byte{first, second} {
			m := d.Decode(capture.Record{Time: start, Kind: capture.Kind(mode % 3), Dir: capture.Direction(mode / 3 % 3), Data: data})
			if checkViews(t, m); m.Kind == capture.PSS1 {
				roundTrip(t, m)
			}
		}
	})
}
