package conf

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ccbs"
)

func (r *reader) readConfig(v value) {
	c := r.config
	v.mapping(
		field{"node", r.readNode},
		field{"api", r.readAPI},
		field{"links", r.readLinks},
		field{"numbering", r.readNumbering},
		field{"subscribers", r.readSubscribers},
		field{"generally_available", r.readGeneral},
		field{"authorized_users", r.readAuthorized},
		field{"visitors", r.readVisitors},
		field{"preemption", section(
			field{"beats", r.readBeats},
			field{"warning", one(&c.Preemption.Warning, duration(0, time.Minute))},
		)},
		field{"timers", r.readTimers},
		field{"crt", section(
			field{"forbid_change", one(&c.CRT.ForbidChange, boolean)},
			field{"on_request", one(&c.CRT.OnRequest, boolean)},
		)},
		field{"ccbs", section(
			field{"max_requests", one(&c.CCBS.MaxRequests, number(1, 100_000_000))},
		)},
		field{"ic", section(
			field{"enabled", one(&c.IC.Disabled, negated)},
			field{"max_included", one(&c.IC.MaxIncluded, number(1, 64))},
		)},
		field{"home", section(
			field{"services", several(&c.Home.Services, homeServiceForm)},
			field{"short_data", one(&c.Home.ShortData, boolean)},
			field{"max_calls", one(&c.Home.MaxCalls, number(1, 10_000_000))},
		)},
		field{"log", section(
			field{"level", one(&c.Log.Level, oneOf(LevelTrace, LevelDebug, LevelInfo, LevelWarn, LevelError))},
			field{"format", one(&c.Log.Format, oneOf(FormatAuto, FormatText, FormatJSON))},
		)},
		field{"capture", r.readCapture},
		field{"records", section(field{"file", one(&c.Records.File, r.path())})},
		field{"metrics", one(&c.Metrics, boolean)},
		field{"redundancy", r.readRedundancy},
	)
	v.need("node", "a section with mni and number; `isigw init` writes a file to start from")
	if c.Redundancy != nil && c.Redundancy.Prefix == "" {
		c.Redundancy.Prefix = "/isigw/" + c.Node.MNI.String()
	}
	r.checkLinks()
	r.checkListeners()
	r.checkNumbering()
	r.checkSubscribers()
}

func (r *reader) readNode(v value) {
	n := &r.config.Node
	v.mapping(
		field{"mni", one(&n.MNI, mniForm)},
		field{"number", one(&n.Number, pisnNumberForm)},
		field{"state", one(&n.State, r.path())},
		field{"drain", one(&n.Drain, duration(0, time.Hour))},
		field{"max_transit", one(&n.MaxTransit, number[uint8](1, pisn.MaxTransitCount-1))},
	)
	v.need("mni", "the home SwMI as "+mniForm.want)
	v.need("number", "the home SwMI's PISN number, such as 2621")
}

// byPriority has a field for each of the four pre-emptive priorities.
func byPriority[T any](dst *[4]T, f form[T]) []field {
	fields := make([]field, len(dst))
	for i := range dst {
		fields[i] = field{strconv.Itoa(int(isi.PriorityPreemptive) + i), one(&dst[i], f)}
	}
	return fields
}

func (r *reader) readBeats(v value) {
	if v.kind == kindMapping && len(v.children) == 0 {
		v.failf(v.key, "an empty table would keep the defaults: to forbid pre-emption, give each of 12 to 15 the value nothing")
	}
	v.mapping(byPriority(&r.config.Preemption.Beats, optional(crvForm).or("nothing", isi.Opt[anfisiss.CRV]{}))...)
}

// readTimers tells a timer that stands directly under timers where it belongs.
func (r *reader) readTimers(v value) {
	t := &r.config.Timers
	groups := map[string]string{}
	fields := []field{
		timerGroup("call", &t.Call, ssbridge.CallTimerTable(), groups),
		timerGroup("ccbs", &t.CCBS, ccbs.TimerTable(), groups),
	}
	rest := *v.node
	rest.children = slices.DeleteFunc(slices.Clone(rest.children), func(c child) bool {
		group, stray := groups[c.name]
		if stray {
			r.report(Mistake{r.config.File, c.line, v.at(c.name), fmt.Sprintf("belongs one level down: want timers: {%s: {%s: ...}}", group, c.name)})
		}
		return stray
	})
	value{r, &rest, v.key}.mapping(fields...)
}

// timerGroup makes the field of a table, and notes its name in groups for each of its timers.
func timerGroup[T any](name string, dst *T, table []ssbridge.TimerSpec[T], groups map[string]string) field {
	fields := make([]field, len(table))
	for i, spec := range table {
		fields[i] = field{spec.Name, one(spec.Field(dst), duration(spec.Min, spec.Max))}
		groups[spec.Name] = name
	}
	return field{name, section(fields...)}
}

var homeServiceForm = form[anfisiss.SSType]{
	"an SS type from 0 to 63, other than those of crt, ccbs and ic, which the gateway runs",
	func(text string) (anfisiss.SSType, bool) {
		s, ok := serviceForm.parse(text)
		return s, ok && s != anfisiss.CRT && s != anfisiss.CCBS && s != anfisiss.IC
	},
}

func (r *reader) readCapture(v value) {
	c := &r.config.Capture
	v.mapping(
		field{"ring", one(&c.Ring, size(64*kib, gib).or("off", 0))},
		field{"folder", one(&c.Folder, r.path())},
		field{"file_size", one(&c.FileSize, size[int64](kib, 64*gib))},
		field{"file_count", one(&c.FileCount, number(1, 100_000))},
	)
	if c.Ring == 0 {
		v.forbid("the files are written from the ring, which is off: give capture.ring a size", "folder")
	}
	if v.has("file_size") || v.has("file_count") {
		v.need("folder", "the folder of the files whose size or count is given")
	}
}

// withoutPassword keeps user:password@host from every later error and log line.
func withoutPassword(want string) form[string] {
	return form[string]{want, func(text string) (string, bool) {
		if scheme, rest, found := strings.Cut(text, "://"); found {
			text = strings.ToLower(scheme) + "://" + rest
		}
		return text, !strings.ContainsAny(text, "@ \t")
	}}
}

func (r *reader) readRedundancy(v value) {
	d := &Redundancy{Lease: defaultLease, Name: "isigw"}
	if host, err := os.Hostname(); err == nil {
		d.Name = host
	}
	r.config.Redundancy = d
	v.mapping(
		field{"endpoints", several(&d.Endpoints, withoutPassword("host:port, http://host:port or https://host:port, without user or password"))},
		field{"prefix", one(&d.Prefix, anyText("the prefix of the pair's keys, such as /isigw/north"))},
		field{"name", one(&d.Name, nameForm)},
		field{"lease", one(&d.Lease, duration(3*time.Second, 5*time.Minute))},
		field{"username", one(&d.Username, anyText("a user of etcd"))},
		field{"password_file", one(&d.Password.file, r.path())},
		field{"tls", func(v value) { v.readTLS(&d.TLS, "ca") }},
	)
	if key := v.at("endpoints"); len(d.Endpoints) == 0 && r.sound(key) {
		r.failf(key, "names no member: want those of the etcd cluster, or no redundancy section for the embedded store")
	}
	if v.has("username") {
		v.need("password_file", "the file with the password of username")
	}
	if v.has("password_file") {
		v.need("username", "the user whose password is in password_file")
	}
}

func (v value) readTLS(t *TLS, caKey string, more ...field) {
	v.mapping(append([]field{
		{"cert", one(&t.Cert, v.path())},
		{"key", one(&t.Key, v.path())},
		{caKey, one(&t.CA, v.path())},
	}, more...)...)
	if v.has("cert") {
		v.need("key", "the PEM file with the certificate's private key")
	}
	if v.has("key") {
		v.need("cert", "the PEM file with the key's certificate")
	}
}
