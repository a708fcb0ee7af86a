package scenario

import (
	"encoding/xml"
	"errors"
	"io"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// Result is what became of one scenario.
type Result struct {
	*Scenario
	Took time.Duration
	// Err is that of Run, or why it could not begin.
	Err error
	// Skipped says why the scenario was not run.
	Skipped string
}

type junitSuite struct {
	Name      string      `xml:"name,attr"`
	Tests     int         `xml:"tests,attr"`
	Failures  int         `xml:"failures,attr"`
	Errors    int         `xml:"errors,attr"`
	Skipped   int         `xml:"skipped,attr"`
	Time      string      `xml:"time,attr"`
	Timestamp string      `xml:"timestamp,attr"`
	Cases     []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	File    string        `xml:"file,attr"`
	Time    string        `xml:"time,attr"`
	Failure *junitOutcome `xml:"failure"`
	Error   *junitOutcome `xml:"error"`
	Skipped *junitOutcome `xml:"skipped"`
}

type junitOutcome struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// WriteJUnit writes results as one suite. A [Failure] is a failure, and any other error an error.
func WriteJUnit(to io.Writer, started time.Time, results []Result) error {
	suite := junitSuite{Name: "isigw scenario", Tests: len(results), Timestamp: started.UTC().Format("2006-01-02T15:04:05")}
	var total time.Duration
	for _, r := range results {
		file := filepath.ToSlash(r.File)
		class := strings.Trim(strings.ReplaceAll(strings.TrimSuffix(file, filepath.Ext(file)), "/", "."), ".")
		c := junitCase{Name: r.Name, Class: class, File: file, Time: seconds(r.Took)}
		switch failure, failed := errors.AsType[*Failure](r.Err); {
		case failed:
			c.Failure, suite.Failures = &junitOutcome{failure.Problem, failure.Error()}, suite.Failures+1
		case r.Err != nil:
			c.Error, suite.Errors = &junitOutcome{Message: r.Err.Error()}, suite.Errors+1
		case r.Skipped != "":
			c.Skipped, suite.Skipped = &junitOutcome{Message: r.Skipped}, suite.Skipped+1
		}
		suite.Cases, total = append(suite.Cases, c), total+r.Took
	}
	suite.Time = seconds(total)
	text, err := xml.MarshalIndent(struct {
		XMLName xml.Name   `xml:"testsuites"`
		Suite   junitSuite `xml:"testsuite"`
	}{Suite: suite}, "", "  ")
	if err == nil {
		_, err = io.WriteString(to, xml.Header+string(text)+"\n")
	}
	return err
}

func seconds(d time.Duration) string { return strconv.FormatFloat(d.Seconds(), 'f', 3, 64) }
