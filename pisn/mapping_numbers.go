package pisn

import "github.com/isigw/isigw/isi"

// TETRA is taken to use the codes of Q.931. A reserved presentation restricts.
var (
	presentationTable = table[Presentation, uint8]{otherPISN: PresentationRestricted, otherTETRA: 1, rows: []row[Presentation, uint8]{
		{PresentationAllowed, bothWays, 0, "A"},
		{PresentationRestricted, bothWays, 1, "A"},
		{PresentationUnavailable, bothWays, 2, "A"},
	}}
	screeningTable = table[Screening, uint8]{otherPISN: ScreeningNone, otherTETRA: 0, rows: []row[Screening, uint8]{
		{ScreeningNone, bothWays, 0, "A"},
		{ScreeningPassed, bothWays, 1, "A"},
		{ScreeningFailed, bothWays, 2, "A"},
		{ScreeningNetwork, bothWays, 3, "A"},
	}}
	numberTypeTable = table[NumberType, uint8]{otherPISN: TypeUnknown, otherTETRA: 0, rows: []row[NumberType, uint8]{
		{TypeUnknown, bothWays, 0, "A"},
		{TypeInternational, bothWays, 1, "A"},
		{TypeNational, bothWays, 2, "A"},
		{TypeNetworkSpecific, bothWays, 3, "A"},
		{TypeSubscriber, bothWays, 4, "A"},
		{TypeAbbreviated, bothWays, 6, "A"},
	}}
	planTable = table[Plan, uint8]{otherPISN: PlanUnknown, otherTETRA: 0, rows: []row[Plan, uint8]{
		{PlanUnknown, bothWays, 0, "A"},
		{PlanISDN, bothWays, 1, "A"},
		{PlanData, bothWays, 3, "A"},
		{PlanTelex, bothWays, 4, "A"},
		{PlanNational, bothWays, 8, "A"},
		{PlanPrivate, bothWays, 9, "A"},
	}}
)

// maxTETRADigits is what the five bits of an external number's length can count.
const maxTETRADigits = 31

// TETRA returns the presentation indicator of an ISI party.
func (v Presentation) TETRA() isi.CLIR { return isi.CLIR(always(presentationTable.toTETRA(v))) }

// PresentationOf returns the presentation for that of an ISI party.
func PresentationOf(tetra isi.CLIR) Presentation {
	return always(presentationTable.toPISN(uint8(tetra)))
}

// TETRA returns the number as an external number. It reports false if there are
// over 31 digits, or any but 0-9, *, # and +.
func (n Number) TETRA() (isi.Number, bool) {
	for _, c := range n.Digits {
		if !dialled(c) {
			return isi.Number{}, false
		}
	}
	if len(n.Digits) == 0 || len(n.Digits) > maxTETRADigits {
		return isi.Number{}, len(n.Digits) == 0
	}
	return isi.Number{
		Digits:    isi.Digits(n.Digits),
		Plan:      always(planTable.toTETRA(n.Plan)),
		Type:      always(numberTypeTable.toTETRA(n.Type)),
		Screening: always(screeningTable.toTETRA(n.Screening)),
	}, true
}

// NumberOf returns the party number for an external number. A leading + is no
// digit in an ISDN, and makes the number an international one.
func NumberOf(external isi.Number, presentation Presentation) Number {
	n := Number{
		Plan:         always(planTable.toPISN(external.Plan)),
		Type:         always(numberTypeTable.toPISN(external.Type)),
		Screening:    always(screeningTable.toPISN(external.Screening)),
		Presentation: presentation,
		Digits:       []byte(external.Digits),
	}
	if len(n.Digits) > 0 && n.Digits[0] == '+' {
		n.Plan, n.Type, n.Digits = PlanISDN, TypeInternational, n.Digits[1:]
	}
	return n
}

func dialled(c byte) bool { return '0' <= c && c <= '9' || c == '*' || c == '#' || c == '+' }
