package anfisiss

import "github.com/isigw/isigw/isi"

//isi:defaults layer=isiss service=13 basis=S source="ETS 300 392-12-13"

// CCBSMonitor asks the terminating SwMI to watch user B.
//
//isi:pdu ccbs.monitor type=8 clause="table 25"
type CCBSMonitor struct {
	CCBSI        CCBSI
	Calling      isi.ITSI // User A
	Called       isi.ITSI // User B
	Priority     isi.Priority
	BasicService isi.BasicService `isi:"basis=V"`
	Retain       RetainCapability `isi:"default=1"`
	Extra        isi.Extra
}

// CCBSMonitorAck answers a CCBSMonitor.
//
//isi:pdu ccbs.monitor-ack type=15 clause="table 26"
type CCBSMonitorAck struct {
	CCBSI        CCBSI
	Calling      isi.ITSI             // User A
	Called       isi.ITSI             // User B
	Reject       isi.Opt[RejectCause] `isi:"flag"`
	Priority     isi.Priority
	BasicService isi.BasicService `isi:"basis=V"`
	Area         isi.Area
	Retain       isi.Opt[RetainCapability] `isi:"left=2,basis=P"`
	Extra        isi.Extra
}

// CCBSFreeNotification tells the originating SwMI that user B is free.
//
//isi:pdu ccbs.free-notification type=19 clause="table 22"
type CCBSFreeNotification struct {
	CCBSI   CCBSI
	Calling isi.ITSI // User A
	Called  isi.ITSI // User B
	Extra   isi.Extra
}

// CCBSSuspendCompletion tells the terminating SwMI that user A is busy.
//
//isi:pdu ccbs.suspend-completion type=20 basis=S,V clause="table 32"
type CCBSSuspendCompletion CCBSFreeNotification

// CCBSResumeCompletion tells the terminating SwMI that user A is free again.
//
//isi:pdu ccbs.resume-completion type=12 clause="table 31"
type CCBSResumeCompletion CCBSFreeNotification

// CCBSCancellation tells the other SwMI that a request has ended.
//
//isi:pdu ccbs.cancellation type=22 clause="table 18"
type CCBSCancellation struct {
	CCBSI   CCBSI
	Calling isi.ITSI // User A
	Called  isi.ITSI // User B
	Cause   CancellationCause
	Extra   isi.Extra
}
