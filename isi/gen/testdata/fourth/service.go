// A service described outside this module.
package main

import (
	"fmt"
	"log"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
)

// Tone is how a radio rings.
//
//isi:element bits=2 enum=names
type Tone uint8

// The tones.
const (
	Soft Tone = iota // soft
	Loud             // loud
)

// Wake makes a radio ring.
//
//isi:pdu wake.up layer=isiss service=23 type=5 basis=P
type Wake struct {
	Tone     Tone
	Priority isi.Opt[isi.Priority] `isi:"type2"`
	Extra    isi.Extra
}

func main() {
	parsed, err := isi.ParseJSON([]byte(`{"pdu":"wake.up","tone":"loud","priority":12}`))
	if err != nil {
		log.Fatal(err)
	}
	wire, err := isi.Encode(parsed)
	if err != nil {
		log.Fatal(err)
	}
	pdu, err := anfisiss.Decode(wire)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %T %v %s\n", wire, pdu, pdu.Service(), pdu.AppendJSON(nil))
}
