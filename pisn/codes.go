package pisn

// Coding is the standard by which an element is coded.
type Coding uint8

// The coding standards.
const (
	CodingITU      Coding = 0
	CodingISO      Coding = 1
	CodingNational Coding = 2
	CodingNetwork  Coding = 3
)

var codingNames = map[Coding]string{
	CodingITU:      "itu",
	CodingISO:      "iso",
	CodingNational: "national",
	CodingNetwork:  "network",
}

// String returns a name such as "iso", or else the number.
func (v Coding) String() string { return nameOf(codingNames, v) }

// Location says where a cause or a progress indication arose (Q.850 2.2.3).
type Location uint8

// The locations.
const (
	LocationUser               Location = 0
	LocationPrivateLocal       Location = 1
	LocationPublicLocal        Location = 2
	LocationTransit            Location = 3
	LocationPublicRemote       Location = 4
	LocationPrivateRemote      Location = 5
	LocationInternational      Location = 7
	LocationBeyondInterworking Location = 10
)

var locationNames = map[Location]string{
	LocationUser:               "user",
	LocationPrivateLocal:       "private-local",
	LocationPublicLocal:        "public-local",
	LocationTransit:            "transit",
	LocationPublicRemote:       "public-remote",
	LocationPrivateRemote:      "private-remote",
	LocationInternational:      "international",
	LocationBeyondInterworking: "beyond-interworking",
}

// String returns a name such as "private-local", or else the number.
func (v Location) String() string { return nameOf(locationNames, v) }

// ProgressDescription is the event in a Progress indicator.
type ProgressDescription uint8

// The progress descriptions.
const (
	ProgressNotEndToEndISDN    ProgressDescription = 1
	ProgressDestinationNotISDN ProgressDescription = 2
	ProgressOriginNotISDN      ProgressDescription = 3
	ProgressReturnedToISDN     ProgressDescription = 4
	ProgressServiceChanged     ProgressDescription = 5
	ProgressInBand             ProgressDescription = 8
	ProgressPublicNetwork      ProgressDescription = 16
)

var progressNames = map[ProgressDescription]string{
	ProgressNotEndToEndISDN:    "not-end-to-end-isdn",
	ProgressDestinationNotISDN: "destination-not-isdn",
	ProgressOriginNotISDN:      "origin-not-isdn",
	ProgressReturnedToISDN:     "returned-to-isdn",
	ProgressServiceChanged:     "service-changed",
	ProgressInBand:             "in-band",
	ProgressPublicNetwork:      "public-network",
}

// String returns a name such as "destination-not-isdn", or else the number.
func (v ProgressDescription) String() string { return nameOf(progressNames, v) }

// RestartClass says what a RESTART applies to.
type RestartClass uint8

// The restart classes.
const (
	RestartChannels      RestartClass = 0
	RestartInterface     RestartClass = 6
	RestartAllInterfaces RestartClass = 7
)

var restartNames = map[RestartClass]string{
	RestartChannels:      "channels",
	RestartInterface:     "interface",
	RestartAllInterfaces: "all-interfaces",
}

// String returns a name such as "interface", or else the number.
func (v RestartClass) String() string { return nameOf(restartNames, v) }
