package isi_test

import (
	"fmt"
	"log"

	"github.com/isigw/isigw/isi"
)

func ExampleAppend() {
	message, err := isi.Append(nil, &isi.ICDisconnect{Cause: isi.CausePreempted})
	fmt.Printf("%x %v\n", message, err)

	_, err = isi.Append(nil, &isi.ICSetup{Priority: 16})
	fmt.Println(err)
	// Output:
	// 1c90 <nil>
	// isiic.setup: priority: 16 does not fit in 4 bits
}

func ExampleDecode() {
	for _, message := range [][]byte{{0x1c, 0x90}, {0x34, 0x00}} {
		pdu, err := isi.Decode(isi.EntityISIIC, message)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s %s\n", pdu.Name(), pdu.AppendJSON(nil))
	}
	// Output:
	// isiic.disconnect {"pdu":"isiic.disconnect","cause":9}
	// isiic.progress {"entity":"isiic","wire":"3400/16"}
}

func ExampleParseJSON() {
	pdu, err := isi.ParseJSON([]byte(`{"pdu":"isiic.setup","calling":"262-1001-1007","called":"244-9-4711","priority":15}`))
	if err != nil {
		log.Fatal(err)
	}
	setup := pdu.(*isi.ICSetup)
	fmt.Println(setup.Called.MNI(), setup.Called.SSI(), setup.Priority.Preemptive())
	// Output: 244-9 4711 true
}

func ExampleTree() {
	tree, _ := isi.Tree(isi.LayerIC, isi.Octets([]byte{0x1c, 0x9e}))
	fmt.Print(tree)
	// Output:
	//    0   16  isiic.disconnect
	//    0    6    PDU type: 7
	//    6    6    Disconnect cause: pre-empted (9)
	//              ! isiic.disconnect: notification at bit 14: the PDU ends too soon
}

func ExampleWriter() {
	var w isi.Writer
	w.Uint(5, 3)
	w.Bool(true)
	b, err := w.Result()
	fmt.Println(b, err)

	r := isi.NewReader(b)
	fmt.Println(r.Uint(3), r.Bool(), r.Err())
	fmt.Println(r.Uint(1), r.Err())
	// Output:
	// b0/4 <nil>
	// 5 true <nil>
	// 0 unexpected EOF
}

func ExampleBasicService_WithCommunicationType() {
	group := isi.BasicService(0x31).WithCommunicationType(isi.PointToMultipoint)
	fmt.Println(uint8(group), group.CircuitMode(), group.Speech(), group.Encrypted(), group.CommunicationType())
	// Output: 53 1 false true point-to-multipoint
}
