// Package metrics shows a gateway to Prometheus. Decisions are counted as they are made;
// all else is read from the gateway when it is scraped, and costs the message path nothing.
package metrics

import (
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/isigw/isigw/ssbridge"
)

const prefix = "isigw_"

// maxSeries bounds the series of one counter. Past it the label that a peer can vary reads "other".
const maxSeries = 512

// Metrics is an observer of one engine at a time.
type Metrics struct {
	handler http.Handler
	latency prometheus.Histogram

	ended, causes, refused, cleared, preempted, services, protocol, rose *counter
}

// New returns the metrics of a gateway.
func New(version string, read func() Reading) *Metrics {
	registry := prometheus.NewRegistry()
	count := func(name, help string, labels ...string) *counter {
		c := &counter{vec: prometheus.NewCounterVec(prometheus.CounterOpts{Name: prefix + name, Help: help}, labels), size: len(labels), series: map[labelValues]prometheus.Counter{}}
		registry.MustRegister(c.vec)
		return c
	}
	m := &Metrics{
		ended:     count("calls_ended_total", "Calls that have ended, by their last CRV.", "kind", "answered", "crv"),
		causes:    count("call_causes_total", "Calls that have ended, by who cleared them and why.", "cleared_by", "cause"),
		refused:   count("calls_refused_total", "Set-ups that the gateway has refused.", "cause"),
		cleared:   count("calls_cleared_total", "Calls and connections that the gateway has cleared itself.", "cause"),
		preempted: count("preemptions_total", "Calls that were pre-empted, by their CRV.", "link", "crv"),
		services:  count("service_events_total", "What the supplementary services have done, refused and cancelled.", "service", "kind", "code"),
		protocol:  count("protocol_errors_total", "Messages of a peer that could not be used.", "link", "code"),
		rose:      count("rose_errors_total", "ROSE errors and Rejects.", "link", "direction", "code"),
		latency: prometheus.NewHistogram(prometheus.HistogramOpts{
			Name:    prefix + "message_latency_seconds",
			Help:    "From a message's arrival until all that it caused is queued, for a sample of the messages.",
			Buckets: prometheus.ExponentialBuckets(1e-6, 4, 11),
		}),
	}
	build := prometheus.NewGauge(prometheus.GaugeOpts{Name: prefix + "build_info", Help: "The program's version.", ConstLabels: prometheus.Labels{"version": version}})
	build.Set(1)
	registry.MustRegister(m.latency, build, scraper(read), collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	m.handler = promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: 4})
	return m
}

// Handler serves the metrics.
func (m *Metrics) Handler() http.Handler { return m.handler }

// Latency takes one sample.
func (m *Metrics) Latency(d time.Duration) { m.latency.Observe(d.Seconds()) }

// Ended counts a call.
func (m *Metrics) Ended(c *ssbridge.CallInfo) {
	m.ended.add(labelValues{c.Kind.String(), strconv.FormatBool(!c.Answered.IsZero()), c.CRV.String()})
	m.causes.add(labelValues{c.ClearedBy, c.Cause})
}

// Noted counts a decision.
func (m *Metrics) Noted(n *ssbridge.Note) {
	switch {
	case n.Kind == ssbridge.NoteTransition:
	case n.Service != "":
		m.services.add(labelValues{n.Service, n.Kind.String(), n.Code})
	case n.Kind == ssbridge.NoteRefused:
		m.refused.add(labelValues{n.Code})
	case n.Kind == ssbridge.NoteCleared:
		m.cleared.add(labelValues{n.Code})
	case n.Kind == ssbridge.NotePreempted:
		m.preempted.add(labelValues{n.Link, n.Code})
	case n.Kind == ssbridge.NoteProtocol:
		m.protocol.add(labelValues{n.Link, n.Code})
	case n.Kind == ssbridge.NoteROSEError:
		m.rose.add(labelValues{n.Link, "received", n.Code})
	case n.Kind == ssbridge.NoteROSEAnswer:
		m.rose.add(labelValues{n.Link, "sent", n.Code})
	}
}

type labelValues [3]string

// counter remembers its series, so that counting neither allocates nor locks.
// The engine's lock guards it.
type counter struct {
	vec    *prometheus.CounterVec
	size   int
	series map[labelValues]prometheus.Counter
}

func (c *counter) add(values labelValues) {
	series := c.series[values]
	if series == nil && len(c.series) >= maxSeries {
		values[c.size-1] = "other"
		series = c.series[values]
	}
	if series == nil {
		series = c.create(values)
	}
	series.Inc()
}

func (c *counter) create(values labelValues) prometheus.Counter {
	labels := make([]string, c.size)
	for i := range labels {
		labels[i] = strings.ToValidUTF8(values[i], "?") // the library would panic
	}
	c.series[values] = c.vec.WithLabelValues(labels...)
	return c.series[values]
}
