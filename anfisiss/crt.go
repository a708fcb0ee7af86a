package anfisiss

import "github.com/isigw/isigw/isi"

//isi:defaults layer=isiss service=24 basis=S,V source="ETS 300 392-12-24"

// CRV is a call retention value: how well a call is protected from pre-emption.
//
//isi:element bits=2 enum=names name="Call retention value"
type CRV uint8

// The values of tables 7-10.
const (
	CRVNone   CRV = iota // none
	CRVLow               // low
	CRVMedium            // medium
	CRVTotal             // total
)

// CRTForward is the calling user's request. Without a CRV it asks for the default.
//
//isi:pdu crt.forward type=6 clause="table 4"
type CRTForward struct {
	CRV          isi.Opt[CRV] `isi:"left=10,basis=P"`
	BasicService isi.BasicService
	Extra        isi.Extra
}

// CRTBackward is the called user's request. Without a CRV it asks for the default.
//
//isi:pdu crt.backward type=5 clause="table 3"
type CRTBackward CRTForward

// CRTISIForward takes the calling side's value towards the terminating SwMI.
//
//isi:pdu crt.isi-forward type=8 clause="table 6"
type CRTISIForward struct {
	CRV          CRV
	BasicService isi.BasicService
	Extra        isi.Extra
}

// CRTISIBackward takes the called side's value towards the originating SwMI.
//
//isi:pdu crt.isi-backward type=7 clause="table 5"
type CRTISIBackward CRTISIForward
