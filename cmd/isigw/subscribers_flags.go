package main

import (
	"cmp"
	"encoding"
	"errors"
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/fleet/change"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// orderFlags reads a command's flags, and keeps the first mistake.
type orderFlags struct {
	*cli.Context
	err error
}

func (f *orderFlags) parse(name, text string, into encoding.TextUnmarshaler) {
	if err := into.UnmarshalText([]byte(strings.ToLower(strings.TrimSpace(text)))); err != nil {
		f.err = cmp.Or(f.err, fmt.Errorf("--%s: %w", name, err))
	}
}

// identity lets no slip make the operator of an authorized user.
func (f *orderFlags) identity(name string) (identity isi.ITSI) {
	if f.IsSet(name) {
		if f.parse(name, f.String(name), &identity); identity == subscribers.Provider {
			f.err = cmp.Or(f.err, fmt.Errorf("--%s: %v is nobody's identity", name, identity))
		}
	}
	return identity
}

func (f *orderFlags) crv(name string) (crv *anfisiss.CRV) {
	if f.IsSet(name) {
		crv = new(anfisiss.CRV)
		f.parse(name, f.String(name), crv)
	}
	return crv
}

func (f *orderFlags) allowed() *subscribers.Range {
	dflt, least, most := f.crv("default"), f.crv("min"), f.crv("max")
	if most == nil {
		if dflt != nil || least != nil {
			f.err = cmp.Or(f.err, errors.New("a range needs --max"))
		}
		return nil
	}
	least = cmp.Or(least, new(anfisiss.CRVNone))
	return &subscribers.Range{Default: *cmp.Or(dflt, least), Min: *least, Max: *most}
}

func (f *orderFlags) basics() (basics []subscribers.Basic) {
	const name = "basic-service"
	if f.IsSet(name) {
		for text := range strings.SplitSeq(f.String(name), ",") {
			basics = append(basics, 0)
			f.parse(name, text, &basics[len(basics)-1])
		}
	}
	return basics
}

func (f *orderFlags) scope() change.Scope {
	return change.Scope{By: f.identity("by"), BasicServices: f.basics()}
}

func (f *orderFlags) provision() change.Order {
	p := change.Provision{CRT: f.allowed(), BasicServices: f.basics(), CCBS: f.Bool("ccbs"), IC: f.Bool("ic")}
	if f.IsSet("group") {
		p.Group = new(f.Bool("group"))
	}
	return p
}

func (f *orderFlags) withdrawal() change.Order {
	w := change.Withdrawal{BasicServices: f.basics()}
	for _, service := range [...]anfisiss.SSType{anfisiss.CRT, anfisiss.CCBS, anfisiss.IC} {
		if f.Bool(service.String()) {
			w.Services = append(w.Services, service)
		}
	}
	return w
}
