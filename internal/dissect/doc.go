// Package dissect shows messages to people and programs: as one line, as a tree
// with offsets, and as one JSON object, which [Encode] turns back into octets.
//
// [Decode] reads a message on its own. A [Decoder] reads the records of a capture
// or of a live gateway in order, and so knows each message's connection. Neither
// fails: a damaged message is shown as far as it decodes, and [Message.Err] names
// the field that broke.
package dissect
