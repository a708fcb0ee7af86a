package pisn

import "github.com/isigw/isigw/isi"

var causeTable = table[CauseValue, isi.DisconnectCause]{
	otherPISN:  CauseNormalUnspecified,
	otherTETRA: isi.CauseUnknown,
	rows: []row[CauseValue, isi.DisconnectCause]{
		{CauseUnallocatedNumber, bothWays, isi.CauseUnknownIdentity, "P"},
		{CauseUnallocatedNumber, toPISN, isi.CauseUnknownExternalIdentity, "P"},
		{CauseUnallocatedNumber, toPISN, isi.CauseUnknownGroup, "P"},
		{CauseNoRouteToNetwork, toTETRA, isi.CauseNoRoute, "P"},
		{CauseNoRoute, bothWays, isi.CauseNoRoute, "P"},
		{CauseChannelUnacceptable, toTETRA, isi.CauseCongestion, "P"},
		{CausePreemption, toTETRA, isi.CausePreempted, "P"},
		{CausePreemptionCircuitReserved, toTETRA, isi.CausePreempted, "P"},
		{CauseNormalClearing, bothWays, isi.CauseUserRequest, "P"},
		{CauseNormalClearing, toPISN, isi.CauseSwMIRequest, "P"},
		{CauseNormalClearing, toPISN, isi.CauseNonOwnerRequest, "P"},
		{CauseNormalClearing, toPISN, isi.CauseRerouted, "P"},
		{CauseNormalClearing, toPISN, isi.CauseRestored, "P"},
		{CauseUserBusy, bothWays, isi.CauseCalledBusy, "P"},
		{CauseUserBusy, toPISN, isi.CauseNoConcurrentSetup, "P"},
		{CauseNoUserResponding, toTETRA, isi.CauseUnreachable, "P"},
		{CauseNoUserResponding, toPISN, isi.CauseAcknowledgedIncomplete, "P"},
		{CauseNoUserResponding, toPISN, isi.CauseCriticalUserMissed, "P"},
		{CauseNoUserResponding, toPISN, isi.CauseNoParticipants, "P"},
		{CauseNoAnswer, toTETRA, isi.CauseTimer, "P"},
		{CauseSubscriberAbsent, bothWays, isi.CauseUnreachable, "P"},
		{CauseCallRejected, bothWays, isi.CauseRejectedByCalled, "P"},
		{CauseCallRejected, toPISN, isi.CauseNotAllowed, "P"},
		{CauseCallRejected, toPISN, isi.CauseRejectedByFarSwMI, "P"},
		{CauseCallRejected, toPISN, isi.CauseRejectedByOriginatingSwMI, "P"},
		{CauseNumberChanged, toTETRA, isi.CauseUnknownIdentity, "P"},
		{CauseRoutingError, toTETRA, isi.CauseNoRoute, "P"},
		{CauseDestinationOutOfOrder, toTETRA, isi.CauseUnreachable, "P"},
		{CauseInvalidNumberFormat, toTETRA, isi.CauseUnknownExternalIdentity, "P"},
		{CauseFacilityRejected, bothWays, isi.CauseSSSpecific, "P"},
		{CauseNormalUnspecified, bothWays, isi.CauseUnknown, "P"},
		{CauseNormalUnspecified, toPISN, isi.CausePreempted, "P"},
		{CauseNoCircuit, bothWays, isi.CauseCongestion, "P"},
		{CauseNetworkOutOfOrder, toTETRA, isi.CauseUnreachable, "P"},
		{CauseTemporaryFailure, toTETRA, isi.CauseCongestion, "P"},
		{CauseTemporaryFailure, toPISN, isi.CauseRestorationFailed, "P"},
		{CauseTemporaryFailure, toPISN, isi.CauseRestorationUnsupported, "P"},
		{CauseTemporaryFailure, toPISN, isi.CauseOwnerNotRestored, "P"},
		{CauseCongestion, toTETRA, isi.CauseCongestion, "P"},
		{CauseCongestion, toPISN, isi.CauseNoIdleEntity, "P"},
		{CauseChannelUnavailable, toTETRA, isi.CauseCongestion, "P"},
		{CausePrecedenceCallBlocked, toTETRA, isi.CauseCongestion, "P"},
		{CauseResourceUnavailable, toTETRA, isi.CauseCongestion, "P"},
		{CauseResourceUnavailable, toPISN, isi.CauseNoResources, "P"},
		{CauseFacilityNotSubscribed, toTETRA, isi.CauseNotAllowed, "P"},
		{CauseBearerNotAuthorised, toTETRA, isi.CauseNotAllowed, "P"},
		{CauseBearerUnavailable, toTETRA, isi.CauseServiceUnavailable, "P"},
		{CauseServiceUnavailable, bothWays, isi.CauseServiceUnavailable, "P"},
		{CauseBearerNotImplemented, toTETRA, isi.CauseIncompatible, "P"},
		{CauseFacilityNotImplemented, toTETRA, isi.CauseServiceUnavailable, "P"},
		{CauseServiceNotImplemented, toTETRA, isi.CauseServiceUnavailable, "P"},
		{CauseIncompatibleDestination, bothWays, isi.CauseIncompatible, "P"},
		{CauseIncompatibleDestination, toPISN, isi.CauseCalledLacksEncryption, "P"},
		{CauseIncompatibleDestination, toPISN, isi.CauseCalledNeedsEncryption, "P"},
		{CauseIncompatibleDestination, toPISN, isi.CauseSecurityLevel, "P"},
		{CauseTimerExpiry, bothWays, isi.CauseTimer, "P"},
		{CauseTimerExpiry, toPISN, isi.CauseGroupTimer, "P"},
	},
}

// TETRA returns the disconnect cause for a cause of Q.850.
func (v CauseValue) TETRA() isi.DisconnectCause { return always(causeTable.toTETRA(v)) }

// CauseOf returns the cause of Q.850 for a disconnect cause. Pre-emption goes as
// cause 31: what tells it apart is the ISI's DISCONNECT PDU, or in a PISN
// [NotifyInterruptionForcedRelease].
func CauseOf(cause isi.DisconnectCause) CauseValue { return always(causeTable.toPISN(cause)) }
