package anfisiss

// CRTProfile is the SS-ISI-PROFILE of Call Retention, for one direction.
//
//isi:record crt.profile basis=S,P source="ETS 300 392-12-24" clause="table 21"
type CRTProfile struct {
	_       SSType `isi:"const=24,key=service,basis=P"`
	Range   CRV    // CRV range
	Forward bool   // Forward, not backward
}

// CCBSProfile is the SS-ISI-PROFILE of call completion.
//
//isi:record ccbs.profile basis=S source="ETS 300 392-12-13" clause="table 65"
type CCBSProfile struct {
	_         SSType `isi:"const=13,key=service"`
	Provided  bool
	Retention bool `if:"Provided"` // Service retention
}

// ICProfile is the SS-ISI-PROFILE of Include Call.
//
//isi:record ic.profile basis=P source="EN 300 392-11-17" clause="table 6"
type ICProfile struct {
	Activated bool // Activation state
}
