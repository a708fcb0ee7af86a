package testenv_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/testenv"
)

func TestImportsPointDown(t *testing.T) {
	layers := []string{"cmd", "examples", "internal", "conf", "ssbridge", "pisn", "anfisiss", "isi", "rose"}
	root, seen := testenv.Root(t), 0
	for i, layer := range layers {
		err := filepath.WalkDir(filepath.Join(root, layer), func(path string, _ fs.DirEntry, err error) error {
			if err != nil || filepath.Ext(path) != ".go" || strings.HasSuffix(path, "_test.go") || strings.Contains(path[len(root):], "testdata") {
				return err
			}
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
			if err != nil {
				return err
			}
			for _, imported := range file.Imports {
				if name, ours := strings.CutPrefix(strings.Trim(imported.Path.Value, `"`), "github.com/isigw/isigw/"); ours {
					seen++
					if folder, _, _ := strings.Cut(name, "/"); slices.Index(layers, folder) < i {
						t.Errorf("%s imports %s", path, name)
					}
				}
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	if seen == 0 {
		t.Error("no import of the module was found")
	}
}
