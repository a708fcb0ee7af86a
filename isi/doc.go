// Package isi codes what travels on the TETRA Inter-System Interface: the ISI
// operation, the PDUs of individual calls (ANF-ISIIC), group calls (ANF-ISIGC)
// and mobility (ANF-ISIMM), and beneath them TETRA identities and bit coding.
//
// Each PDU is a struct whose tags describe its layout. Package isi/gen turns
// that description into the code behind [Decode], [Append], [AppendJSON] and
// [ParseJSON], and into a [Schema], which drives [Tree], the reference page and
// the Wireshark dissector.
//
// A decoded PDU never refers to its input. Reserved values and unknown type 3
// elements are kept, so what is decoded can be passed on.
package isi

//go:generate go run github.com/isigw/isigw/isi/gen
