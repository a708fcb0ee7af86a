package ladder

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/isi"
)

// Query is a filter as people write it. An empty field lets everything through.
type Query struct {
	User    string // MCC-MNC-SSI, or digits: an SSI in any network, or a PISN number
	Call    string // a call reference, on Link if that is given, or a handle of the home interface
	Link    string // a link's name, its peer's, or an address at either end
	Service string // crt, ccbs, ic, an SS type's number, or an entity such as isigc
	// Since and Until are a time of day, a date, or both. Until includes its last
	// digit: "14:02" is up to 14:03. Without a zone they are local.
	Since, Until string
}

// Filter is a checked Query. The zero value lets everything through.
type Filter struct {
	query        Query
	user         isi.Opt[isi.Address]
	since, until moment
}

// Filter checks the query. The error starts with the name of the field, in lower case.
func (q Query) Filter() (*Filter, error) {
	f := &Filter{query: q}
	if a, err := isi.ParseAddress(q.User); err == nil && a.Type != isi.AddressShort {
		f.user = isi.Some(a)
	} else if strings.Trim(q.User, "0123456789*#+") != "" {
		_, err = isi.ParseITSI(q.User)
		return nil, fmt.Errorf("user: %w", err)
	}
	f.query.Call = strings.TrimSuffix(q.Call, "'")
	var entity isi.Entity
	if service := strings.ToLower(q.Service); service != "" {
		if ss, err := anfisiss.ParseSSType(service); err == nil {
			f.query.Service = ss.String()
		} else if entity.UnmarshalText([]byte(service)) == nil && entity > isi.EntityISISS && entity <= isi.EntityISISD {
			f.query.Service = entity.String()
		} else {
			return nil, fmt.Errorf("service: %.40q is none of crt, ccbs, ic, isiic, isigc, isimm, isisd, nor an SS type from 0 to 63", q.Service)
		}
	}
	var err error
	if f.since, err = parseMoment(q.Since, false); err != nil {
		return nil, fmt.Errorf("since: %w", err)
	}
	if f.until, err = parseMoment(q.Until, true); err != nil {
		return nil, fmt.Errorf("until: %w", err)
	}
	return f, nil
}

// ChoosesSubjects reports whether the filter has a user or a call, for which
// messages must go through a [Tracker].
func (f *Filter) ChoosesSubjects() bool { return f.query.User != "" || f.query.Call != "" }

// Subject applies the user and the call to what is known of a subject so far.
func (f *Filter) Subject(s *Subject) bool {
	q := &f.query
	isUser := func(a isi.Address) bool { return f.user.Set && sameUser(a, f.user.Value) }
	isCall := func(n name) bool {
		return n.text == q.Call && (q.Link == "" || n.link == "" || isLink(n.link, q.Link) || n.peer == q.Link)
	}
	return (q.User == "" || slices.ContainsFunc(s.users, isUser) || slices.Contains(s.numbers, q.User)) &&
		(q.Call == "" || slices.ContainsFunc(s.names, isCall))
}

// Message applies the link, the service and the times.
func (f *Filter) Message(m *dissect.Message) bool {
	q := &f.query
	return (q.Link == "" || m.Peer == q.Link || isLink(m.Link, q.Link)) &&
		f.inTime(m.Time) &&
		(q.Service == "" || slices.Contains(m.Services(), q.Service))
}

// isLink also knows the name that a link has in another's capture: its two addresses.
func isLink(link, wanted string) bool {
	first, second, _ := strings.Cut(link, "-")
	return link == wanted || slices.ContainsFunc([]string{first, second}, func(end string) bool {
		address, err := netip.ParseAddrPort(end)
		return err == nil && (end == wanted || address.Addr().String() == wanted)
	})
}

// moment is an instant, or a time of day on any day, or neither.
type moment struct {
	instant time.Time
	clock   isi.Opt[time.Duration]
}

// parseMoment returns the start of the span that text names, or else its end.
func parseMoment(text string, end bool) (moment, error) {
	if text == "" {
		return moment{}, nil
	}
	for _, form := range []struct {
		layout string
		span   time.Duration
	}{
		{"15:04", time.Minute}, {"15:04:05", time.Second}, {time.DateOnly, 0},
		{"2006-01-02 15:04", time.Minute}, {"2006-01-02 15:04Z07:00", time.Minute},
		{time.DateTime, time.Second}, {time.DateTime + "Z07:00", time.Second},
	} {
		t, err := time.ParseInLocation(form.layout, strings.Replace(text, "T", " ", 1), time.Local)
		if err != nil {
			continue
		}
		span := form.span
		if _, fraction, ok := strings.Cut(text, "."); ok {
			for range len(fraction) - len(strings.TrimLeft(fraction, "0123456789")) {
				span = max(span/10, 1)
			}
		}
		switch {
		case !end:
			span = 0
		case span == 0:
			t = t.AddDate(0, 0, 1)
		}
		if strings.HasPrefix(form.layout, "15") {
			return moment{clock: isi.Some(clockOf(t) + span)}, nil
		}
		return moment{instant: t.Add(span)}, nil
	}
	return moment{}, fmt.Errorf("%.40q is not a time such as 14:02, 14:02:30, 2026-03-01 or 2026-03-01T14:02:30Z", text)
}

func clockOf(t time.Time) time.Duration {
	h, m, s := t.Local().Clock()
	return time.Duration(h*3600+m*60+s)*time.Second + time.Duration(t.Nanosecond())
}

func (f *Filter) inTime(t time.Time) bool {
	since, until := f.since, f.until
	if !since.instant.IsZero() && t.Before(since.instant) || !until.instant.IsZero() && !t.Before(until.instant) {
		return false
	}
	if !since.clock.Set && !until.clock.Set {
		return true
	}
	after, before := clockOf(t) >= since.clock.Value, !until.clock.Set || clockOf(t) < until.clock.Value
	if until.clock.Set && until.clock.Value <= since.clock.Value { // over midnight
		return after || before
	}
	return after && before
}
