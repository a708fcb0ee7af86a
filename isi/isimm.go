package isi

//isi:defaults layer=isimm basis=S,V source="ETS 300 392-12-13"

// MMProfileUpdate gives a visited SwMI the basic profile of a user or group.
//
//isi:pdu isimm.profile-update type=17 clause="table 57"
type MMProfileUpdate struct {
	InvokeID    uint16 `isi:"16"` // ANF-ISIMM invoke id
	SSI         SSI
	Networks    Opt[Networks]   `isi:"flag"`
	Group       bool            // Profile type is group
	Services    []SSInformation `isi:"count=6,basis=P"` // Basic migration profile (original)
	Indicator   UpdateIndicator
	Recovery    bool
	Proprietary Opt[Bits] `isi:"type3=15"`
	Extra       Extra
}

// MMProfileUpdateResponse accepts a basic profile. Services is present if the
// visited SwMI has redefined it.
//
//isi:pdu isimm.profile-update-response type=18 clause="table 58"
type MMProfileUpdateResponse struct {
	InvokeID    uint16 `isi:"16"` // ANF-ISIMM invoke id
	SSI         SSI
	Group       bool                         // Profile type is group
	Services    Opt[[]SSInformationResponse] `isi:"flag,count=6,basis=P"` // Basic migration profile (temporary)
	Recovery    bool
	Proprietary Opt[Bits] `isi:"type3=15"`
	Extra       Extra
}

// MMProfileReject refuses an MMProfileUpdate.
//
//isi:pdu isimm.profile-reject type=19 clause="table 56"
type MMProfileReject struct {
	InvokeID    uint16 `isi:"16"` // ANF-ISIMM invoke id
	SSI         SSI
	Cause       ProfileRejectCause
	Recovery    bool
	Proprietary Opt[Bits] `isi:"type3=15"`
	Extra       Extra
}

// MMSSProfileUpdate gives a visited SwMI the profiles of supplementary services.
//
//isi:pdu isimm.ss-profile-update type=46 clause="table 59"
type MMSSProfileUpdate struct {
	InvokeID    uint16 `isi:"16"` // ANF-ISIMM invoke id
	SSI         SSI
	Networks    Opt[Networks] `isi:"flag"`
	Group       bool          // Profile type is group
	Recovery    bool
	Profiles    []SSProfile `isi:"count=6"` // SS-migration profiles (original)
	Proprietary Opt[Bits]   `isi:"type3=15"`
	Extra       Extra
}

// MMSSProfileUpdateResponse says what became of each profile.
//
//isi:pdu isimm.ss-profile-update-response type=47 clause="table 60"
type MMSSProfileUpdateResponse struct {
	InvokeID     uint16 `isi:"16"` // ANF-ISIMM invoke id
	SSI          SSI
	Group        bool // Profile type is group
	Recovery     bool
	NotSupported []SSType            `isi:"count=6"` // Not supported SSs
	Profiles     []SSProfileResponse `isi:"count=6"` // SS-migration profiles (temporary)
	Proprietary  Opt[Bits]           `isi:"type3=15"`
	Extra        Extra
}

// MMSSProfileReject refuses an MMSSProfileUpdate.
//
//isi:pdu isimm.ss-profile-reject type=48 clause="table 56"
type MMSSProfileReject MMProfileReject
