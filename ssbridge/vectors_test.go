package ssbridge_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/sim"
	"github.com/isigw/isigw/internal/sim/script"
	"github.com/isigw/isigw/internal/testenv"
	"github.com/isigw/isigw/isi"
)

// vector is a reference message. Those of the ISI have no layer.
type vector struct{ Layer, Hex string }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func isiVectors(t testing.TB) (messages [][]byte) {
	for line := range bytes.Lines(must(os.ReadFile(testenv.Shared(t, "vectors/isi.jsonl")))) {
		var v vector
		if err := json.Unmarshal(line, &v); err != nil {
			t.Fatal(err)
		}
		messages = append(messages, must(hex.DecodeString(v.Hex)))
	}
	return messages
}

func pisnVectors(t testing.TB) (messages [][]byte) {
	var file struct{ Vectors []vector }
	if err := json.Unmarshal(must(os.ReadFile(testenv.Shared(t, "vectors/qsig.json"))), &file); err != nil {
		t.Fatal(err)
	}
	for _, v := range file.Vectors {
		if v.Layer == "pss1" {
			messages = append(messages, must(dissect.ParseHex(v.Hex)).Bytes)
		}
	}
	return messages
}

func TestVectors(t *testing.T) {
	messages := isiVectors(t)
	script.Run(t, "testdata/vectors/*.script", script.Command{Name: "vector", Do: func(w *script.World, g *sim.Gateway, rest string) error {
		end, number := sim.End{Gateway: g}, 0
		if _, err := fmt.Sscan(rest, &end.Link, &number); err != nil {
			return err
		}
		for _, wire := range w.Wires() {
			wire.Inject(end, messages[number-1])
		}
		return nil
	}})
}

func TestOurSetupIsTheReferenceSetup(t *testing.T) {
	want := isiVectors(t)[0]
	g := newGateway(t, "B", "{subscribers+: [{first: 244-9-4711, last: 244-9-4711, crt: {min: low}}], links: {west: {side: a}}}")
	setup := dissect.Decode(dissect.PSS1, isi.Octets(want)).PDUs()[0]
	sent := g.FromHome(g.now, homeMessage(fmt.Sprintf("call=b1 | %s", setup.AppendJSON(nil)))).Sends
	if len(sent) != 1 || !bytes.Equal(sent[0].Message, want) {
		t.Errorf("sent %x\nwant %x", sent, want)
	}
}

// haveVectors lets a fuzz target run without the reference files, from its other seeds.
func haveVectors(t testing.TB) bool {
	_, err := os.Stat(filepath.Join(testenv.Root(t), "..", "shared", "vectors"))
	return err == nil || os.Getenv("CI") == "true"
}
