package rose_test

import (
	"fmt"
	"time"

	"github.com/isigw/isigw/rose"
)

func ExampleAPDU_Decode() {
	b := []byte{
		0xA1, 0x06, 0x02, 0x01, 0xBC, 0x02, 0x01, 0x20, // an Invoke
		0xA3, 0x03, 0x02, 0x01, 0x07, // a ReturnError that lacks its error
	}
	for len(b) > 0 {
		var apdu rose.APDU
		var err error
		if b, err = apdu.Decode(b); err != nil {
			fmt.Println(err)
			continue
		}
		fmt.Println(apdu.Kind, apdu.ID, "of operation", apdu.Code)
	}
	// Output:
	// invoke -68 of operation 32
	// return-error: error at octet 5: missing
}

func ExampleAPDU_Append() {
	argument, sequence := rose.Begin(nil, rose.Sequence)
	argument = rose.End(rose.AppendInt(argument, rose.Enumerated, 3), sequence)
	invoke := rose.APDU{Kind: rose.Invoke, ID: 1, Code: rose.Local(88), Value: argument}
	fmt.Printf("% X\n", invoke.Append(nil))
	// Output: A1 0B 02 01 01 02 01 58 30 03 0A 01 03
}

func ExampleReader() {
	r := rose.NewReader("request", []byte{0x30, 0x80, 0x0A, 0x01, 0x02, 0x80, 0x02, '4', '2', 0x00, 0x00})
	sequence := r.Enter("argument", rose.Sequence)
	level := r.Int("level", rose.Enumerated, 0, 3)
	digits := r.Octets("number", 0x80)
	r.Leave(sequence)
	fmt.Println(level, string(digits), r.Err())
	// Output: 2 42 <nil>
}

func ExampleAssociation() {
	var association rose.Association[string]
	now := time.Unix(0, 0)
	id := association.Invoke(now, "protect call 41")

	answer := rose.APDU{Kind: rose.ReturnError, ID: id, Code: rose.Local(4)}
	if outcome := association.Receive(now, &answer); outcome.Failed {
		fmt.Println("failed:", outcome.Context)
	}
	if outcome := association.Receive(now, &answer); outcome.Rejected {
		fmt.Println("the same again:", outcome.Reject.Problem)
	}
	// Output:
	// failed: protect call 41
	// the same again: error:unrecognised-invocation
}
