package progress

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestNothingIsDrawnIntoAFile(t *testing.T) {
	f, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	bar := Bytes(f, "reading", 3)
	got, err := io.ReadAll(bar.Reader(strings.NewReader("abc")))
	bar.Done()
	if string(got) != "abc" || err != nil {
		t.Errorf("read %q, %v", got, err)
	}
	if info, _ := f.Stat(); info.Size() != 0 {
		t.Errorf("%d bytes were written", info.Size())
	}
}
