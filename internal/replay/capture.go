// Package replay plays a capture again, and finds where a gateway now answers otherwise.
//
// [Live] plays a [Dialogue], which is one side of some links of a [Capture], against a running
// gateway. [Offline] feeds all that a gateway recorded of itself through a fresh core.
package replay

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
)

// maxMemory bounds the octets that a Capture holds, counting recordCost for each record.
const maxMemory = 1 << 30

const recordCost = 320

// Capture holds the records of one or more files. The zero value is empty.
type Capture struct {
	records []capture.Record
	size    int
}

// Read adds the records of a file, and says what else that held.
func (c *Capture) Read(from io.Reader) (capture.Contents, error) {
	reader, err := capture.NewReader(from)
	if err != nil {
		return capture.Contents{}, err
	}
	for {
		record, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return reader.Contents(), nil
		}
		if err == nil {
			err = c.Add(record.Clone())
		}
		if err != nil {
			return reader.Contents(), err
		}
	}
}

// Add adds one record, and keeps its data.
func (c *Capture) Add(r capture.Record) error {
	if c.size += recordCost + len(r.Data); c.size > maxMemory {
		return fmt.Errorf("a replay holds %d MiB, which ends after %d records: give fewer files, or cut this one with editcap", maxMemory>>20, len(c.records))
	}
	c.records = append(c.records, r)
	return nil
}

// ChoiceError says that what was asked for is not in a capture, or is there more than once.
type ChoiceError struct{ text string }

func (e ChoiceError) Error() string { return e.text }

func choicef(format string, args ...any) error { return ChoiceError{fmt.Sprintf(format, args...)} }

// isForeign tells a record of another tool, whose names are addresses, from a gateway's own.
func isForeign(r *capture.Record) bool {
	if r.Peer == "remote" && r.Node == "local" || r.Peer == "network" && r.Link == "lapd" {
		return true // of a D channel, which has none
	}
	return r.Peer != "" && r.Link != r.Peer && strings.Contains(r.Link, r.Peer) && strings.Contains(r.Link, r.Node)
}

// recordsOf returns what one gateway recorded: the named one, or else the only one.
// If none did, and none is named, it returns all that another tool recorded.
func (c *Capture) recordsOf(node string) ([]capture.Record, error) {
	var nodes []string
	for i := range c.records {
		if r := &c.records[i]; !isForeign(r) && len(nodes) < maxListed && !slices.Contains(nodes, r.Node) {
			nodes = append(nodes, r.Node)
		}
	}
	switch list := dissect.Printable(strings.Join(nodes, ", ")); {
	case len(c.records) == 0:
		return nil, errors.New("the capture holds no ISI or QSIG messages")
	case node == "" && len(nodes) == 0:
		return c.records, nil
	case node == "" && len(nodes) > 1:
		return nil, choicef("several gateways recorded this capture; choose one with --node: %s", list)
	case node == "":
		node = nodes[0]
	case len(nodes) == 0:
		return nil, choicef("--node is for a capture that isigw wrote, and this one has only addresses")
	case !slices.Contains(nodes, node):
		return nil, choicef("no gateway called %.64q recorded this capture; there is %s", node, list)
	}
	other := func(r capture.Record) bool { return r.Node != node }
	if !slices.ContainsFunc(c.records, other) {
		return c.records, nil
	}
	return slices.DeleteFunc(slices.Clone(c.records), other), nil
}

// maxListed bounds the choices that an error names.
const maxListed = 32

// Len counts the records.
func (c *Capture) Len() int { return len(c.records) }
