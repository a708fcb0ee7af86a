// Command gen writes the codecs of the PDUs that a package describes as structs.
// Put this line in the package and run go generate:
//
//	//go:generate go run github.com/isigw/isigw/isi/gen
//
// For each file NAME.go with descriptions it writes NAME_gen.go, which also
// registers the PDUs with package isi.
//
// # Directives
//
//	//isi:pdu NAME layer=L service=N type=N basis=B source="S" clause="C"
//
// describes a struct as a PDU. The layer is isiss, isimm, isiic, isigc, uplink
// or downlink, and only isiss has a service. The header is implied.
//
//	//isi:record NAME basis=B source="S" clause="C"
//
// describes a struct without a header, which gets only AppendBits and DecodeBits.
//
//	//isi:defaults KEY=VALUE ...
//
// anywhere in a file gives values that its other directives omit.
//
//	//isi:element bits=N name="N" enum=names|numbers|literals identity
//
// describes an integer type. With enum, the line comments of its constants name
// its values. An identity has no default.
//
// # Fields
//
// Fields are sent in the order written. The JSON key is the field's name in
// snake case, and a line comment is its name in the standard. A field may be a
// bool, an integer, an isi.MNI, ITSI, Address, Digits or Bits, a struct, a
// slice, or an isi.Opt of these. A last field of type isi.Extra gives its struct
// an O-bit. The tag "isi" is a list of:
//
//	N          the width in bits, unless the type has it
//	flag       present after a bit that is 1
//	left=N     present if at least N bits remain
//	type2      a type 2 element
//	type3=ID   a type 3 element, repeated if a slice
//	count=N    the width of the count before a slice or digits
//	count=F    the earlier field that counts a slice
//	tally=F    the default is the length of the slice F
//	length=N   the width of the length before bits
//	const=N    the one valid value of a field named _
//	default=N  the value if JSON omits it
//	once       sent only in the first item of its list
//	head       sent before the PDU type
//	ss         the bits are an SS PDU
//	noshort    the address cannot be a short number
//	key=K      the JSON key
//	basis=B    the basis, where it is not the PDU's
//
// The tag "if" is a condition on earlier fields of this struct or an enclosing
// one: terms joined by && and ||, each F, !F, or F compared with a constant.
// Alone, F means that an Opt is present, a bool true, or digits not empty.
package main

import (
	"fmt"
	"os"
	"path/filepath"
)

const suffix = "_gen.go"

func main() {
	if err := run("."); err != nil {
		fmt.Fprintln(os.Stderr, "gen:", err)
		os.Exit(1)
	}
}

// run brings the generated files in dir up to date.
func run(dir string) error {
	files, err := generate(dir)
	if err != nil {
		return err
	}
	for name, code := range files {
		if err := os.WriteFile(filepath.Join(dir, name), code, 0o644); err != nil {
			return err
		}
	}
	present, err := filepath.Glob(filepath.Join(dir, "*"+suffix))
	if err != nil {
		return err
	}
	for _, path := range present {
		if files[filepath.Base(path)] == nil && isOurs(path) {
			if err := os.Remove(path); err != nil {
				return err
			}
		}
	}
	return nil
}

// isOurs reports whether this command wrote the file.
func isOurs(path string) bool {
	code, err := os.ReadFile(path)
	return err == nil && len(code) >= len(banner) && string(code[:len(banner)]) == banner
}
