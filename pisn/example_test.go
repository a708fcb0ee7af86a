package pisn_test

import (
	"encoding/hex"
	"fmt"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

func ExampleBuilder() {
	b := pisn.NewBuilder(nil, pisn.CallRef{Value: 1}, pisn.MsgSetup)
	b.CalledNumber(pisn.Number{Digits: []byte("2001")})
	b.ProtectionRequest(1, pisn.DefaultProtectionMap.Level(anfisiss.CRVMedium))
	b.Bearer(pisn.BearerSpeech)
	b.Channel(pisn.Circuit(1).Channel(true))
	b.SendingComplete()
	message, err := b.Finish()
	fmt.Printf("%x %v\n", message, err)
	// Output: 0802000105a104038090a31803a983811c199faa068001008201018b0100a10b02010102015830030a010270058032303031 <nil>
}

func ExampleMessage_Decode() {
	received, _ := hex.DecodeString("080280014508028191")
	var m pisn.Message
	if err := m.Decode(received); err != nil {
		fmt.Println(err)
		return
	}
	cause, _ := m.Cause()
	fmt.Println(m.Type, "with", cause.Value, "is TETRA's", cause.Value.TETRA())

	_, err := m.Bearer()
	fmt.Println("a missing element calls for", pisn.CauseFor(err))
	// Output:
	// disconnect with user-busy is TETRA's called-busy
	// a missing element calls for mandatory-ie-missing
}

func ExampleIE_Facility() {
	received, _ := hex.DecodeString("08028001071c199faa068001008201018b0100a10b02010102015830030a0103")
	var m pisn.Message
	_ = m.Decode(received)
	for ie := range m.All(pisn.IEFacility) {
		facility, _ := ie.Facility() // has no APDUs if it is faulty
		for rest := facility.APDUs; len(rest) > 0; {
			var apdu rose.APDU
			var err error
			if rest, err = apdu.Decode(rest); err != nil || apdu.Kind != rose.Invoke {
				continue
			}
			var request pisn.ProtectionRequest
			if pisn.Normalise(apdu.Code) == pisn.OpProtectionRequest && request.Decode(&apdu) == nil {
				fmt.Println(pisn.QSIG.OperationName(apdu.Code), request.Level)
			}
		}
	}
	// Output: callProtectionRequest total
}

func ExampleNumbering() {
	network := isi.NewMNI(262, 1001)
	plan, _ := pisn.NewNumbering([]pisn.NumberRange{
		{First: isi.NewITSI(network, 1000), Last: isi.NewITSI(network, 1999), Number: "71000"},
	})
	for _, dialled := range []string{"71", "71007", "72"} {
		if identity, match := plan.Identity([]byte(dialled)); match == pisn.MatchComplete {
			fmt.Println(dialled, "is", identity)
		} else {
			fmt.Println(dialled, match)
		}
	}
	// Output:
	// 71 prefix
	// 71007 is 262-1001-1007
	// 72 outside
}
