package anfisiss_test

import (
	"fmt"
	"log"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
)

func ExampleAppendContainer() {
	message, err := anfisiss.AppendContainer(nil, anfisiss.CallRelated, &anfisiss.CRTISIForward{CRV: anfisiss.CRVLow})
	fmt.Printf("%x %v\n", message, err)
	// Output: 0816610800 <nil>
}

func ExampleContainer_Decode() {
	var c anfisiss.Container
	if err := c.Decode(anfisiss.CallRelated, []byte{0x08, 0x16, 0x60, 0xf0, 0x00}); err != nil {
		log.Fatal(err)
	}
	pdu, err := anfisiss.Decode(c.PDUs[0])
	if backward, ok := pdu.(*anfisiss.CRTISIBackward); ok {
		fmt.Println(backward.Service(), backward.CRV, err)
	}
	// Output: crt medium <nil>
}

func ExampleForm_Schema() {
	tree, _ := anfisiss.CallRelated.Schema().Tree(isi.Octets([]byte{0x08, 0x16, 0x60, 0xf0, 0x00}))
	fmt.Print(tree)
	// Output:
	//    0   40  isiss.call-related
	//    0    1    Routeing: 0
	//   16   22    crt.isi-backward
	//   16    6      SS type: 24
	//   22    5      PDU type: 7
	//   27    2      Call retention value: medium (2)
	//   29    8      Basic service information: 0
}

func ExampleCarried() {
	air, err := anfisiss.DecodeUplink(isi.Octets([]byte{0x80, 0x20, 0x3c, 0xd3, 0x70}))
	if err != nil {
		log.Fatal(err)
	}
	pdus, _ := anfisiss.Carried(air)
	fmt.Printf("%s %s\n", air.Name(), pdus[0].AppendJSON(nil))
	// Output: air.u-facility {"pdu":"ccbs.cancel","ccbsi":7}
}

func ExampleParseSSType() {
	for _, text := range []string{"crt", "22", "64"} {
		fmt.Println(anfisiss.ParseSSType(text))
	}
	// Output:
	// crt <nil>
	// 22 <nil>
	// 0 "64" is none of ccbs, ic, crt, nor a number from 0 to 63
}
