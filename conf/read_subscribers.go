package conf

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

func (r *reader) readSubscribers(v value) {
	v.each(func(v value) {
		var b subscribers.Block
		v.identities(&b.First, &b.Last,
			field{"group", one(&b.Group, boolean)},
			field{"crt", retention(&b.CRT)},
			field{"crt_for", func(v value) { b.CRTFor = readRetentionByBasic(v) }},
			field{"ccbs", one(&b.CCBS, boolean)},
			field{"ic", one(&b.IC, boolean)},
		)
		r.config.Subscribers.Blocks = append(r.config.Subscribers.Blocks, b)
	})
}

// retention reads a range of Call Retention, or true for the widest and false for none.
func retention(dst *isi.Opt[subscribers.Range]) func(value) {
	return func(v value) {
		crt, provided := subscribers.Range{Max: anfisiss.CRVTotal}, true
		if v.kind != kindMapping {
			one(&provided, form[bool]{"a range such as {default: low, min: none, max: medium}, true or false", boolean.parse})(v)
		} else {
			v.mapping(field{"default", one(&crt.Default, crvForm)}, field{"min", one(&crt.Min, crvForm)}, field{"max", one(&crt.Max, crvForm)})
		}
		if !v.has("default") {
			crt.Default = crt.Min
		}
		if err := crt.Check(); err != nil {
			v.validate(fmt.Errorf("%w: want min, default and max in the order none, low, medium, total", err))
		} else if provided {
			*dst = isi.Some(crt)
		}
	}
}

func readRetentionByBasic(v value) (ranges map[subscribers.Basic]isi.Opt[subscribers.Range]) {
	var fields []field
	for basic := range subscribers.NumBasics {
		fields = append(fields, field{basic.String(), func(v value) {
			var crt isi.Opt[subscribers.Range]
			retention(&crt)(v)
			if ranges == nil {
				ranges = map[subscribers.Basic]isi.Opt[subscribers.Range]{}
			}
			ranges[basic] = crt
		}})
	}
	v.mapping(fields...)
	return ranges
}

func (r *reader) readGeneral(v value) {
	g := &r.config.Subscribers.General
	v.mapping(field{"crt", retention(&g.CRT)}, field{"ccbs", one(&g.CCBS, boolean)}, field{"ic", one(&g.IC, boolean)})
}

func (r *reader) readAuthorized(v value) {
	v.each(func(v value) {
		a := subscribers.Authority{MaxCRV: isi.Some(anfisiss.CRVTotal)}
		v.identities(&a.First, &a.Last,
			field{"user", one(&a.User, identityForm)},
			field{"define", one(&a.Define, boolean)},
			field{"activate", one(&a.Activate, boolean)},
			field{"max_crv", one(&a.MaxCRV.Value, crvForm)},
		)
		v.need("user", "the authorized user as "+identityForm.want)
		r.config.Subscribers.Authorized = append(r.config.Subscribers.Authorized, a)
	})
}

func (r *reader) readVisitors(v value) {
	visitors := &r.config.Subscribers.Visitors
	v.mapping(
		field{"services", services(&visitors.Services, oneOf(anfisiss.CRT, anfisiss.CCBS, anfisiss.IC))},
		field{"max_crv", one(&visitors.MaxCRV.Value, crvForm)},
		field{"per_peer", one(&visitors.PerPeer, number(1, isi.MaxSSI))},
	)
}

// checkSubscribers wants home identities, in ranges that are apart or one within the other.
func (r *reader) checkSubscribers() {
	type entry struct {
		first, last isi.ITSI
		key         string
	}
	var entries, around []entry
	general := r.config.Subscribers.General
	for i, b := range r.config.Subscribers.Blocks {
		key := fmt.Sprintf("subscribers[%d]", i)
		r.checkWithheld(key+".crt", general.CRT.Set && !b.CRT.Set)
		r.checkWithheld(key+".ccbs", general.CCBS && !b.CCBS)
		r.checkWithheld(key+".ic", general.IC && !b.IC)
		switch {
		case !r.sound(key+".first", key+".last"):
		case b.First.MNI() != r.config.Node.MNI && r.sound("node.mni"):
			r.failf(key+".first", "is %v: want an identity of the home SwMI, %v; a visitor's services come from its own", b.First, r.config.Node.MNI)
		default:
			entries = append(entries, entry{b.First, b.Last, key})
		}
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Or(cmp.Compare(a.first, b.first), cmp.Compare(b.last, a.last)) })
	for _, e := range entries {
		for len(around) > 0 && around[len(around)-1].last < e.first {
			around = around[:len(around)-1]
		}
		if len(around) > 0 {
			if outer := around[len(around)-1]; e.last > outer.last || e.first == outer.first && e.last == outer.last {
				r.failf(e.key, "overlaps %s: want ranges that are apart, or a smaller one wholly within a larger", r.place(outer.key))
				continue
			}
		}
		around = append(around, e)
	}
}

// checkWithheld refuses a false that the core would not honour.
func (r *reader) checkWithheld(key string, contradicts bool) {
	if _, given := r.config.lines[key]; given && contradicts && r.sound(key) {
		r.failf(key, "false cannot withhold a service that is in generally_available: remove one of the two")
	}
}
