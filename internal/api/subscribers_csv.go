package api

import (
	"cmp"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/fleet"
	"github.com/isigw/isigw/internal/fleet/change"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge/standard"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// Import is a CSV file, or one batch of a large one.
type Import struct {
	CSV    string `json:"csv"`
	DryRun bool   `json:"dry_run,omitempty"`
}

// Imported says what an import has done, or would do.
type Imported struct {
	Identities int      `json:"identities"`
	Changed    int      `json:"changed"`
	Ignored    []string `json:"ignored_columns,omitempty"`
	// Changes are given for a dry run.
	Changes []Difference `json:"changes,omitempty"`
}

// Difference is one identity's services, in words, before and after an import.
type Difference struct {
	Identity isi.ITSI `json:"identity"`
	Before   string   `json:"before"`
	After    string   `json:"after"`
}

func init() {
	register(&route{
		method: http.MethodGet, path: "/v1/subscribers/export", name: "exportSubscribers", right: conf.RightRead,
		summary: "The stored entries as CSV; with all, what everybody is served with",
		params:  []param{allParam, {"separator", "string", "comma, semicolon or tab"}},
		handler: streams("text/csv; charset=utf-8", nil, exportSubscribers),
	}, &route{
		method: http.MethodPost, path: "/v1/subscribers/import", name: "importSubscribers", right: conf.RightManage,
		summary: "Import CSV. If a row is bad, nothing is imported",
		body:    reflect.TypeFor[Import](),
		handler: whenActive(importSubscribers),
	})
}

func exportSubscribers(r *request, to *stream) error {
	all := r.flag("all")
	separator := map[string]rune{"": ',', "comma": ',', "semicolon": ';', "tab": '\t'}[r.choice("separator", "comma", "semicolon", "tab")]
	e, err := r.server.Gateway.Engine()
	if err = cmp.Or(r.invalid, err); err != nil {
		return err
	}
	w := fleet.NewWriter(to, separator)
	var batch []subscribers.Change
	for next, more := isi.ITSI(0), true; more; more = next != 0 {
		batch = batch[:0]
		next, err = visitSome(e, next, all, fleet.BatchSize, func(core *standard.Gateway, identity isi.ITSI) {
			entry := core.Subscribers.Entry(identity)
			if all {
				entry = core.Subscribers.Profile(identity).Entry()
			}
			batch = append(batch, subscribers.Change{Identity: identity, Entry: entry})
		})
		if err != nil {
			return err
		}
		for _, c := range batch {
			w.Write(c.Identity, c.Entry)
		}
		if err := cmp.Or(w.Flush(), r.Context().Err()); err != nil {
			return err
		}
	}
	return nil
}

func importSubscribers(r *request, e *engine.Engine) (done Imported, err error) {
	body, err := readBody[Import](r)
	var home isi.MNI
	if err = cmp.Or(err, e.View(func(core *standard.Gateway) { home = core.MNI() })); err != nil {
		return done, err
	}
	file, err := fleet.Read(strings.NewReader(body.CSV), home)
	if err != nil {
		return done, failf(http.StatusUnprocessableEntity, "%v", err)
	}
	done.Identities, done.Ignored = file.Identities, file.Ignored
	for batch := range file.Batches() {
		if body.DryRun {
			err = done.preview(e, batch)
		} else {
			imported := change.Change{Identity: batch[0].Identity, Order: change.Import(len(batch))}
			err = e.Change(r.Context(), engine.Event{Kind: engine.EventSubscribers, Change: imported}, func(core *standard.Gateway) error {
				changed, err := core.Subscribers.Apply(batch)
				done.Changed += changed
				return err
			})
		}
		if err != nil {
			break
		}
	}
	return done, withStatus(err)
}

// preview finds the differences under the core's lock, and words them outside it.
func (done *Imported) preview(e *engine.Engine, batch []subscribers.Change) error {
	type difference struct {
		identity      isi.ITSI
		before, after subscribers.Profile
	}
	found := make([]difference, 0, len(batch))
	err := e.View(func(core *standard.Gateway) {
		for _, c := range batch {
			if after, alters := core.Subscribers.Preview(c); alters {
				found = append(found, difference{c.Identity, core.Subscribers.Profile(c.Identity), after})
			}
		}
	})
	words := func(p subscribers.Profile) string {
		return [...]string{"user: ", "group: "}[isi.Bit(p.Group)] + p.String()
	}
	done.Changes, done.Changed = slices.Grow(done.Changes, len(found)), done.Changed+len(found)
	for _, d := range found {
		done.Changes = append(done.Changes, Difference{d.identity, words(d.before), words(d.after)})
	}
	return err
}
