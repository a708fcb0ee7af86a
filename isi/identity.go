package isi

import (
	"fmt"
	"strconv"
	"strings"
)

// The largest value of each part of an identity.
const (
	MaxMCC = 1<<10 - 1
	MaxMNC = 1<<14 - 1
	MaxSSI = 1<<24 - 1
)

// MNI is a mobile network identity, which names a SwMI. Its text is "MCC-MNC".
type MNI uint32

// NewMNI joins a country code (up to MaxMCC) and a network code (up to MaxMNC).
func NewMNI(mcc, mnc uint16) MNI { return MNI(mcc&MaxMCC)<<14 | MNI(mnc&MaxMNC) }

// ParseMNI reads "MCC-MNC".
func ParseMNI(s string) (MNI, error) {
	mcc, mnc, ok := strings.Cut(s, "-")
	if !ok || strings.Contains(mnc, "-") {
		return 0, fmt.Errorf("%.40q is not a network identity: want MCC-MNC, such as 262-1001", s)
	}
	return parseNetwork(s, mcc, mnc)
}

func parseNetwork(whole, mccText, mncText string) (MNI, error) {
	mcc, err := parsePart(whole, "MCC", mccText, MaxMCC)
	if err != nil {
		return 0, err
	}
	mnc, err := parsePart(whole, "MNC", mncText, MaxMNC)
	if err != nil {
		return 0, err
	}
	return NewMNI(uint16(mcc), uint16(mnc)), nil
}

func parsePart(whole, name, text string, limit uint64) (uint64, error) {
	v, err := strconv.ParseUint(text, 10, 32)
	if err != nil || v > limit {
		return 0, fmt.Errorf("the %s in %.40q must be a number from 0 to %d", name, whole, limit)
	}
	return v, nil
}

// MCC returns the mobile country code.
func (m MNI) MCC() uint16 { return uint16(m >> 14) }

// MNC returns the mobile network code.
func (m MNI) MNC() uint16 { return uint16(m & MaxMNC) }

func (m MNI) appendText(dst []byte) []byte {
	dst = strconv.AppendUint(dst, uint64(m.MCC()), 10)
	return strconv.AppendUint(append(dst, '-'), uint64(m.MNC()), 10)
}

// String returns "MCC-MNC".
func (m MNI) String() string { return string(m.appendText(make([]byte, 0, 16))) }

// AppendText implements encoding.TextAppender.
func (m MNI) AppendText(dst []byte) ([]byte, error) { return m.appendText(dst), nil }

// MarshalText implements encoding.TextMarshaler.
func (m MNI) MarshalText() ([]byte, error) { return m.appendText(nil), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (m *MNI) UnmarshalText(text []byte) error { return unmarshal(m, text, ParseMNI) }

// SSI is a short subscriber identity: a user or a group within one network.
//
//isi:element bits=24 identity
type SSI uint32

// ITSI is the full identity of a user, or of a group (a GTSI). Its text is
// "MCC-MNC-SSI". Identities order by network and then by SSI.
type ITSI uint64

// NewITSI joins a network and an SSI (up to MaxSSI).
func NewITSI(mni MNI, ssi SSI) ITSI { return ITSI(mni)<<24 | ITSI(ssi&MaxSSI) }

// ParseITSI reads "MCC-MNC-SSI".
func ParseITSI(s string) (ITSI, error) {
	mcc, rest, _ := strings.Cut(s, "-")
	mnc, ssiText, ok := strings.Cut(rest, "-")
	if !ok {
		return 0, fmt.Errorf("%.40q is not a TETRA identity: want MCC-MNC-SSI, such as 262-1001-1007", s)
	}
	mni, err := parseNetwork(s, mcc, mnc)
	if err != nil {
		return 0, err
	}
	ssi, err := parsePart(s, "SSI", ssiText, MaxSSI)
	if err != nil {
		return 0, err
	}
	return NewITSI(mni, SSI(ssi)), nil
}

// swapHalves turns an ITSI's order on the wire, SSI first, into its order in memory, and back.
func swapHalves(v uint64) uint64 { return v&MaxSSI<<24 | v>>24 }

// MNI returns the identity's home network.
func (i ITSI) MNI() MNI { return MNI(i >> 24) }

// SSI returns the identity within its network.
func (i ITSI) SSI() SSI { return SSI(i & MaxSSI) }

func (i ITSI) appendText(dst []byte) []byte {
	return strconv.AppendUint(append(i.MNI().appendText(dst), '-'), uint64(i.SSI()), 10)
}

// String returns "MCC-MNC-SSI".
func (i ITSI) String() string { return string(i.appendText(make([]byte, 0, 24))) }

// AppendText implements encoding.TextAppender.
func (i ITSI) AppendText(dst []byte) ([]byte, error) { return i.appendText(dst), nil }

// MarshalText implements encoding.TextMarshaler.
func (i ITSI) MarshalText() ([]byte, error) { return i.appendText(nil), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (i *ITSI) UnmarshalText(text []byte) error { return unmarshal(i, text, ParseITSI) }

// unmarshal stores what parse makes of text, and leaves dst alone on an error.
func unmarshal[T any](dst *T, text []byte, parse func(string) (T, error)) error {
	v, err := parse(string(text))
	if err == nil {
		*dst = v
	}
	return err
}
