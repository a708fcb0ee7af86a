// Package tsharktest has tshark read PSS1 messages for a test.
package tsharktest

import (
	"bytes"
	"encoding/xml"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/testenv"
)

// Run gives tshark a capture of the messages, and returns what it prints.
func Run(t testing.TB, messages [][]byte, args ...string) []byte {
	t.Helper()
	var file bytes.Buffer
	w := capture.NewWriter(&file)
	for i, m := range messages {
		record := capture.Record{Time: time.Unix(int64(i), 0), Node: "test", Link: "test", Dir: capture.Out, Kind: capture.PSS1, Data: m}
		if err := w.Write(record); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	var stderr strings.Builder
	home := t.TempDir() // keeps the user's preferences and plugins out
	cmd := exec.CommandContext(t.Context(), testenv.Program(t, "tshark"), append([]string{"-n", "-r", "-"}, args...)...)
	cmd.Stdin, cmd.Stderr = &file, &stderr
	cmd.Env = append(os.Environ(), "HOME="+home, "XDG_CONFIG_HOME="+home)
	out, err := cmd.Output()
	if err != nil || strings.Contains(stderr.String(), "Lua") {
		t.Fatalf("tshark: %v\n%s", err, stderr.String())
	}
	return out
}

// Field is a line of Wireshark's tree.
type Field struct {
	Name  string `xml:"name,attr"`     // as a filter has it
	Value string `xml:"show,attr"`     // a boolean is 1 or 0
	Label string `xml:"showname,attr"` // the whole line
}

type node struct {
	Field
	Children []node `xml:",any"`
}

// Dissect returns the fields of each message in order, from Q.931 upwards.
func Dissect(t testing.TB, messages [][]byte, args ...string) [][]Field {
	t.Helper()
	var pdml node
	if err := xml.Unmarshal(Run(t, messages, append([]string{"-T", "pdml"}, args...)...), &pdml); err != nil {
		t.Fatal(err)
	}
	if len(pdml.Children) != len(messages) {
		t.Fatalf("tshark read %d of %d packets", len(pdml.Children), len(messages))
	}
	packets := make([][]Field, len(messages))
	for i, packet := range pdml.Children {
		for _, protocol := range packet.Children {
			if protocol.Name == "q931" || packets[i] != nil {
				packets[i] = protocol.flatten(packets[i])
			}
		}
		if packets[i] == nil {
			t.Fatalf("tshark found no Q.931 in %x", messages[i])
		}
	}
	return packets
}

func (n node) flatten(fields []Field) []Field {
	switch n.Value { // releases differ in how they show a boolean
	case "True":
		n.Value = "1"
	case "False":
		n.Value = "0"
	}
	fields = append(fields, n.Field)
	for _, child := range n.Children {
		fields = child.flatten(fields)
	}
	return fields
}
