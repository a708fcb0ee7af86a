package conf

import (
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ccbs"
	"github.com/isigw/isigw/ssbridge/ic"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// DefaultAPI is where the API listens, and so where its clients look, unless told otherwise.
const DefaultAPI = "127.0.0.1:7392"

// Payload protocol identifiers of SCTP.
const (
	ppidIUA  = 1
	ppidQ931 = 13
)

const defaultLease = 6 * time.Second

func defaults() *Config {
	c := &Config{
		Node: Node{State: "state", Drain: 10 * time.Second, MaxTransit: ssbridge.DefaultMaxTransit},
		API:  API{Listen: DefaultAPI},
		Subscribers: subscribers.Config{Visitors: subscribers.Visitors{
			MaxCRV: isi.Some(anfisiss.CRVTotal), PerPeer: subscribers.DefaultVisitorsPerPeer,
		}},
		Preemption: ssbridge.DefaultPreemption(),
		CCBS:       CCBS{MaxRequests: ccbs.DefaultMaxRequests},
		IC:         ic.Config{MaxIncluded: ic.DefaultMaxIncluded},
		Home:       Home{MaxCalls: ssbridge.DefaultMaxHomeCalls},
		Log:        Log{Level: LevelInfo, Format: FormatAuto},
		Capture:    Capture{Ring: 16 << 20, FileSize: 64 << 20, FileCount: 10},
		Metrics:    true,
	}
	ssbridge.FillTimers(&c.Timers.Call, ssbridge.CallTimerTable())
	ssbridge.FillTimers(&c.Timers.CCBS, ccbs.TimerTable())
	return c
}

// defaultLink has the defaults that depend on no other key.
func defaultLink() Link {
	return Link{
		LinkConfig: ssbridge.LinkConfig{
			MaxCRV:       isi.Some(anfisiss.CRVTotal),
			MaxPriority:  isi.Some(isi.PriorityEmergency),
			Protection:   isi.Some(pisn.DefaultProtectionMap),
			Interruption: isi.Some(pisn.DefaultInterruptionMap),
			Limits: ssbridge.Limits{
				SetupRate:   ssbridge.DefaultSetupRate,
				Calls:       ssbridge.DefaultCalls,
				Connections: ssbridge.DefaultConnections,
			},
		},
		PPID:           ppidQ931,
		Heartbeat:      time.Second,
		Misses:         4,
		ConnectTimeout: 3 * time.Second,
		BackoffMin:     100 * time.Millisecond,
		BackoffMax:     3 * time.Second,
		CloseTimeout:   2 * time.Second,
		QueueBytes:     4 << 20,
	}
}
