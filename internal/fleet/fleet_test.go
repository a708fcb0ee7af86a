package fleet_test

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/fleet"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

var home = isi.NewMNI(262, 1001)

const clean = `identity,kind,basic_service,crt,default,min,max,ccbs,ic,name
262-1001-9000001,group,,yes,medium,low,total,no,,Süd
262-1001-1007,,data,no,,,,,,
262-1001-1007,user,,yes,low,none,medium,yes,no,Müller
`

func changesOf(f *fleet.Fleet) (all []subscribers.Change) {
	for batch := range f.Batches() {
		all = append(all, batch...)
	}
	return all
}

func read(t testing.TB, text string) []subscribers.Change {
	t.Helper()
	f, err := fleet.Read(strings.NewReader(text), home)
	if err != nil {
		t.Fatalf("%v, in\n%s", err, text)
	}
	return changesOf(f)
}

func describe(changes []subscribers.Change) (text string) {
	for _, c := range changes {
		text += fmt.Sprintf("%v %08b group=%v %v\n", c.Identity.SSI(), c.Parts, c.Group.Value, c.Over(subscribers.Profile{}))
	}
	return text
}

func TestWhatRowsMean(t *testing.T) {
	for text, want := range map[string]string{
		clean: "1007 11111111 group=false crt low (none to medium), for data no; ccbs\n9000001 11111111 group=true crt medium (low to total)\n",
		// Only the columns that a file has are changed.
		"ssi,ccbs\n7,yes\n7,YES\n":                       "7 01000000 group=false ccbs\n",
		"ssi,min,max\n7,1,3\n":                           "7 00011111 group=false crt low (low to total)\n",
		"ssi,crt,max\n7,inactive,low\n8,no,low\n":        "7 00011111 group=false crt none (none to low) inactive\n8 00011111 group=false no services\n",
		"ssi,basic_service,max,ic,ccbs\n7,data,low,x,\n": "7 10010000 group=false crt no, for data none (none to low); ic\n",
		"ssi,ccbs\n": "",
	} {
		if got := describe(read(t, text)); got != want {
			t.Errorf("%sgives\n%swant\n%s", text, got, want)
		}
	}
}

func TestEveryFormReadsAsTheCleanFile(t *testing.T) {
	in := func(code encoding.Encoding, text string) string {
		text, err := code.NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	numbers := func(user, group string) string {
		return with(",", ";", "identity", "MCC;MNC;ISSI", "262-1001-1007", "262;1001;"+user, "262-1001-9000001", "2.62E+02;1001.0;"+group)
	}
	want := read(t, clean)
	for name, text := range map[string]string{
		"BOM":               "\ufeff" + clean,
		"UTF-16 and tabs":   in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), with(",", "\t", "\n", "\r\n")),
		"UTF-16BE":          in(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean),
		"UTF-16LE, no mark": in(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean),
		"UTF-16BE, no mark": in(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"UTF-32":            in(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean),
		"Windows-1252":      in(charmap.Windows1252, with("-", "–", "yes", "yes\u00a0")),
		"old Mac":           with("\n", "\r"),
		"semicolons":        "sep=;\n" + with(",", ";"),
		"bars":              with(",", " | "),
		"capitals":          strings.ToUpper(with("basic_service", "Basic Service", "identity", "ITSI", "yes", "true")),
		"title":             "Fleet, CCBS; \"all\n\nSSI\n" + clean,
		"empty rows":        with("\n", "\n\n,,,\n  \n# a remark\n") + "\x1a",
		"quotes":            with("user", ` "user"`, "Süd", "\"a,\n\"\"b\"\"\"", "\n", ",\n"),
		"guards":            with("262-1001-1007", "'262-1001-1007", "262-1001-9000001", `"=""262-1001-9000001"""`),
		"wide letters":      with("data", "ｄａｔａ", "1007", "１００７"),
		"padded":            with("262-", "0262-", "1007", "0001007"),
		"SSI alone":         with("262-1001-", ""),
		"network and SSI":   with("identity", "mni,ssi", "1001-", "1001,"),
		"thousands":         numbers("1.007", "9,000,001.00"),
		"spaced thousands":  numbers("1\u202f007,0", "9,000001E+06"),
	} {
		f, err := fleet.Read(iotest.OneByteReader(strings.NewReader(text)), home)
		if err != nil || !slices.Equal(changesOf(f), want) || !slices.Equal(f.Ignored, []string{"name"}) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestABadFileIsNamedByLineAndCause(t *testing.T) {
	const header = "Fleet\r\n\r\nidentity;basic service;crt;default;min;max;ccbs\r\n1;;;;;;\r\n"
	for text, want := range map[string]string{
		"":                                  "the file is empty",
		"PK\x03\x04":                        "save the sheet as CSV",
		"1007,yes\n":                        "no row names the columns",
		"ssi,name\n":                        "line 1: no column gives a service",
		"issi,gssi,ic\n":                    "line 1: two columns stand for ssi",
		"mcc,ssi,ic\n":                      "mcc and mnc go together",
		"ssi,basic_service,ic\n1,data,yes":  "line 2: only call retention depends on the basic service",
		header + ";;yes;;;low;":             "line 5: identity is empty",
		header + "244-9-1;;;;;;":            "line 5: 244-9-1 is not of this SwMI, 262-1001",
		header + "12.01.0204;;;;;;":         "line 5: identity is \"12.01.0204\", which a spreadsheet may have made a date",
		header + "2004-01-12 00:00;;;;;;":   "may have made a date",
		header + "16777216;;;;;;":           "line 5: identity is \"16777216\", but must be a whole number from 0 to 16777215",
		header + "9.00E+06;;;;;;":           "a spreadsheet may have rounded it",
		header + "1.000;;;;;;":              "may be 1 or 1000",
		header + "1.5;;;;;;":                "must be a whole number",
		header + "#N/A;;;;;;":               "line 5: identity is \"#n/a\"",
		header + "2;fax;;;;;":               "line 5: basic_service is \"fax\"",
		header + "2;;maybe;;;;":             "line 5: crt is \"maybe\"",
		header + "2;;yes;;;;":               "line 5: max is empty",
		header + "2;;;high;;low;":           "line 5: default is \"high\", but must be none, low",
		header + "2;;;total;;low;":          "line 5: default (total) is not from min (none) to max (low)",
		header + "2;;;;;;=1+1":              "line 5: ccbs is \"=1+1\"",
		header + "2;;yes":                   "line 5: the row has 3 cells, and the header in line 3 has 7",
		header + "2;;;;;;;yes":              "line 5: the row has 8 cells",
		header + "2;;;;;;\"yes\n3;;;;;;":    "line 5: a quote is out of place",
		header + "2;;;;;;\n1;;;;;;no":       "line 6: line 4 says otherwise of 262-1001-1",
		header + "2;data;;;;;no\n2;;;;;;1":  "line 6: line 5 says otherwise",
		header + "x;;;;;;\n2;;;;;;\n3;;;;;": "16777215\nline 7: ",

		header + strings.Repeat("x;;;;;;\n", 99):           "line 24: identity is \"x\", but must be a whole number from 0 to 16777215\nand perhaps more",
		header + "2;\"" + strings.Repeat("text\n", 100000): "line 5: the row is longer than 65536 octets",
	} {
		if f, err := fleet.Read(strings.NewReader(text), home); f != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.120q: got %.300v, want %q", text, err, want)
		}
	}
}

func TestAFileThatBreaksOffIsNotImported(t *testing.T) {
	broken := errors.New("broken")
	text := "ssi,ic\n" + strings.Repeat("1,yes\n", 20000)
	if _, err := fleet.Read(io.MultiReader(strings.NewReader(text), iotest.ErrReader(broken)), home); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
}

func TestAnExportHasOnlyNumbersAndWordsAndImportsUnchanged(t *testing.T) {
	chance := rand.New(rand.NewPCG(1, 0))
	flag := func() isi.Opt[bool] { return []isi.Opt[bool]{{}, isi.Some(false), isi.Some(true)}[chance.IntN(3)] }
	settings := []isi.Opt[subscribers.Setting]{{}, {Set: true}, isi.Some(subscribers.Setting{State: subscribers.Active}),
		isi.Some(subscribers.Setting{State: subscribers.Inactive, Range: subscribers.Range{Default: anfisiss.CRVMedium, Min: anfisiss.CRVLow, Max: anfisiss.CRVTotal}})}
	for _, separator := range fleet.Separators {
		var text strings.Builder
		var want []subscribers.Change
		w := fleet.NewWriter(&text, separator)
		for ssi := isi.SSI(0); ssi <= isi.MaxSSI; ssi += isi.SSI(1 + chance.IntN(15000)) {
			c := subscribers.Change{Identity: isi.NewITSI(home, ssi), Parts: subscribers.AllParts, Entry: subscribers.Entry{Group: flag(), CCBS: flag(), IC: flag()}}
			for basic := range c.CRT {
				c.CRT[basic] = settings[chance.IntN(len(settings))]
			}
			w.Write(c.Identity, c.Entry)
			want = append(want, c)
		}
		if err := w.Flush(); err != nil || !slices.Equal(read(t, text.String()), want) {
			t.Errorf("with %q it comes back changed: %v", separator, err)
		}
		if odd := regexp.MustCompile(`[^a-z0-9_\n]`).FindString(strings.ReplaceAll(text.String(), string(separator), "")); odd != "" {
			t.Errorf("a cell has %q", odd)
		}
	}
}

// FuzzRead checks that what is accepted is valid, and goes to a gateway unchanged.
func FuzzRead(f *testing.F) {
	for _, text := range []string{clean, "ssi;ccbs\r1.007;x", "\xff\xfes\x00s\x00i\x00", "mcc\tmnc\tssi\tbasic service\tmax\tic\n262\t1001\t1e0\tdata\t2\t0"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		file, err := fleet.Read(strings.NewReader(text), home)
		if err != nil {
			return
		}
		for batch := range file.Batches() {
			for i, c := range batch {
				if _, err := c.AppendBinary(nil); err != nil || c.Identity.MNI() != home || i > 0 && c.Identity <= batch[i-1].Identity {
					t.Fatalf("%+v: %v", c, err)
				}
			}
			if again := read(t, file.Text(batch)); !slices.Equal(again, batch) {
				t.Fatalf("%sbecomes\n%s", describe(batch), describe(again))
			}
		}
	})
}

func BenchmarkRead(b *testing.B) {
	for _, rows := range []int{100_000, 1_000_000} {
		var text strings.Builder
		text.WriteString("identity,default,min,max,ccbs,ic\n")
		for _, ssi := range rand.New(rand.NewPCG(1, 0)).Perm(rows) {
			fmt.Fprintf(&text, "262-1001-%d,low,none,medium,yes,no\n", ssi)
		}
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			for b.Loop() {
				if _, err := fleet.Read(strings.NewReader(text.String()), home); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
