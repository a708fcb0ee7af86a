package isi

// DisconnectCause says why a call ends. The air interface has 5 bits for it,
// so the causes from 32 exist only on the ISI.
//
//isi:element bits=6 enum=numbers name="Disconnect cause"
type DisconnectCause uint8

// The causes of the air interface.
const (
	CauseUnknown                 DisconnectCause = iota // unknown
	CauseUserRequest                                    // user-request
	CauseCalledBusy                                     // called-busy
	CauseUnreachable                                    // unreachable
	CauseCalledLacksEncryption                          // called-lacks-encryption
	CauseCongestion                                     // congestion
	CauseNotAllowed                                     // not-allowed
	CauseIncompatible                                   // incompatible
	CauseServiceUnavailable                             // service-unavailable
	CausePreempted                                      // pre-empted
	CauseBadCallID                                      // bad-call-id
	CauseRejectedByCalled                               // rejected-by-called
	CauseNoIdleEntity                                   // no-idle-entity
	CauseTimer                                          // timer
	CauseSwMIRequest                                    // swmi-request
	CauseAcknowledgedIncomplete                         // acknowledged-incomplete
	CauseUnknownIdentity                                // unknown-identity
	CauseSSSpecific                                     // ss-specific
	CauseUnknownExternalIdentity                        // unknown-external-identity
	CauseRestorationFailed                              // restoration-failed
	CauseCalledNeedsEncryption                          // called-needs-encryption
	CauseNoConcurrentSetup                              // no-concurrent-setup
	CauseSameDMGateway                                  // same-dm-gateway
	CauseNonOwnerRequest                                // non-owner-request
)

// The causes that ANF-ISIIC adds.
const (
	CauseRejectedByFarSwMI         DisconnectCause = iota + 32 // rejected-by-far-swmi
	CauseSecurityLevel                                         // security-level
	CauseRerouted                                              // re-routed
	CauseNoRoute                                               // no-route
	CauseRestored                                              // restored
	CauseRestorationUnsupported                                // restoration-unsupported
	CauseRejectedByOriginatingSwMI                             // rejected-by-originating-swmi
)

// The causes that ANF-ISIGC adds.
const (
	CauseCriticalUserMissed DisconnectCause = iota + 48 // critical-user-missed
	CauseOwnerNotRestored                               // owner-not-restored
	CauseNoResources                                    // no-resources
	CauseNoParticipants                                 // no-participants
	CauseUnknownGroup                                   // unknown-group
	CauseGroupTimer                                     // group-timer
)

// OnAir returns the nearest cause that the air interface's 5 bits can hold.
func (c DisconnectCause) OnAir() DisconnectCause {
	switch c {
	case CauseNoRoute, CauseNoParticipants, CauseCriticalUserMissed:
		return CauseUnreachable
	case CauseRejectedByFarSwMI, CauseRejectedByOriginatingSwMI, CauseSecurityLevel:
		return CauseNotAllowed
	case CauseNoResources:
		return CauseCongestion
	case CauseUnknownGroup:
		return CauseUnknownIdentity
	case CauseGroupTimer:
		return CauseTimer
	}
	if c >= CauseRejectedByFarSwMI {
		return CauseUnknown
	}
	return c
}
