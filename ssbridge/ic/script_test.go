package ic_test

import (
	"testing"

	"github.com/isigw/isigw/internal/sim/script"
)

func TestScripts(t *testing.T) { script.Run(t, "testdata/*.script") }
