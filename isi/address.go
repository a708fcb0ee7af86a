package isi

import (
	"fmt"
	"strconv"
	"strings"
)

// AddressType is the party type identifier, which says how a party is named.
type AddressType uint8

// The party types of ETS 300 392-12-13 table 39.
const (
	AddressShort AddressType = iota
	AddressSSI
	AddressITSI
)

// Address names a party as a radio does. Its text is "short:205", "4711" or
// "244-9-4711".
type Address struct {
	Type  AddressType
	Short uint8 // for AddressShort
	SSI   SSI   // for AddressSSI and AddressITSI
	MNI   MNI   // for AddressITSI
}

// Address returns the identity as a full address.
func (i ITSI) Address() Address { return Address{Type: AddressITSI, SSI: i.SSI(), MNI: i.MNI()} }

// ITSI returns the identity that the address means to a user of network home.
// A short number has none.
func (a Address) ITSI(home MNI) (ITSI, bool) {
	switch a.Type {
	case AddressSSI:
		return NewITSI(home, a.SSI), true
	case AddressITSI:
		return NewITSI(a.MNI, a.SSI), true
	}
	return 0, false
}

// ParseAddress reads "short:N", an SSI, or "MCC-MNC-SSI".
func ParseAddress(s string) (Address, error) {
	if short, ok := strings.CutPrefix(s, "short:"); ok {
		n, err := parsePart(s, "short number", short, 255)
		return Address{Short: uint8(n)}, err
	}
	if strings.Contains(s, "-") {
		itsi, err := ParseITSI(s)
		return itsi.Address(), err
	}
	ssi, err := parsePart(s, "SSI", s, MaxSSI)
	return Address{Type: AddressSSI, SSI: SSI(ssi)}, err
}

func (a Address) appendText(dst []byte) []byte {
	switch a.Type {
	case AddressShort:
		return strconv.AppendUint(append(dst, "short:"...), uint64(a.Short), 10)
	case AddressSSI:
		return strconv.AppendUint(dst, uint64(a.SSI), 10)
	}
	return NewITSI(a.MNI, a.SSI).appendText(dst)
}

// String returns the form that ParseAddress reads.
func (a Address) String() string { return string(a.appendText(make([]byte, 0, 24))) }

// MarshalText implements encoding.TextMarshaler.
func (a Address) MarshalText() ([]byte, error) { return a.appendText(nil), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (a *Address) UnmarshalText(text []byte) error { return unmarshal(a, text, ParseAddress) }

// Digits is a number outside TETRA, made of 0-9, '*', '#' and '+'. The three
// reserved digit codes are written 'D', 'E' and 'F'.
type Digits string

// digitCodes holds each digit at the index of its 4-bit code.
const digitCodes = "0123456789*#+DEF"

// ParseDigits checks that every character of s is a digit.
func ParseDigits(s string) (Digits, error) {
	for _, c := range s {
		if !strings.ContainsRune(digitCodes, c) {
			return "", fmt.Errorf("%q in %.40q is not a digit: want 0-9, *, # or +", c, s)
		}
	}
	return Digits(s), nil
}
