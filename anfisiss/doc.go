// Package anfisiss codes TETRA supplementary services: the SS PDUs of Call
// Retention (CRT), Call Completion to Busy Subscriber (CCBS) and Include Call
// (IC), the ANF-ISISS [Container] that takes them across the ISI, and the air
// interface PDUs that take them to and from a radio.
//
// From the ISI, [Container.Decode] splits a message into SS PDUs and [Decode]
// reads each; [AppendContainer] goes the other way. From the air interface,
// [DecodeUplink] or [DecodeDownlink] reads a PDU and [Carried] returns the SS
// PDUs in it.
//
// Every PDU here is an [isi.PDU], so [isi.Encode], [isi.ParseJSON] and [isi.Tree]
// work on it once this package is imported. Its name starts with its service, or
// on the air interface with U for uplink or D for downlink. A table that is cited
// by number alone is in ETS 300 392-12-24 for CRT and ETS 300 392-12-13 for CCBS.
package anfisiss

//go:generate go run github.com/isigw/isigw/isi/gen
