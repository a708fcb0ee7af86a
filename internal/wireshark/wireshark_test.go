package wireshark

import (
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/pdutest"
	"github.com/isigw/isigw/internal/wireshark/tsharktest"
	"github.com/isigw/isigw/isi"
)

// ours returns what the dissector should show, going by the Go decoder.
func ours(entity isi.Entity, tetraMessage []byte) []string {
	var root isi.Node
	if entity == isi.EntityISISS {
		var c anfisiss.Container
		_ = c.DecodeGuess(tetraMessage) // a fault shows in the tree
		root, _ = c.Form.Schema().Tree(isi.Octets(tetraMessage))
	} else {
		root, _ = isi.Tree(entity.Layer(), isi.Octets(tetraMessage))
	}
	return append([]string{fmt.Sprint("isi.source=", uint8(entity)), fmt.Sprint("isi.destination=", uint8(entity))}, flatten(root, "")...)
}

func flatten(n isi.Node, family string) (fields []string) {
	switch {
	case n.Field == nil || n.Field.SS:
		family, _, _ = strings.Cut(n.Name, ".")
		fields = []string{"isi.pdu=" + n.Name}
	case n.Field.Path == "wire":
		fields = []string{"isi.raw.wire=" + n.Text}
	case n.Field.Kind == isi.KindUint || n.Field.Kind == isi.KindBool || n.Field.Kind == isi.KindConst:
		fields = []string{fmt.Sprintf("isi.%s.%s=%d", family, n.Field.Path, n.Value)}
	case n.Field.Kind != isi.KindGroup:
		fields = []string{fmt.Sprintf("isi.%s.%s=%s", family, n.Field.Path, n.Text)}
	}
	for _, child := range n.Children {
		fields = append(fields, flatten(child, family)...)
	}
	if n.Err != nil {
		fields = append(fields, "isi.damaged")
	}
	return fields
}

// sample returns a random tetraMessage that holds the PDU, without its last cut bits.
func sample(t *testing.T, s *isi.Schema, r *rand.Rand, cut int) []byte {
	whole := isi.NewReader(pdutest.Random(s, r))
	b := whole.Bits(max(whole.Remaining()-cut, min(whole.Remaining(), 19))) // the longest header stays
	if s.Layer != isi.LayerSS {
		return b.Bytes
	}
	c := anfisiss.Container{Form: anfisiss.Form(r.IntN(2)), PDUs: []isi.Bits{b}}
	if c.Form == anfisiss.CallIndependent && r.IntN(2) == 0 {
		c.Routeing, c.Destination = 1, isi.Some(isi.NewITSI(isi.NewMNI(244, 9), 4711).Address())
	}
	message, err := c.Append(nil)
	if err != nil {
		t.Fatal(err)
	}
	return message
}

func TestTsharkReadsEveryPDUAsWeDo(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var messages [][]byte
	var want [][]string
	for _, s := range pdutest.PDUs(isi.LayerSS, isi.LayerMM, isi.LayerIC, isi.LayerGC) {
		for _, cut := range []int{0, 0, 0, 0, 0, 0, 0, 0, 1, 9, 30} {
			message := sample(t, s, r, cut)
			for len(message) > maxMessage {
				message = sample(t, s, r, cut)
			}
			messages = append(messages, facility(argument(isi.Entity(s.Layer), message)))
			want = append(want, ours(isi.Entity(s.Layer), message))
		}
	}
	checkAgreement(t, messages, want)
}

// Damage must show as it does in our decoder, and never as an error of the script.
func TestTsharkReadsDamageAsWeDo(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	var messages [][]byte
	var want [][]string
	for _, s := range pdutest.PDUs(isi.LayerSS, isi.LayerMM, isi.LayerIC, isi.LayerGC) {
		for range 20 {
			message := sample(t, s, r, 0)
			message = message[:min(len(message), maxMessage, 1+r.IntN(3*len(message)))]
			for range 1 + r.IntN(3) {
				message[r.IntN(len(message))] ^= 1 << r.IntN(8)
			}
			messages = append(messages, facility(argument(isi.Entity(s.Layer), message)))
			want = append(want, ours(isi.Entity(s.Layer), message))
		}
	}
	checkAgreement(t, messages, want)
}

func checkAgreement(t *testing.T, messages [][]byte, want [][]string) {
	t.Helper()
	for i, got := range dissect(t, messages) {
		if !slices.Equal(got, want[i]) {
			t.Errorf("message %x\ntshark: %q\nours:   %q", messages[i], got, want[i])
		}
	}
	t.Logf("%d messages agree", len(messages))
}

func unhex(t *testing.T, s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func TestTsharkReadsOddArguments(t *testing.T) {
	const disconnect = "isi.source=3 isi.destination=3 isi.pdu=isiic.disconnect isi.isiic.pdu_type=7 isi.isiic.cause=9"
	cases := []struct{ name, argument, want string }{
		{"indefinite length", "3080 800103 810103 82021c90 0000", disconnect},
		{"constructed string", "3010 800103 810103 a280 04011c 040190 0000", disconnect},
		{"long length and an extension", "30810e 800103 810103 82021c90 a3020500", disconnect},
		{"a high tag in the extension", "3011 800103 810103 82021c90 a3059f810001aa", disconnect},
		{"short data", "300a 800105 810105 8202abcd", "isi.source=5 isi.destination=5 isi.pdu=isisd.raw isi.raw.wire=abcd/16"},
		{"known by name only", "3009 800103 810103 820148", "isi.source=3 isi.destination=3 isi.pdu=isiic.simultaneous-migration isi.raw.wire=48/8"},
		{"no tetraMessage", "3006 800103 810103", "isi.damaged"},
	}
	var messages [][]byte
	for _, c := range cases {
		messages = append(messages, facility(unhex(t, c.argument)))
	}
	for i, fields := range dissect(t, messages) {
		if got := strings.Join(fields, " "); got != cases[i].want {
			t.Errorf("%s: got %s, want %s", cases[i].name, got, cases[i].want)
		}
	}
}

func TestFilters(t *testing.T) {
	userB := isi.NewITSI(isi.NewMNI(244, 9), 4711)
	var messages [][]byte
	for _, p := range []isi.PDU{
		&anfisiss.CRTISIForward{CRV: anfisiss.CRVLow},
		&anfisiss.CRTISIBackward{CRV: anfisiss.CRVTotal},
		&anfisiss.CCBSRecall{CCBSI: 3},
		&anfisiss.CCBSRecall{CCBSI: 4},
		&anfisiss.CCBSMonitor{Called: userB},
		&anfisiss.CCBSFailed{Cause: 5},
		&anfisiss.CCBSCancelled{Cause: 5},
		&anfisiss.CCBSCancelled{Cause: 1},
	} {
		message, err := anfisiss.AppendContainer(nil, anfisiss.CallRelated, p)
		if err != nil {
			t.Fatal(err)
		}
		messages = append(messages, facility(argument(isi.EntityISISS, message)))
	}
	filter := `isi.crt.crv == "total" || isi.ccbs.ccbsi == 4 || isi.itsi == "244-9-4711" || isi.ccbs.cause == 5`
	got := strings.Fields(string(tsharktest.Run(t, messages, loadScript(t), "-Y", filter, "-T", "fields", "-e", "frame.number")))
	if want := []string{"2", "4", "5", "6", "7"}; !slices.Equal(got, want) {
		t.Errorf("the filter matched frames %v, want %v", got, want)
	}
}
