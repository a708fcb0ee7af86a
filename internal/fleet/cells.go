package fleet

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// cells are the cleaned cells of one row. A column that the file lacks is empty.
type cells [numColumns]string

// The words of the cells.
const (
	yes, no, inactive = "yes", "no", "inactive"
	user, group       = "user", "group"
)

func (c *cells) wrong(col column, want string) error {
	return fmt.Errorf("%v is %.40q, but must be %s", col, c[col], want)
}

// identity reads MCC-MNC-SSI, or an SSI with its network in other columns or left out.
func (c *cells) identity(home isi.MNI, h *header) (isi.ITSI, error) {
	col := colIdentity
	if c[col] == "" && h.has(colSSI) {
		col = colSSI
	}
	text := c[col]
	var identity isi.ITSI
	var err error
	switch {
	case text == "":
		return 0, fmt.Errorf("%v is empty", col)
	case looksLikeDate(text):
		return 0, fmt.Errorf("%v is %.40q, which a spreadsheet may have made a date; use the columns mcc, mnc and ssi", col, text)
	case strings.Contains(text, "-"):
		identity, err = isi.ParseITSI(text)
	default:
		identity, err = c.inParts(col, home, h)
	}
	if err == nil && identity.MNI() != home {
		err = fmt.Errorf("%v is not of this SwMI, %v", identity, home)
	}
	return identity, err
}

var date = regexp.MustCompile(`^(\d{1,4}/\d\d?/\d{2,4}|\d\d?\.\d\d?\.\d{2,4}|(19|20)\d\d-\d\d-\d\d|\d\d?-[a-z]{3}-\d{2,4})( |$)`)

func looksLikeDate(text string) bool {
	return (strings.ContainsAny(text, "/.") || strings.IndexByte(text, '-') != 3 && strings.Contains(text, "-")) && date.MatchString(text)
}

func (c *cells) inParts(col column, mni isi.MNI, h *header) (isi.ITSI, error) {
	ssi, err := c.number(col, isi.MaxSSI)
	switch {
	case err != nil:
	case h.has(colMCC):
		mcc, errMCC := c.number(colMCC, isi.MaxMCC)
		mnc, errMNC := c.number(colMNC, isi.MaxMNC)
		mni, err = isi.NewMNI(uint16(mcc), uint16(mnc)), cmp.Or(errMCC, errMNC)
	case h.has(colMNI):
		mni, err = isi.ParseMNI(c[colMNI])
	}
	return isi.NewITSI(mni, isi.SSI(ssi)), err
}

// How spreadsheets show whole numbers.
var (
	zeroFraction = regexp.MustCompile(`[.,]00?$`)
	thousands    = regexp.MustCompile(`^[1-9]\d{0,2}([,.' ]\d{3})+$`)
	oneOrMany    = regexp.MustCompile(`^\d{1,3}[,.]000$`)
	scientific   = regexp.MustCompile(`^(\d)(?:[.,](\d+))?e\+?0?(\d)$`)
	groupMarks   = strings.NewReplacer(",", "", ".", "", "'", "", " ", "")
)

func (c *cells) number(col column, limit uint64) (uint64, error) {
	n, err := strconv.ParseUint(c[col], 10, 32)
	if err != nil {
		text := zeroFraction.ReplaceAllString(c[col], "")
		switch parts := scientific.FindStringSubmatch(c[col]); {
		case oneOrMany.MatchString(c[col]):
			return 0, fmt.Errorf("%v is %q, which may be %s or %s; write it without a separator", col, text, text[:len(text)-4], groupMarks.Replace(text))
		case thousands.MatchString(text):
			text = groupMarks.Replace(text)
		case parts != nil:
			fraction, exponent := parts[2], int(parts[3][0]-'0')
			if len(fraction) < exponent {
				return 0, fmt.Errorf("%v is %q, so a spreadsheet may have rounded it; show the column with all its digits", col, c[col])
			}
			text = parts[1] + fraction[:exponent]
			if strings.Trim(fraction[exponent:], "0") != "" {
				text = c[col]
			}
		}
		n, err = strconv.ParseUint(text, 10, 32)
	}
	if err != nil || n > limit {
		return 0, c.wrong(col, fmt.Sprint("a whole number from 0 to ", limit))
	}
	return n, nil
}

func (c *cells) flag(col column) (isi.Opt[bool], error) {
	switch c[col] {
	case "":
		return isi.Opt[bool]{}, nil
	case yes, "y", "true", "on", "1", "x", "ja", "wahr", "oui", "vrai":
		return isi.Some(true), nil
	case no, "n", "false", "off", "0", "nein", "falsch", "non", "faux":
		return isi.Some(false), nil
	}
	return isi.Opt[bool]{}, c.wrong(col, "yes, no or empty")
}

func (c *cells) kind() (isGroup isi.Opt[bool], err error) {
	switch c[colKind] {
	case "":
	case user, "individual", group:
		isGroup = isi.Some(c[colKind] == group)
	default:
		err = c.wrong(colKind, "user, group or empty")
	}
	return isGroup, err
}

// basic returns the basic service that the row is for, unless it is for all.
func (c *cells) basic() (basic isi.Opt[subscribers.Basic], err error) {
	if basic.Set = c[colBasic] != "" && c[colBasic] != "all"; basic.Set && basic.Value.UnmarshalText([]byte(c[colBasic])) != nil {
		err = c.wrong(colBasic, "individual, group, acknowledged, broadcast, data or empty")
	}
	return basic, err
}

func (c *cells) crv(col column, ifEmpty anfisiss.CRV) (anfisiss.CRV, error) {
	for crv := range anfisiss.CRVTotal + 1 {
		if c[col] == crv.String() || len(c[col]) == 1 && c[col][0] == '0'+byte(crv) {
			return crv, nil
		}
	}
	if c[col] != "" {
		return 0, c.wrong(col, "none, low, medium, total or 0 to 3")
	}
	return ifEmpty, nil
}

func (c *cells) crt() (isi.Opt[subscribers.Setting], error) {
	s := subscribers.Setting{State: subscribers.Active}
	provided, err := c.flag(colCRT)
	switch {
	case c[colCRT] == inactive:
		s.State = subscribers.Inactive
	case c[colCRT] == "active":
	case err != nil:
		return isi.Opt[subscribers.Setting]{}, c.wrong(colCRT, "yes, no, inactive or empty")
	case provided == isi.Some(false): // a range that was left standing beside it means nothing
		return isi.Some(subscribers.Setting{}), nil
	case !provided.Set && c[colDefault] == "" && c[colMin] == "" && c[colMax] == "":
		return isi.Opt[subscribers.Setting]{}, nil
	}
	var errs [4]error
	s.Min, errs[0] = c.crv(colMin, anfisiss.CRVNone)
	s.Default, errs[1] = c.crv(colDefault, s.Min)
	s.Max, errs[2] = c.crv(colMax, anfisiss.CRVNone)
	if errs[3] = s.Check(); c[colMax] == "" {
		errs[3] = errors.New("max is empty, but call retention needs it")
	}
	return isi.Some(s), cmp.Or(errs[:]...)
}
