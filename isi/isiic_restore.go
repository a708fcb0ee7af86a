package isi

//isi:defaults layer=isiic basis=V source="ANF-ISIIC"

// ICCallRestorePrepare extends a call to the SwMI that one of its users moves to.
//
//isi:pdu isiic.call-restore-prepare type=2
type ICCallRestorePrepare struct {
	OtherEnd       MNI `isi:"default=0"` // SwMI of the other end
	Timeout        Timeout
	Duplex         bool
	BasicService   BasicService
	Speech         Opt[SpeechService] `if:"BasicService < firstDataService"`
	Security       Security
	Controlling    bool // Controlling SwMI
	Grant          Grant
	Permission     bool // Transmission request permission
	Priority       Priority
	CallID         CallID
	Restoring      ITSI // Restoring party
	CLIR           bool
	Other          ITSI       // Other party
	SpeechServices Opt[uint8] `isi:"8,type2"` // Speech services supported
	Extra          Extra
}

// ICPathCallRestorePrepare is ICCallRestorePrepare on a path that exists already.
//
//isi:pdu isiic.path-call-restore-prepare type=12
type ICPathCallRestorePrepare ICCallRestorePrepare

// ICCallRestorePrepared says that the new SwMI is ready for the user.
//
//isi:pdu isiic.call-restore-prepared type=3
type ICCallRestorePrepared struct {
	Extra Extra
}

// ICEndCallRestorePrepare ends the preparation of a restoration.
//
//isi:pdu isiic.end-call-restore-prepare type=8
type ICEndCallRestorePrepare struct {
	Extra Extra
}
