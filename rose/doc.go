// Package rose implements the remote operations protocol as PSS1 and DSS1 use
// it: a BER reader and writer, the four APDUs, and the bookkeeping of a class 3
// association, in which both ends invoke at will and only failure is answered.
//
// Start with [APDU.Decode] and [APDU.Append]. An APDU's argument is read with the
// [Reader] that [APDU.Reader] returns, and written with [Begin], [End] and the
// Append functions. An [Association] ties an error or a Reject to its Invoke.
//
// All of BER is read: indefinite and non-minimal lengths, high tag numbers and
// constructed strings, within [MaxLength] and [MaxDepth]. Definite, minimal
// lengths are written.
//
// Decoded values alias their input, and encoders append to the caller's buffer.
// Neither allocates, except to report an error or to join a string that was
// sent in several segments.
package rose
