// Package isi codes what travels on the TETRA Inter-System Interface: the ISI
// operation, the PDUs of individual calls (ANF-ISIIC), group calls (ANF-ISIGC)
// and mobility (ANF-ISIMM), and beneath them TETRA identities and bit coding.
//
// # Where to start
//
// To receive, give an Invoke of [Operation] to [Argument.DecodeInvoke], and the
// argument's entity and message to [Decode]. To send, put what [Append] makes of
// a [PDU] into an [Argument], and call [AppendInvoke]. A PDU's AppendJSON method
// and [ParseJSON] go to and from JSON, and [Tree] shows the fields to people.
//
// The PDU types start with IC for individual calls, as [ICSetup] does, with GC
// for group calls and with MM for mobility. Those of the supplementary services
// are in package anfisiss.
//
// A decoded PDU never refers to its input. Reserved values and unknown type 3
// elements are kept, so what is decoded can be passed on.
//
// # Describing PDUs
//
// Each PDU is a struct whose tags describe its layout. Command isi/gen turns that
// description into its codecs and into a [Schema], which drives [Tree], the
// reference page and the Wireshark dissector. Schemas are shared: change none.
//
// [Decoder], [Encoder], [Options], [JSONEncoder], [JSONObject], [JSONValue],
// [Register] and [UnmarshalEnum] are there for the code that it generates in
// other packages. A program has no need to call them.
package isi

//go:generate go run github.com/isigw/isigw/isi/gen
