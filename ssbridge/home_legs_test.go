package ssbridge_test

import (
	"fmt"
	"strings"
	"testing"
)

func TestAUserNamesTheCallsThatHeStillHas(t *testing.T) {
	for _, order := range []string{"123", "132", "213", "231", "312", "321"} {
		g := newGateway(t, "A", "")
		for _, call := range "123" {
			g.FromHome(g.now, homeMessage(fmt.Sprintf("call=a%c | isiic.setup calling=262-1001-300 called=244-9-300", call)))
		}
		for i, call := range order {
			g.FromHome(g.now, homeMessage(fmt.Sprintf("call=a%c | isiic.disconnect", call)))
			answers := g.FromHome(g.now, homeMessage("user=262-1001-300 | crt.forward crv=low")).Home
			left := len(order) - 1 - i
			if len(answers) != 1 || left == 1 && answers[0].Call != "a"+order[2:] || left != 1 && !strings.Contains(answers[0].Error, fmt.Sprint(left, " fit")) {
				t.Errorf("after clearing %s: %+v", order[:i+1], answers)
			}
		}
	}
}
