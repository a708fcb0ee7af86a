// Package pisn implements the signalling of private and public ISDN as far as a
// TETRA gateway needs it: PSS1 (QSIG) and DSS1 messages and call states, the
// operations of call protection (ECMA-264) and call completion (ECMA-186, and
// CCBS at the T reference point), and the tables that map their values to and
// from TETRA's.
//
// [Message.Decode] splits a message into information elements and keeps them
// all; an element's contents are checked only when its accessor is called.
// Decoded values alias the input. A [Builder] appends a message to the caller's
// buffer. Neither allocates, except to report an error. Only a number that
// is mapped to or from TETRA has its digits copied.
//
// Operations travel in Facility elements: [IE.Facility] gives the APDUs for
// package rose, types such as [CCRequest] and [ProtectionRequest] decode their
// arguments, and [Builder.Invoke] sends one. [State] follows a call. A method
// named TETRA maps a value to TETRA's, and a function such as [CauseOf] maps it
// back. [Split] and [Reassembler] fit long messages to a D-channel.
//
// The package's variables stand for constants, and it reads them itself. Copy
// one to change it; never assign to it.
package pisn

//go:generate go test -run TestMappingsPageIsCurrent -update
