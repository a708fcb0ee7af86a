package pisn

// IEID identifies an information element: its codeset in the high octet and its
// identifier in the low one. A single-octet element that holds a value, such as
// a shift, has the value bits zero.
type IEID uint16

// The information elements that a gateway meets.
const (
	IESegmentedMessage       IEID = 0x00
	IEBearer                 IEID = 0x04
	IECause                  IEID = 0x08
	IECallState              IEID = 0x14
	IEChannel                IEID = 0x18
	IEFacility               IEID = 0x1C
	IEProgress               IEID = 0x1E
	IENotification           IEID = 0x27
	IEDisplay                IEID = 0x28
	IEKeypad                 IEID = 0x2C
	IEConnectedNumber        IEID = 0x4C
	IEConnectedSubaddress    IEID = 0x4D
	IECallingNumber          IEID = 0x6C
	IECallingSubaddress      IEID = 0x6D
	IECalledNumber           IEID = 0x70
	IECalledSubaddress       IEID = 0x71
	IERestartIndicator       IEID = 0x79
	IELowLayerCompatibility  IEID = 0x7C
	IEHighLayerCompatibility IEID = 0x7D
	IEShift                  IEID = 0x90
	IESendingComplete        IEID = 0xA1
	IETransitCounter         IEID = 0x431
)

var ieNames = map[IEID]string{
	IESegmentedMessage:       "segmented-message",
	IEBearer:                 "bearer",
	IECause:                  "cause",
	0x0D:                     "extended-facility",
	0x10:                     "call-identity",
	IECallState:              "call-state",
	IEChannel:                "channel",
	IEFacility:               "facility",
	IEProgress:               "progress",
	0x20:                     "network-specific-facilities",
	IENotification:           "notification",
	IEDisplay:                "display",
	0x29:                     "date-time",
	IEKeypad:                 "keypad",
	0x32:                     "information-request",
	0x34:                     "signal",
	IEConnectedNumber:        "connected-number",
	IEConnectedSubaddress:    "connected-subaddress",
	IECallingNumber:          "calling-number",
	IECallingSubaddress:      "calling-subaddress",
	IECalledNumber:           "called-number",
	IECalledSubaddress:       "called-subaddress",
	0x74:                     "redirecting-number",
	0x76:                     "redirection-number",
	0x78:                     "transit-network",
	IERestartIndicator:       "restart-indicator",
	IELowLayerCompatibility:  "low-layer-compatibility",
	IEHighLayerCompatibility: "high-layer-compatibility",
	0x7E:                     "user-user",
	IEShift:                  "shift",
	0xA0:                     "more-data",
	IESendingComplete:        "sending-complete",
	0xB0:                     "congestion-level",
	0xD0:                     "repeat-indicator",
	IETransitCounter:         "transit-counter",
	0x532:                    "party-category",
}

// String returns a name such as "bearer", or else the number.
func (v IEID) String() string { return nameOf(ieNames, v) }

// Codeset returns the element's codeset, 0 to 7.
func (v IEID) Codeset() uint8 { return uint8(v >> 8) }

// SingleOctet reports whether the element has no length octet.
func (v IEID) SingleOctet() bool { return v&0x80 != 0 }

// Known reports whether the element has a name here.
func (v IEID) Known() bool { return ieNames[v] != "" }
