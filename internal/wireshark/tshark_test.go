package wireshark

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/wireshark/tsharktest"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// maxMessage keeps a tetraMessage within one Facility IE.
const maxMessage = 210

func argument(entity isi.Entity, tetraMessage []byte) []byte {
	return (&isi.Argument{Source: entity, Destination: entity, Message: tetraMessage}).Append(nil)
}

// facility returns a PSS1 FACILITY that invokes the ISI operation.
func facility(argument []byte) []byte {
	b := pisn.NewBuilder(nil, pisn.CallRef{Value: 1}, pisn.MsgFacility)
	b.Invoke(1, isi.Operation, argument)
	message, err := b.Finish()
	if err != nil {
		panic(err)
	}
	return message
}

// loadScript returns the option that makes tshark use the dissector.
func loadScript(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "isi.lua")
	if err := os.WriteFile(path, Lua(), 0o600); err != nil {
		t.Fatal(err)
	}
	return "-Xlua_script:" + path
}

// dissect returns for each message the ISI fields that tshark shows, as "filter=value".
func dissect(t *testing.T, messages [][]byte) [][]string {
	t.Helper()
	packets := make([][]string, len(messages))
	for i, fields := range tsharktest.Dissect(t, messages, loadScript(t)) {
		for _, f := range fields {
			switch {
			case f.Name == "isi.damaged":
				packets[i] = append(packets[i], f.Name)
			case strings.HasPrefix(f.Name, "_ws.lua.error"):
				packets[i] = append(packets[i], f.Label)
			case strings.HasPrefix(f.Name, "isi.") && f.Name != "isi.itsi":
				packets[i] = append(packets[i], f.Name+"="+f.Value)
			}
		}
	}
	return packets
}
