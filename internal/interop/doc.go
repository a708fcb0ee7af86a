// Package interop holds the tests of the gateway against libpri as a live PBX or
// public exchange, with tshark reading every message between the two.
//
// libpri is under the GPL, so it only ever runs in a process of its own:
// testdata/pbx.c, which the tests compile. A scenario runs on three rigs: the core
// on a virtual clock, the daemon over tcp://, and the daemon over IUA.
package interop
