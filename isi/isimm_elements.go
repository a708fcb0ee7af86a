package isi

// Networks names the two SwMIs of a migration.
type Networks struct {
	Home    MNI // MNI of the subscriber or group
	Visited MNI // MNI of the visited SwMI
}

// SSInformation asks a visited SwMI to support a service (ETS 300 392-12-13 table 61).
type SSInformation struct {
	Service SSType
	Status  SSStatus
}

// SSInformationResponse says whether it does (ETS 300 392-12-13 table 62).
type SSInformationResponse struct {
	Service SSType
	Status  SSResponseStatus
}

// SSProfile is an original SS-migration profile (ETS 300 392-12-24 table 15).
// Package anfisiss codes the contents.
type SSProfile struct {
	Service  SSType
	Status   ProfileStatus
	Contents Opt[Bits] `isi:"type3=5"` // SS-ISI-PROFILE
	Extra    Extra
}

// SSProfileResponse is a temporary SS-migration profile (ETS 300 392-12-24 table 16).
type SSProfileResponse struct {
	Service  SSType
	Status   ProfileResponseStatus
	Contents Opt[Bits] `isi:"type3=5"` // SS-ISI-PROFILE
	Extra    Extra
}

// SSStatus says whether a visited SwMI should support a service.
//
//isi:element bits=2 enum=names name="SS-status"
type SSStatus uint8

// The values of ETS 300 392-12-13 table 64.
const (
	SSNotSupported   SSStatus = iota // not-supported
	SSWithProfile                    // with-profile
	SSWithoutProfile                 // without-profile
)

// SSResponseStatus says whether a visited SwMI supports a service.
//
//isi:element bits=2 enum=names name="SS-response status"
type SSResponseStatus uint8

// The values of ETS 300 392-12-13 table 63.
const (
	SSResponseNotSupported SSResponseStatus = iota // not-supported
	SSResponseSupported                            // supported
)

// ProfileStatus says how a profile relates to the one that its receiver holds.
//
//isi:element bits=2 enum=names name="Profile status"
type ProfileStatus uint8

// The profile statuses.
const (
	ProfileReplace  ProfileStatus = iota // replace
	ProfileUpdate                        // update
	ProfileResponse                      // response
)

// ProfileResponseStatus says what a visited SwMI made of an SS-migration profile.
//
//isi:element bits=2 enum=names name="SS-profile response status"
type ProfileResponseStatus uint8

// The values of ETS 300 392-12-24 table 17.
const (
	ProfileAccepted      ProfileResponseStatus = iota // accepted
	ProfileRedefined                                  // redefined
	ProfileRedefinedSent                              // redefined-sent
	ProfileFailed                                     // failed
)

// UpdateIndicator says when the SS-migration profiles are sent.
//
//isi:element bits=2 enum=names name="SS-profile update indicator"
type UpdateIndicator uint8

// The values of ETS 300 392-12-24 table 18.
const (
	UpdateNotApplicable  UpdateIndicator = iota // not-applicable
	UpdateBeforeApproval                        // before-approval
	UpdateAfterApproval                         // after-approval
)

// ProfileRejectCause says why a profile is refused.
//
//isi:element bits=4 enum=names name="Profile rejection cause"
type ProfileRejectCause uint8

// The profile rejection causes.
const (
	ProfileRejectUnknownError      ProfileRejectCause = iota // unknown-error
	ProfileRejectUnknownSubscriber                           // unknown-subscriber
	ProfileRejectUnknownSwMI                                 // unknown-swmi
	ProfileRejectTemporary                                   // temporary
	ProfileRejectUnsupported                                 // unsupported
	ProfileRejectNotReceived                                 // not-received
	ProfileRejectNotApplicable                               // not-applicable
)
