package isi

//isi:defaults layer=isiic basis=V source="ANF-ISIIC"

// ICTxDemand asks for the floor.
//
//isi:pdu isiic.tx-demand type=23
type ICTxDemand struct {
	Priority     uint8 `isi:"2"` // TX demand priority
	Encryption   bool
	Notification Opt[Notification] `isi:"type2"`
	Extra        Extra
}

// ICTxGranted says who has the floor.
//
//isi:pdu isiic.tx-granted type=24
type ICTxGranted struct {
	Grant        Grant
	Permission   bool // Transmission request permission
	Encryption   bool
	Notification Opt[Notification] `isi:"type2"`
	Extra        Extra
}

// ICTxInterrupt takes the floor from the user who has it.
//
//isi:pdu isiic.tx-interrupt type=25
type ICTxInterrupt struct {
	Grant        Grant
	Permission   bool // Transmission request permission
	Encryption   bool
	Notification Opt[Notification] `isi:"type2"`
	Extra        Extra
}

// ICTxWait pauses the call.
//
//isi:pdu isiic.tx-wait type=26
type ICTxWait struct {
	Permission   bool              // Transmission request permission
	Notification Opt[Notification] `isi:"type2"`
	Extra        Extra
}

// ICTxCeasedOriginating says that transmission has ceased in the originating SwMI.
//
//isi:pdu isiic.tx-ceased-originating type=21
type ICTxCeasedOriginating struct {
	Permission   bool              // Transmission request permission
	Notification Opt[Notification] `isi:"type2"`
	Extra        Extra
}

// ICTxContinueOriginating ends a pause in the originating SwMI.
//
//isi:pdu isiic.tx-continue-originating type=22
type ICTxContinueOriginating struct {
	Continue     bool
	Permission   bool              // Transmission request permission
	Notification Opt[Notification] `isi:"type2"`
	Extra        Extra
}

// ICTxCeasedTerminating says that transmission has ceased in the terminating SwMI.
//
//isi:pdu isiic.tx-ceased-terminating type=29
type ICTxCeasedTerminating struct {
	Notification Opt[Notification] `isi:"type2"`
	Extra        Extra
}

// ICTxContinueTerminating ends a pause in the terminating SwMI.
//
//isi:pdu isiic.tx-continue-terminating type=30
type ICTxContinueTerminating struct {
	Notification Opt[Notification] `isi:"type2"`
	Extra        Extra
}
