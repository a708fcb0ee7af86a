package isi

//isi:defaults layer=isigc basis=S source="EN 300 392-3-13 tables 6.1-6.24"

// GCPollUser asks a SwMI to poll the members that it serves.
//
//isi:pdu isigc.poll-user type=40
type GCPollUser struct {
	Kind         uint8             `isi:"1"` // Kind of poll
	Notification Opt[Notification] `isi:"type2"`
	Extra        Extra
}

// GCPollResponse answers a GCPollUser.
//
//isi:pdu isigc.poll-response type=41
type GCPollResponse struct {
	Kind         uint8             `isi:"1"` // Kind of poll
	Value        uint8             `isi:"6"` // Poll result
	Notification Opt[Notification] `isi:"type2"`
	Extra        Extra
}

// GCTxDemand asks for the floor.
//
//isi:pdu isigc.tx-demand type=48
type GCTxDemand struct {
	Priority     uint8 `isi:"2"` // TX demand priority
	Encryption   bool
	CLIR         bool
	User         ITSI
	UserNumber   Number
	Notification Opt[Notification] `isi:"type2"`
	Extra        Extra
}

// GCTxGranted says who has the floor.
//
//isi:pdu isigc.tx-granted type=50
type GCTxGranted struct {
	Grant        Grant
	Permission   bool // Transmission request permission
	Encryption   bool
	CLIR         bool
	User         ITSI
	UserNumber   Number
	Notification Opt[Notification] `isi:"type2"`
	Extra        Extra
}

// GCTxInterrupt takes the floor from the user who has it.
//
//isi:pdu isigc.tx-interrupt type=51
type GCTxInterrupt GCTxGranted

// GCTxCeased gives up the floor, or a demand for it.
//
//isi:pdu isigc.tx-ceased type=52
type GCTxCeased struct {
	Ceased       bool // Transmission ceased
	Permission   bool // Transmission request permission
	User         ITSI
	UserNumber   Number
	Notification Opt[Notification] `isi:"type2"`
	Extra        Extra
}

// GCResource asks whether a SwMI has resources for the call.
//
//isi:pdu isigc.resource type=53
type GCResource struct {
	Notification Opt[Notification] `isi:"type2"`
	Extra        Extra
}

// GCResourceResponse answers a GCResource.
//
//isi:pdu isigc.resource-response type=54
type GCResourceResponse struct {
	Indicator    uint8             `isi:"2"` // Resource indicator
	Notification Opt[Notification] `isi:"type2"`
	Extra        Extra
}
