package metrics

import (
	"maps"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/isi"
)

// Reading is a gateway at the moment of a scrape.
type Reading struct {
	// Engine is nil on a standby.
	Engine                     *engine.Status
	Capture                    capture.Stats
	LogDropped, RecordsDropped uint64
}

type scraper func() Reading

// Describe says nothing, since links come and go.
func (scraper) Describe(chan<- *prometheus.Desc) {}

func (read scraper) Collect(to chan<- prometheus.Metric) {
	r, s := read(), samples{to: to}
	s.gauge("active", "1 while this node owns the store and runs the links.", bit(r.Engine != nil))
	s.counter("capture_records_total", "Messages and events recorded.", r.Capture.Recorded)
	s.gauge("capture_ring_bytes", "Octets of the capture ring in use.", int(r.Capture.HeldBytes))
	for where, count := range map[string]uint64{"too-large": r.Capture.TooLarge, "reader": r.Capture.Missed, "file": r.Capture.FileDropped} {
		s.with("where", where).counter("capture_dropped_total", "Records that the ring, a reader or the files did not get.", count)
	}
	s.counter("log_dropped_total", "Log lines that were not read fast enough.", r.LogDropped)
	s.counter("call_records_dropped_total", "Call records that did not reach their file.", r.RecordsDropped)
	if r.Engine != nil {
		s.engine(r.Engine)
	}
}

func (s samples) engine(e *engine.Status) {
	s.gauge("draining", "1 while the gateway waits for its calls to end.", bit(e.Draining))
	s.gauge("calls", "Standing calls.", e.Census.Calls)
	s.gauge("timers", "Running timers.", e.Census.Timers)
	for queue, count := range map[string]int{"A": e.CCBS.QueueA, "B": e.CCBS.QueueB} {
		s.with("queue", queue).gauge("ccbs_requests", "Standing CCBS requests.", count)
	}
	s.gauge("ccbs_retained_calls", "Failed calls that are remembered for a CCBS request.", e.CCBS.Retained)

	s.gauge("store_failing", "1 while the store cannot be written.", bit(e.Store.Failure != ""))
	s.gauge("store_backlog_records", "Records that are not yet durable.", e.Store.Backlog)
	s.gauge("store_waiting_replies", "Replies that wait for the store.", e.Census.Waiting)
	s.counter("store_commits_total", "Commits to the store.", e.Store.Commits)

	s.gauge("home_attached", "1 while the home SwMI is attached.", bit(e.Home.Attached))
	s.gauge("home_congested", "1 while the home SwMI's queue is filling up.", bit(e.Home.Congested))
	s.gauge("home_queue_bytes", "Octets that wait for the home SwMI.", e.Home.QueuedBytes)
	s.counter("home_attachments_total", "Times that the home SwMI has attached.", e.Home.Attachments)
	s.counter("home_errors_total", "Messages of the home SwMI that could not be used.", e.Home.Errors)
	s.both("home_messages_total", "Messages on the home interface.", e.Home.MessagesSent, e.Home.MessagesReceived)

	for i := range e.Links {
		s.with("link", e.Links[i].Name).link(&e.Links[i])
	}
}

func (s samples) link(l *engine.Link) {
	s.gauge("link_up", "1 while the link is up.", bit(l.State == link.StateUp))
	s.gauge("link_blocked", "1 while the operator blocks the link.", bit(l.Blocked))
	s.gauge("link_congested", "1 while the link's queue is filling up.", bit(l.Congested))
	s.gauge("link_queue_bytes", "Octets that wait to be sent.", l.QueuedBytes)
	s.gauge("link_circuits", "The link's circuits; 0 for no limit.", l.Circuits)
	s.gauge("link_circuits_in_use", "Circuits in use.", l.InUse)
	s.gauge("link_connections", "Call-independent connections.", l.Connections)
	for crv, count := range l.ByCRV {
		s.with("crv", crv.String()).gauge("link_calls", "Calls that hold a circuit, by their CRV.", count)
	}
	s.counter("link_ups_total", "Times that the link has come up.", l.Ups)
	s.counter("link_failures_total", "Associations that were lost or could not be made.", l.Failures)
	s.counter("link_refused_peers_total", "Peers that were turned away.", l.Refused)
	s.both("link_messages_total", "Messages on the link.", l.MessagesSent, l.MessagesReceived)
	s.both("link_bytes_total", "Octets of messages on the link.", l.BytesSent, l.BytesReceived)
}

// samples sends values under a set of labels.
type samples struct {
	to     chan<- prometheus.Metric
	labels prometheus.Labels
}

func (s samples) with(label, value string) samples {
	labels := prometheus.Labels{label: value}
	maps.Copy(labels, s.labels)
	return samples{s.to, labels}
}

func (s samples) send(name, help string, kind prometheus.ValueType, value float64) {
	desc := prometheus.NewDesc(prefix+name, help, nil, s.labels)
	metric, err := prometheus.NewConstMetric(desc, kind, value)
	if err != nil {
		metric = prometheus.NewInvalidMetric(desc, err)
	}
	s.to <- metric
}

func (s samples) gauge(name, help string, value int) {
	s.send(name, help, prometheus.GaugeValue, float64(value))
}

func (s samples) counter(name, help string, value uint64) {
	s.send(name, help, prometheus.CounterValue, float64(value))
}

func (s samples) both(name, help string, sent, received uint64) {
	s.with("direction", "sent").counter(name, help, sent)
	s.with("direction", "received").counter(name, help, received)
}

func bit(set bool) int { return int(isi.Bit(set)) }
