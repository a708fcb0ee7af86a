package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/isigw/isigw/internal/testenv"
)

func TestPageIsCurrent(t *testing.T) {
	committed, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "pdus.md"))
	if err != nil {
		t.Fatal(err)
	}
	if string(committed) != reference() {
		t.Error("docs/pdus.md is out of date: run go generate ./...")
	}
}
