package pisn

// MessageType is the type of a message (Q.931 4.4).
type MessageType uint8

// The message types of PSS1 and DSS1 that a gateway meets.
const (
	MsgAlerting           MessageType = 0x01
	MsgCallProceeding     MessageType = 0x02
	MsgProgress           MessageType = 0x03
	MsgSetup              MessageType = 0x05
	MsgConnect            MessageType = 0x07
	MsgSetupAcknowledge   MessageType = 0x0D
	MsgConnectAcknowledge MessageType = 0x0F
	MsgDisconnect         MessageType = 0x45
	MsgRestart            MessageType = 0x46
	MsgRelease            MessageType = 0x4D
	MsgRestartAcknowledge MessageType = 0x4E
	MsgReleaseComplete    MessageType = 0x5A
	MsgSegment            MessageType = 0x60
	MsgFacility           MessageType = 0x62
	MsgRegister           MessageType = 0x64
	MsgNotify             MessageType = 0x6E
	MsgStatusEnquiry      MessageType = 0x75
	MsgInformation        MessageType = 0x7B
	MsgStatus             MessageType = 0x7D
)

var messageTypeNames = map[MessageType]string{
	MsgAlerting:           "alerting",
	MsgCallProceeding:     "call-proceeding",
	MsgProgress:           "progress",
	MsgSetup:              "setup",
	MsgConnect:            "connect",
	MsgSetupAcknowledge:   "setup-acknowledge",
	MsgConnectAcknowledge: "connect-acknowledge",
	0x20:                  "user-information",
	0x21:                  "suspend-reject",
	0x22:                  "resume-reject",
	0x24:                  "hold",
	0x25:                  "suspend",
	0x26:                  "resume",
	0x28:                  "hold-acknowledge",
	0x2D:                  "suspend-acknowledge",
	0x2E:                  "resume-acknowledge",
	0x30:                  "hold-reject",
	0x31:                  "retrieve",
	0x33:                  "retrieve-acknowledge",
	0x37:                  "retrieve-reject",
	MsgDisconnect:         "disconnect",
	MsgRestart:            "restart",
	MsgRelease:            "release",
	MsgRestartAcknowledge: "restart-acknowledge",
	MsgReleaseComplete:    "release-complete",
	MsgSegment:            "segment",
	MsgFacility:           "facility",
	MsgRegister:           "register",
	MsgNotify:             "notify",
	MsgStatusEnquiry:      "status-enquiry",
	0x79:                  "congestion-control",
	MsgInformation:        "information",
	MsgStatus:             "status",
}

// String returns a name such as "call-proceeding", or else the number.
func (v MessageType) String() string { return nameOf(messageTypeNames, v) }

// Known reports whether Q.931 or Q.932 defines the type. Any other is answered
// with [CauseMessageTypeUnknown].
func (v MessageType) Known() bool { return messageTypeNames[v] != "" }

// Clearing reports whether the type is DISCONNECT, RELEASE or RELEASE COMPLETE.
func (v MessageType) Clearing() bool {
	return v == MsgDisconnect || v == MsgRelease || v == MsgReleaseComplete
}
