// Package ladder follows calls and CCBS requests across links, and draws them.
//
// A [Tracker] says which call or request each message belongs to. A [Board] keeps
// the messages too, within a limit, as a [Ladder] for each; it serves a file and a
// live gateway alike. A Ladder is drawn as text, on a [Page], or as a [Drawing] in JSON.
package ladder
