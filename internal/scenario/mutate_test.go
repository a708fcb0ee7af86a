package scenario

import (
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/peer/benchtest"
	"github.com/isigw/isigw/internal/replay"
)

const rounds = 200

// Slips that are still YAML reach deeper than a fuzzer's do.
func TestSlipsInTheShippedScenarios(t *testing.T) {
	t.Parallel()
	all, _ := shipped(t)
	random := rand.New(rand.NewPCG(1, 2))
	word := regexp.MustCompile(`[\w$.-]+`)
	slips := strings.Split(`null|[]|{}|""|$|$$|[[]]|[{}]|[null]|{not: null}|{not: []}|{not: {}}|{not: {not: 1}}|{save: x}|{save: []}|wire|ie|ies|apdus|pdus|entity|operation|code|json|extra|-1`, "|")
	for range rounds {
		text, err := os.ReadFile(all[random.IntN(len(all))].File)
		daemontest.Must(t, err)
		for range 3 {
			words := word.FindAllIndex(text, -1)
			at, other := words[random.IntN(len(words))], words[random.IntN(len(words))]
			slip := []byte(slips[random.IntN(len(slips))])
			if random.IntN(3) == 0 {
				slip = text[other[0]:other[1]]
			}
			text = slices.Concat(text[:at[0]], slip, text[at[1]:])
			checkParse(t, text)
		}
	}
}

func TestDamagedMessagesStillBecomeSteps(t *testing.T) {
	t.Parallel()
	all, _ := shipped(t)
	g := benchtest.Start(t)
	for _, s := range all {
		daemontest.Must(t, s.Run(t.Context(), g.Bench, patient))
	}
	records := g.Records()
	random := rand.New(rand.NewPCG(3, 4))
	for range rounds / 10 {
		var recorded replay.Capture
		daemontest.Must(t, recorded.Add(records[0]))
		for _, r := range records[1+random.IntN(len(records)-40):][:30] {
			if r = r.Clone(); r.Kind == capture.PSS1 && random.IntN(2) == 0 {
				r.Data[random.IntN(len(r.Data))] ^= 1 << random.IntN(8)
			}
			daemontest.Must(t, recorded.Add(r))
		}
		dialogue, err := recorded.Dialogue(replay.Choice{Every: true})
		if err != nil {
			continue // it has only probes
		}
		text, _, err := FromDialogue(dialogue, "damaged", func() {})
		daemontest.Must(t, err)
		if _, err := Parse("damaged.yaml", text, nil); err != nil {
			t.Errorf("%v", err)
		}
	}
}
