// Package ssbridge is the core of the gateway: calls, routing, border policy
// and pre-emption, with a place for supplementary services to hook in.
//
// A [Node] does no I/O and reads no clock. Each of its event methods takes the
// time and returns [Effects]: messages to send, records to store, and when to
// call [Node.Tick]. It is not safe for concurrent use.
//
// A [Call] has two legs, each towards the home SwMI or on a link. Whatever
// arrives on one leg becomes a [Signal] of TETRA PDUs, passes every [Service],
// and leaves on the other. Package standard assembles a Node with the services
// of this module.
package ssbridge
