// Package anfisiss codes TETRA supplementary services: the SS PDUs of Call
// Retention (CRT), Call Completion to Busy Subscriber (CCBS) and Include Call
// (IC), the ANF-ISISS [Container] that takes them across the ISI, and the air
// interface PDUs that take them to and from a radio.
//
// Every PDU here is an [isi.PDU], so [isi.Encode], [isi.AppendJSON],
// [isi.ParseJSON] and [isi.Tree] work on it once this package is imported.
package anfisiss

//go:generate go run github.com/isigw/isigw/isi/gen
