package dissect

import (
	"fmt"
	"strings"
	"sync"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// The ISI operation is in nearly every APDU, so its texts are made once.
var (
	isiOperationName = pisn.QSIG.OperationName(isi.Operation)
	isiOperationCode = isi.Operation.String()
)

// dialectOf corrects the guess from a Facility header: only older QSIG has 1.3.12.9.n.
func dialectOf(code rose.Code, guess pisn.Dialect) pisn.Dialect {
	if pisn.Normalise(code) != code {
		return pisn.QSIG
	}
	return guess
}

// Name returns the name of the operation or the error, or else its code. It is
// empty for an APDU that has neither.
func (a *APDU) Name() string {
	switch {
	case a.Err != nil:
		return ""
	case a.isISI && a.Kind == rose.Invoke:
		return isiOperationName
	case a.isISI:
		code, _ := isi.ErrorCodeOf(a.Code)
		return code.String()
	case a.Kind == rose.ReturnError:
		return a.dialect.ErrorName(a.Code)
	}
	return dialectOf(a.Code, a.dialect).OperationName(a.Code)
}

func (a *APDU) codeText() string {
	if a.isISI && a.Kind == rose.Invoke {
		return isiOperationCode
	}
	return a.Code.String()
}

// keysOf returns the JSON keys of an APDU's code and of its value.
func keysOf(kind rose.Kind) (code, value string) {
	switch kind {
	case rose.ReturnResult:
		return "operation", "result"
	case rose.ReturnError:
		return "error_value", "parameter"
	}
	return "operation", "argument"
}

// namesOf returns what an APDU of this kind may call the code.
func namesOf(kind rose.Kind, code rose.Code, dialect pisn.Dialect) []string {
	a := APDU{APDU: rose.APDU{Kind: kind, Code: code}, dialect: dialect}
	names := []string{a.Name()}
	if isiError, ok := isi.ErrorCodeOf(code); ok && kind == rose.ReturnError {
		names = append(names, isiError.String())
	}
	return names
}

type codeName struct {
	isError bool
	dialect pisn.Dialect
	name    string // in lower case
}

var codesByName = sync.OnceValue(func() map[codeName]rose.Code {
	codes := []rose.Code{
		isi.Operation, pisn.OpTRequest, pisn.OpTCall, pisn.OpTSuspend, pisn.OpTResume, pisn.OpTRemoteUserFree,
		pisn.OpTAvailable, pisn.ErrorTLongTermDenial, pisn.ErrorTShortTermDenial,
	}
	for local := int32(maxNamedCode); local >= 0; local-- { // downwards, so that "unspecified" is the ISI's
		codes = append(codes, rose.Local(local))
	}
	table := map[codeName]rose.Code{}
	for _, code := range codes {
		for _, dialect := range []pisn.Dialect{pisn.QSIG, pisn.DSS1} {
			for _, kind := range []rose.Kind{rose.Invoke, rose.ReturnError} {
				for _, name := range namesOf(kind, code, dialect) {
					if !isNumber(name) {
						table[codeName{kind == rose.ReturnError, dialect, strings.ToLower(name)}] = code
					}
				}
			}
		}
	}
	return table
})

// parseCode reads an operation or an error, given by name or by code.
func parseCode(kind rose.Kind, text string, dialect pisn.Dialect) (rose.Code, error) {
	if code, ok := codesByName()[codeName{kind == rose.ReturnError, dialect, strings.ToLower(text)}]; ok {
		return code, nil
	}
	code, err := rose.ParseCode(text)
	if err != nil {
		return code, fmt.Errorf("%.40q is no name in %v, nor a number or an object identifier", text, dialect)
	}
	return code, nil
}
