package pisn

// NumberType is a type of number. In a private plan 1 to 4 mean level 2
// regional, level 1 regional, PISN-specific and local.
type NumberType uint8

// The types of number.
const (
	TypeUnknown         NumberType = 0
	TypeInternational   NumberType = 1
	TypeNational        NumberType = 2
	TypeNetworkSpecific NumberType = 3
	TypeSubscriber      NumberType = 4
	TypeAbbreviated     NumberType = 6
)

var numberTypeNames = map[NumberType]string{
	TypeUnknown:         "unknown",
	TypeInternational:   "international",
	TypeNational:        "national",
	TypeNetworkSpecific: "network-specific",
	TypeSubscriber:      "subscriber",
	TypeAbbreviated:     "abbreviated",
}

// String returns a name such as "international", or else the number.
func (v NumberType) String() string { return nameOf(numberTypeNames, v) }

// Plan is a numbering plan identification.
type Plan uint8

// The numbering plans.
const (
	PlanUnknown  Plan = 0
	PlanISDN     Plan = 1
	PlanData     Plan = 3
	PlanTelex    Plan = 4
	PlanNational Plan = 8
	PlanPrivate  Plan = 9
)

var planNames = map[Plan]string{
	PlanUnknown:  "unknown",
	PlanISDN:     "isdn",
	PlanData:     "data",
	PlanTelex:    "telex",
	PlanNational: "national",
	PlanPrivate:  "private",
}

// String returns a name such as "isdn", or else the number.
func (v Plan) String() string { return nameOf(planNames, v) }

// Presentation says whether a number may be shown.
type Presentation uint8

// The presentation indicators.
const (
	PresentationAllowed     Presentation = 0
	PresentationRestricted  Presentation = 1
	PresentationUnavailable Presentation = 2
)

var presentationNames = map[Presentation]string{
	PresentationAllowed:     "allowed",
	PresentationRestricted:  "restricted",
	PresentationUnavailable: "unavailable",
}

// String returns a name such as "restricted", or else the number.
func (v Presentation) String() string { return nameOf(presentationNames, v) }

// Screening says who vouches for a number.
type Screening uint8

// The screening indicators.
const (
	ScreeningNone    Screening = 0
	ScreeningPassed  Screening = 1
	ScreeningFailed  Screening = 2
	ScreeningNetwork Screening = 3
)

var screeningNames = map[Screening]string{
	ScreeningNone:    "none",
	ScreeningPassed:  "passed",
	ScreeningFailed:  "failed",
	ScreeningNetwork: "network",
}

// String returns a name such as "passed", or else the number.
func (v Screening) String() string { return nameOf(screeningNames, v) }
