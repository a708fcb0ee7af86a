package main

import (
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/dissect/dissecttest"
	"github.com/isigw/isigw/internal/testenv"
)

// storyAt returns what one node records of a story of package ladder.
func storyAt(t testing.TB, name, node string) []capture.Record {
	text, err := os.ReadFile(filepath.Join(testenv.Root(t), "internal", "ladder", "testdata", name+".story"))
	if err != nil {
		t.Fatal(err)
	}
	return slices.DeleteFunc(dissecttest.Records(t, string(text)), func(r capture.Record) bool { return r.Node != node })
}

func captureFile(t testing.TB, data []byte) string {
	path := filepath.Join(t.TempDir(), "calls.pcapng")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// outputOf runs a command line that must succeed.
func outputOf(t *testing.T, stdin []byte, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, errs strings.Builder
	if code := execute(t.Context(), args, bytes.NewReader(stdin), &out, &errs); code != 0 {
		t.Fatalf("%v: exit code %d: %s", args, code, errs.String())
	}
	return out.String(), errs.String()
}

func TestDecodeFiltersACapture(t *testing.T) {
	data := dissecttest.Capture(t, storyAt(t, "transit", "hub"))
	path := captureFile(t, data)
	for args, want := range map[string]int{
		"":                              20,
		"--user 244-9-4711":             13,
		"--user 244-9-4711 --link east": 6,
		"--user 244-9-55":               7, // with the messages before his inclusion
		"--call 3":                      13,
		"--call 7 --link west":          6,
		"--service crt":                 2,
		"--since 2026-03-01T14:03:16Z --until 2026-03-01T14:03:21Z": 3,
	} {
		if out, _ := outputOf(t, nil, append([]string{"decode", path}, strings.Fields(args)...)...); strings.Count(out, "\n") != want {
			t.Errorf("%s: want %d lines, got\n%s", args, want, out)
		}
	}
	if out, _ := outputOf(t, data, "decode", "--user", "244-9-55", "-"); strings.Count(out, "\n") != 3 {
		t.Errorf("a pipe is shown from where it names the user, not as\n%s", out)
	}
	if out, remarks := outputOf(t, nil, "decode", "--user", "9", path); out != "" || !strings.Contains(remarks, "none of 20 messages") {
		t.Errorf("%q, %q", out, remarks)
	}
}

func TestDecodeReadsPipesGzipAndSeveralFilesAlike(t *testing.T) {
	records := storyAt(t, "ccbs", "west")
	data := dissecttest.Capture(t, records)
	want, _ := outputOf(t, nil, "decode", captureFile(t, data))
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	if _, err := w.Write(data); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	if got, _ := outputOf(t, zipped.Bytes(), "decode", "-"); got != want || strings.Contains(got, "guessed") {
		t.Errorf("from a gzipped pipe:\n%s", got)
	}
	first, second := dissecttest.Capture(t, records[:8]), dissecttest.Capture(t, records[8:])
	if got, _ := outputOf(t, nil, "decode", captureFile(t, first), captureFile(t, second)); got != want {
		t.Errorf("from two files:\n%s", got)
	}
	got, remarks := outputOf(t, data[:len(data)-9], "decode", "-")
	if strings.Count(got, "\n") != len(records)-1 || !strings.Contains(remarks, "cut short after") {
		t.Errorf("cut short: %s\n%s", remarks, got)
	}
}

func TestEncodeUndoesACapture(t *testing.T) {
	records, want := storyAt(t, "ccbs", "west"), ""
	for _, r := range records {
		if r.Kind == capture.PSS1 {
			want += fmt.Sprintf("%x\n", r.Data)
		}
	}
	objects, _ := outputOf(t, dissecttest.Capture(t, records), "decode", "--json", "-")
	if got, remarks := outputOf(t, []byte(objects), "encode"); got != want || !strings.Contains(remarks, "passed over 10 records") {
		t.Errorf("%s\n%s", remarks, got)
	}
}

// signalWriter tells of each write.
type signalWriter chan string

func (w signalWriter) Write(p []byte) (int, error) { w <- string(p); return len(p), nil }

func TestDecodeShowsALivePipeAtOnce(t *testing.T) {
	for _, input := range [][]byte{dissecttest.Capture(t, storyAt(t, "transit", "hub")[:1]), []byte("0802000105\n")} {
		from, to := io.Pipe()
		out, done := make(signalWriter), make(chan int)
		go func() { done <- execute(t.Context(), []string{"decode", "-"}, from, out, io.Discard) }()
		if _, err := to.Write(input); err != nil {
			t.Fatal(err)
		}
		line := <-out // while the pipe is still open
		to.Close()
		if code := <-done; code != 0 || !strings.Contains(line, "SETUP") {
			t.Errorf("exit code %d, %q", code, line)
		}
	}
}

// writeCalls writes a transit node's capture of whole calls, each with its own references.
func writeCalls(t testing.TB, to io.Writer, calls int, kinds ...capture.Kind) (messages int) {
	call := storyAt(t, "transit", "hub")
	if slices.Contains(kinds, capture.Home) {
		call = storyAt(t, "transit", "west")
	}
	call = slices.DeleteFunc(call, func(r capture.Record) bool { return !slices.Contains(kinds, r.Kind) })
	w := capture.NewWriter(to)
	var d dissect.Decoder
	for i := range calls {
		for _, r := range call {
			m := d.Decode(r)
			ref := m.PSS1.Ref
			if ref.Value != 0 {
				ref.Value = uint16(i%2000)*16 + ref.Value
			}
			r.Time = dissecttest.Start.Add(time.Duration(messages) * 100 * time.Microsecond)
			r.Data, _ = m.Remap(ref, nil)
			if messages++; w.Write(r) != nil {
				t.Fatal("the capture was not written")
			}
		}
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return messages
}

// heapWatcher notes the live heap at each write.
type heapWatcher struct{ sizes []uint64 }

func (w *heapWatcher) Write(p []byte) (int, error) {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	w.sizes = append(w.sizes, stats.HeapAlloc)
	return len(p), nil
}

func TestDecodeKeepsNoMessages(t *testing.T) {
	var data bytes.Buffer
	writeCalls(t, &data, 400, capture.PSS1)
	var w heapWatcher
	in := bytes.NewReader(bytes.Repeat(data.Bytes(), 6))
	if code := execute(t.Context(), []string{"decode", "--json", "-"}, in, &w, io.Discard); code != 0 {
		t.Fatal("exit code", code)
	}
	if third, last := w.sizes[len(w.sizes)/3], w.sizes[len(w.sizes)-2]; last > third+256<<10 {
		t.Errorf("the heap grew from %d to %d bytes", third, last)
	}
}

// BenchmarkDecodeJSON runs decode --json and tshark on the same captures: a transit
// node's, the same as another tool would have written it, and an end node's with its
// home interface.
func BenchmarkDecodeJSON(b *testing.B) {
	for _, c := range []struct {
		name  string
		mark  string // of a capture of ours, which has link names and no retransmissions
		kinds []capture.Kind
	}{
		{"links", "isigw ", []capture.Kind{capture.PSS1}},
		{"foreign", "other ", []capture.Kind{capture.PSS1}},
		{"links-and-home", "isigw ", []capture.Kind{capture.PSS1, capture.Home}},
	} {
		var data bytes.Buffer
		messages := writeCalls(b, &data, 10000, c.kinds...)
		path := captureFile(b, bytes.ReplaceAll(data.Bytes(), []byte("isigw "), []byte(c.mark)))
		measure := func(name string, run func(*testing.B) bool) {
			b.Run(c.name+"/"+name, func(b *testing.B) {
				for b.Loop() {
					if !run(b) {
						b.Fatal(name, "failed")
					}
				}
				b.ReportMetric(float64(messages*b.N)/b.Elapsed().Seconds(), "messages/s")
			})
		}
		measure("isigw", func(*testing.B) bool {
			return execute(context.Background(), []string{"decode", "--json", path}, nil, io.Discard, io.Discard) == 0
		})
		measure("tshark", func(b *testing.B) bool {
			return exec.Command(testenv.Program(b, "tshark"), "-r", path, "-T", "ek", "-J", "q931").Run() == nil
		})
	}
}
