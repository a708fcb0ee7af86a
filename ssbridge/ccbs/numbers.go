package ccbs

import (
	"bytes"
	"slices"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// numbersKey names the requests on a PISN link for one number B. Number A is no
// part of it, since a request or a CCBS call may come without.
type numbersKey struct {
	link, b string
	side    side
}

func (r *request) numbersKey() numbersKey {
	return numbersKey{r.external.Link, string(r.external.B.Digits), r.side}
}

func (v *Service) index(r *request) {
	key := r.numbersKey()
	v.byNumbers[key] = append(v.byNumbers[key], r)
}

func (v *Service) unindex(r *request) {
	key := r.numbersKey()
	if rest := slices.DeleteFunc(v.byNumbers[key], func(other *request) bool { return other == r }); len(rest) > 0 {
		v.byNumbers[key] = rest
	} else {
		delete(v.byNumbers, key)
	}
}

func (v *Service) indexed(key numbersKey, match func(*request) bool) *request {
	for _, r := range v.byNumbers[key] {
		if r.live() && match(r) {
			return r
		}
	}
	return nil
}

// named returns the live request that a PISN means outside its connection.
func (v *Service) named(link string, about pisn.CCParties, side side) *request {
	service, given := serviceOf(about.Service)
	return v.indexed(numbersKey{link, string(about.B.Digits), side}, func(r *request) bool {
		own, _ := serviceOf(r.external.Service)
		return len(about.A.Digits) > 0 && bytes.Equal(r.external.A.Digits, about.A.Digits) && (own == service || !given)
	})
}

// ringingOut returns the request that a CCBS call from a PISN completes.
func (v *Service) ringingOut(link string, a, b pisn.Number, service isi.BasicService) *request {
	key := numbersKey{link, string(b.Digits), sideA}
	// After a restart a request is merely invoked, though its PISN has recalled.
	if r := v.indexed(key, func(r *request) bool {
		return r.service == service && len(a.Digits) > 0 && bytes.Equal(r.external.A.Digits, a.Digits) && (r.state == recalled || r.state == invoked)
	}); r != nil {
		return r
	}
	// User B's SwMI has one caller recalled at a time, so he needs no number.
	return v.indexed(key, func(r *request) bool {
		return r.service == service && r.state == recalled && (len(a.Digits) == 0 || len(r.external.A.Digits) == 0)
	})
}

// serviceOf returns the basic service for a PISN's bearer, if TETRA can carry it.
func serviceOf(elements pisn.Service) (isi.BasicService, bool) {
	bearer, err := elements.Bearer()
	service, carried := bearer.TETRA()
	return service, carried && err == nil
}
