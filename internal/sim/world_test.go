package sim_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/sim"
	"github.com/isigw/isigw/internal/sim/swmi"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ic"
	"github.com/isigw/isigw/ssbridge/standard"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// world is three SwMIs in a row, a PBX at one end and a public ISDN at the
// other. The last two are cores too, each with its own radios for telephones.
//
//	ISDN ─ dss1 ─ A ═ isi ═ T ─ isi ─ B ─ qsig ─ PBX
type world struct {
	*sim.Network
	t      *testing.T
	chance *rand.Rand
	sites  []*site
	wires  []*sim.Wire
	radios []*radio
	tally  tally
	log    []sim.Event
	calm   bool // every recall is accepted
}

type site struct {
	*sim.Gateway
	swmi  *swmi.SwMI
	group *swmi.Group // nil outside TETRA
	// dials is whom its radios may call.
	dials []isi.ITSI
}

type radio struct {
	*swmi.Radio
	own, at *site
	// cancelling are the requests that he has tried to cancel, perhaps without an answer.
	cancelling map[anfisiss.CCBSI]bool
	// awaited are the requests that must yet be recalled, once all is calm.
	awaited map[anfisiss.CCBSI]bool
	// notIncluded counts his inclusions that have failed.
	notIncluded int
}

// tally counts the notes and PDUs of all runs, to show what they have reached.
type tally map[string]int

var (
	mniA, mniT, mniB = isi.NewMNI(262, 1001), isi.NewMNI(240, 5), isi.NewMNI(244, 9)
	mniPBX, mniISDN  = isi.NewMNI(900, 1), isi.NewMNI(900, 2)
	swmiA, swmiT     = ssbridge.SwMI{MNI: mniA, Number: "2621"}, ssbridge.SwMI{MNI: mniT, Number: "2405"}
	swmiB            = ssbridge.SwMI{MNI: mniB, Number: "2449"}
)

const (
	radiosPerSite         = 3
	tetraSites            = 3 // the first of the sites
	firstRadio    isi.SSI = 100
	groupSSI      isi.SSI = 500
	// A PISN party's SSI is his number.
	pbxNumber, isdnNumber, numberA, numberB isi.SSI = 2000, 3000, 6000, 7000
)

func numbers(mni isi.MNI, first, number isi.SSI, link string) pisn.NumberRange {
	return pisn.NumberRange{First: isi.NewITSI(mni, first), Last: isi.NewITSI(mni, first+99), Number: fmt.Sprint(number), Link: link}
}

func isiLink(name string, side ssbridge.Side, circuits int, swmis ...ssbridge.SwMI) ssbridge.LinkConfig {
	// A call to a migrated user comes back the way it went.
	return ssbridge.LinkConfig{Name: name, Side: side, Circuits: circuits, SwMIs: swmis, AcceptFrom: []isi.MNI{mniA, mniT, mniB}}
}

func newWorld(t *testing.T, seed uint64, tally tally) *world {
	w := &world{Network: sim.New(), t: t, chance: rand.New(rand.NewPCG(seed, 0)), tally: tally}
	w.Observer = w.observe
	pisnLink := func(name string, protocol ssbridge.Protocol, side ssbridge.Side) ssbridge.LinkConfig {
		return ssbridge.LinkConfig{
			Name: name, Protocol: protocol, Side: side, Circuits: 2, Timeslots: true,
			Overlap: w.chance.IntN(2) == 0, ReleaseConnection: w.chance.IntN(2) == 0,
		}
	}
	a := w.addSite("A", swmiA,
		[]pisn.NumberRange{numbers(mniA, firstRadio, numberA, ""), numbers(mniB, firstRadio, numberB, ""), numbers(mniA, isdnNumber, isdnNumber, "isdn")},
		isiLink("t1", ssbridge.SideA, 2, swmiT, swmiB), isiLink("t2", ssbridge.SideA, 1, swmiT, swmiB), pisnLink("isdn", ssbridge.DSS1, ssbridge.SideB))
	transit := w.addSite("T", swmiT, nil,
		isiLink("a1", ssbridge.SideB, 2, swmiA), isiLink("a2", ssbridge.SideB, 1, swmiA), isiLink("b", ssbridge.SideA, 2, swmiB))
	b := w.addSite("B", swmiB,
		[]pisn.NumberRange{numbers(mniA, firstRadio, numberA, ""), numbers(mniB, firstRadio, numberB, ""), numbers(mniB, pbxNumber, pbxNumber, "pbx")},
		isiLink("t", ssbridge.SideB, 2, swmiT, swmiA), pisnLink("pbx", ssbridge.QSIG, ssbridge.SideA))
	outside := func(name string, mni isi.MNI, number isi.SSI, link ssbridge.LinkConfig) *site {
		s := w.addSite(name, ssbridge.SwMI{MNI: mni, Number: "1"},
			[]pisn.NumberRange{numbers(mni, firstRadio, number, ""), numbers(mni, numberA, numberA, "up"), numbers(mni, numberB, numberB, "up")}, link)
		s.dials = slices.Concat(some(mni, numberA), some(mni, numberB))
		return s
	}
	pbx := outside("PBX", mniPBX, pbxNumber, pisnLink("up", ssbridge.QSIG, ssbridge.SideB))
	isdn := outside("ISDN", mniISDN, isdnNumber, pisnLink("up", ssbridge.DSS1, ssbridge.SideA))
	for _, s := range w.sites[:tetraSites] {
		s.group = s.swmi.AddGroup(groupSSI, slices.DeleteFunc([]isi.MNI{mniA, mniT, mniB}, func(m isi.MNI) bool { return m == s.swmi.MNI() })...)
		s.dials = slices.Concat(some(mniA, firstRadio), some(mniT, firstRadio), some(mniB, firstRadio), some(mniB, pbxNumber), some(mniA, isdnNumber))
	}
	w.join(a, "t1", transit, "a1")
	w.join(a, "t2", transit, "a2")
	w.join(transit, "b", b, "t")
	w.join(b, "pbx", pbx, "up")
	w.join(a, "isdn", isdn, "up")
	w.Settle()
	return w
}

func some(mni isi.MNI, first isi.SSI) (all []isi.ITSI) {
	for i := range isi.SSI(radiosPerSite) {
		all = append(all, isi.NewITSI(mni, first+i))
	}
	return all
}

func (w *world) addSite(name string, self ssbridge.SwMI, plan []pisn.NumberRange, links ...ssbridge.LinkConfig) *site {
	numbering, err := pisn.NewNumbering(plan)
	w.must(err)
	preemption := ssbridge.DefaultPreemption()
	preemption.Warning = time.Duration(w.chance.IntN(2)) * 2 * time.Second
	block := func(first, last isi.SSI, group bool) subscribers.Block {
		return subscribers.Block{
			First: isi.NewITSI(self.MNI, first), Last: isi.NewITSI(self.MNI, last), Group: group, CCBS: true, IC: true,
			CRT: isi.Some(subscribers.Range{Default: anfisiss.CRVLow, Max: anfisiss.CRVTotal}),
		}
	}
	g, err := w.Add(name, standard.Config{
		Node:        ssbridge.Config{MNI: self.MNI, Number: self.Number, Links: links, Numbering: &numbering, Preemption: preemption},
		Subscribers: subscribers.Config{Blocks: []subscribers.Block{block(firstRadio, firstRadio+99, false), block(groupSSI, groupSSI, true)}},
		IC:          ic.Config{MaxIncluded: 2},
	})
	w.must(err)
	s := &site{Gateway: g, swmi: swmi.New(self.MNI, g.FromHome)}
	g.Home = s.swmi
	for _, itsi := range some(self.MNI, firstRadio) {
		r := &radio{Radio: s.swmi.AddRadio(itsi.SSI()), own: s, at: s, cancelling: map[anfisiss.CCBSI]bool{}, awaited: map[anfisiss.CCBSI]bool{}}
		r.OnPDU = func(pdu isi.PDU) { w.heard(r, pdu) }
		w.radios = append(w.radios, r)
	}
	w.sites = append(w.sites, s)
	return s
}

func (w *world) join(a *site, linkA string, b *site, linkB string) {
	wire, err := w.Join(sim.End{Gateway: a.Gateway, Link: linkA}, sim.End{Gateway: b.Gateway, Link: linkB})
	w.must(err)
	w.wires = append(w.wires, wire)
}

func (w *world) must(err error) {
	if err != nil {
		w.fail("%v", err)
	}
}

// fail stops the run. With -v it shows all that led there.
func (w *world) fail(format string, args ...any) {
	w.t.Helper()
	for _, e := range w.log {
		if testing.Verbose() && (e.Message == nil || !e.Inbound) {
			w.t.Log(e.At.Format("15:04:05.00"), e)
		}
	}
	w.t.Fatalf(format, args...)
}

func pick[T any](w *world, from []T) T { return from[w.chance.IntN(len(from))] }
