package conf

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

func (r *reader) readNumbering(v value) {
	v.each(func(v value) {
		var n pisn.NumberRange
		v.identities(&n.First, &n.Last,
			field{"number", one(&n.Number, planNumberForm)},
			field{"link", one(&n.Link, nameForm)},
		)
		v.need("number", "the number that stands for first")
		r.config.Numbering = append(r.config.Numbering, n)
	})
}

// identities reads a mapping that has first and, unless it is the same, last.
func (v value) identities(first, last *isi.ITSI, more ...field) {
	v.mapping(append([]field{{"first", one(first, identityForm)}, {"last", one(last, identityForm)}}, more...)...)
	v.need("first", identityForm.want)
	switch {
	case !v.has("last"):
		*last = *first
	case v.sound(v.at("first"), v.at("last")) && (*last < *first || last.MNI() != first.MNI()):
		v.failf(v.at("last"), "is %v: want an identity of %v that is not below first, %v", *last, first.MNI(), *first)
	}
}

// planEntry is a range of the plan under its key.
type planEntry struct {
	pisn.NumberRange
	key string
}

// checkNumbering leaves only sound ranges in the configuration, so that Core works for further checks.
func (r *reader) checkNumbering() {
	var entries []planEntry
	for i, n := range r.config.Numbering {
		e := planEntry{n, fmt.Sprintf("numbering[%d]", i)}
		r.resolveLink(&e)
		if r.sound(e.key+".first", e.key+".last", e.key+".number") {
			entries = append(entries, e)
		}
	}
	for !r.unreported {
		r.config.Numbering = nil
		for _, e := range entries {
			r.config.Numbering = append(r.config.Numbering, e.NumberRange)
		}
		_, err := pisn.NewNumbering(r.config.Numbering)
		bad, failed := errors.AsType[*pisn.RangeError](err)
		if !failed {
			r.checkGateways(entries)
			return
		}
		r.failf(entries[bad.Index].key, "%s", r.explain(bad, entries))
		entries = slices.Delete(entries, bad.Index, bad.Index+1)
	}
	r.config.Numbering = nil
}

var otherRange = regexp.MustCompile(`range (\d+)`)

// explain names the other range of a clash by its place in the file.
func (r *reader) explain(bad *pisn.RangeError, entries []planEntry) string {
	found := otherRange.FindStringSubmatch(bad.Reason)
	if found == nil {
		return bad.Reason + ": start lower, or with a longer number"
	}
	n, _ := strconv.Atoi(found[1])
	return strings.Replace(bad.Reason, found[0], r.place(entries[n-1].key), 1) + ": want ranges that do not overlap"
}

// resolveLink gives the entry its link's name as the link spells it.
func (r *reader) resolveLink(e *planEntry) {
	if e.Link == "" || r.unreported {
		return
	}
	var names []string
	for i := range r.config.Links {
		switch l := &r.config.Links[i]; {
		case !r.sound(linkKey(i, "name"), linkKey(i, "protocol")):
			return
		case strings.EqualFold(l.Name, e.Link):
			if e.Link = l.Name; !l.Protocol.PISN() {
				r.failf(e.key+".link", "%s is an isi link, whose users are found by its swmis: want a qsig or dss1 link, or no link", l.Name)
			}
			return
		case l.Protocol.PISN():
			names = append(names, l.Name)
		}
	}
	advice := "want the name of a qsig or dss1 link"
	if near, found := nearest(e.Link, names); found {
		advice = "did you mean " + near + "?"
	}
	if !r.faulty["links"] {
		r.failf(e.key+".link", "no link is called %s: %s", e.Link, advice)
	}
}

// checkGateways keeps a gateway's SSI from also standing for one number.
func (r *reader) checkGateways(entries []planEntry) {
	for i := range r.config.Links {
		ssi, key := r.config.Links[i].GatewaySSI, linkKey(i, "gateway_ssi")
		if ssi == 0 || !r.sound(key, "node.mni") {
			continue
		}
		identity := isi.NewITSI(r.config.Node.MNI, ssi)
		if j := slices.IndexFunc(entries, func(e planEntry) bool { return e.First <= identity && identity <= e.Last }); j >= 0 {
			r.failf(key, "%v has a number in %s: want an SSI outside the numbering plan", identity, r.place(entries[j].key))
		}
	}
}
