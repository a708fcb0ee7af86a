// Package conf reads a gateway's configuration file into plain, checked settings.
//
// [Load] and [Parse] fill in every default, make every path absolute and report all
// mistakes at once, as [Mistakes]. They open none of the files that the configuration
// names, and leave the syntax of a link's URL to the package that dials it: such
// further checks locate what they find with [Config.Mistake].
package conf

import (
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ccbs"
	"github.com/isigw/isigw/ssbridge/crt"
	"github.com/isigw/isigw/ssbridge/ic"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// Config is one configuration. Its sections hold nothing of the file's layout, so
// reflect.DeepEqual tells whether one of them, or a link, has changed.
type Config struct {
	// File is the name that was given to Load or Parse.
	File string

	Node        Node
	API         API
	Links       []Link
	Numbering   []pisn.NumberRange
	Subscribers subscribers.Config
	Preemption  ssbridge.Preemption
	Timers      Timers
	CRT         crt.Config
	CCBS        CCBS
	IC          ic.Config
	Home        Home
	Log         Log
	Capture     Capture
	Records     Records
	Metrics     bool
	// Redundancy is nil where the embedded store is used.
	Redundancy *Redundancy

	lines map[string]int // of each key that the file has
}

// Node is the gateway itself.
type Node struct {
	MNI    isi.MNI
	Number string
	State  string // folder of the embedded store
	// Drain is how long calls may go on once the gateway is told to stop.
	Drain      time.Duration
	MaxTransit uint8
}

// Timers are the protocols' timers.
type Timers struct {
	Call ssbridge.CallTimers
	CCBS ccbs.Timers
}

// CCBS bounds Call Completion to Busy Subscriber.
type CCBS struct {
	MaxRequests int
}

// Home says what the home SwMI does for itself.
type Home struct {
	Services  []anfisiss.SSType
	ShortData bool
	MaxCalls  int
}

// Log says what is logged, and how.
type Log struct {
	Level  LogLevel
	Format LogFormat
}

// LogLevel is the least level that is logged, by zerolog's name for it.
type LogLevel string

// The levels.
const (
	LevelTrace LogLevel = "trace"
	LevelDebug LogLevel = "debug"
	LevelInfo  LogLevel = "info"
	LevelWarn  LogLevel = "warn"
	LevelError LogLevel = "error"
)

// LogFormat is the form of a log line.
type LogFormat string

// The formats.
const (
	FormatAuto LogFormat = "auto" // text on a terminal, JSON otherwise
	FormatText LogFormat = "text"
	FormatJSON LogFormat = "json"
)

// Capture says where the messages of all links are recorded.
type Capture struct {
	Ring      int    // octets in memory; zero turns capture off
	Folder    string // of the rotating files; empty for none
	FileSize  int64
	FileCount int
}

// Records says where the record of each call goes.
type Records struct {
	File string // appended to, as JSON lines; empty for none
}

// Redundancy makes the gateway one of a pair that keeps its records in etcd.
type Redundancy struct {
	Endpoints []string
	Prefix    string
	Name      string
	Lease     time.Duration
	Username  string
	Password  Secret // zero without a Username
	TLS       TLS
}

// TLS names PEM files. It is zero where TLS is not configured.
type TLS struct {
	Cert, Key string
	CA        string // the authorities that vouch for the other end
}
