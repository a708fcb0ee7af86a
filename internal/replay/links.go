package replay

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/peer"
)

// recordedLink is a link with messages in a capture.
type recordedLink struct {
	name      string
	near, far string // the record's node, and the other end
	foreign   bool
	messages  int
	caller    string // who sent the first SETUP
	playsNear bool
}

func linksOf(records []capture.Record) (all []*recordedLink) {
	byName := map[string]*recordedLink{}
	for i := range records {
		r := &records[i]
		if r.Kind != capture.PSS1 {
			continue
		}
		l := byName[r.Link]
		if l == nil {
			l = &recordedLink{name: r.Link, near: r.Node, far: cmp.Or(r.Peer, r.Link), foreign: isForeign(r)}
			byName[r.Link], all = l, append(all, l)
		}
		if l.messages++; l.foreign && l.caller == "" && peer.Opens(decodeAs(*r, dissect.Connection{})) {
			l.caller, _ = r.Ends()
		}
	}
	return all
}

func chooseLinks(all []*recordedLink, choice Choice) (chosen []*recordedLink, _ error) {
	for _, wanted := range choice.Links {
		l, err := findLink(all, wanted)
		if err != nil {
			return nil, err
		}
		if slices.Contains(chosen, l) {
			return nil, choicef("link %s is named twice", dissect.Printable(l.name))
		}
		chosen = append(chosen, l)
	}
	for _, l := range chosen {
		if err := l.takeSide(choice, chosen); err != nil {
			return nil, err
		}
	}
	return chosen, nil
}

func findLink(all []*recordedLink, wanted string) (*recordedLink, error) {
	if i := slices.IndexFunc(all, func(l *recordedLink) bool { return l.name == wanted }); i >= 0 {
		return all[i], nil
	}
	var found []*recordedLink
	var list strings.Builder
	for i, l := range all {
		if wanted == "" || wanted == strconv.Itoa(i+1) || l.hasEnd(wanted) {
			found = append(found, l)
		}
		if i < maxListed {
			fmt.Fprintf(&list, "\n  %d  %s  (%d messages)", i+1, dissect.Printable(l.name), l.messages)
		}
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(all) == 0:
		return nil, choicef("the capture holds no messages of any link")
	case wanted == "":
		return nil, choicef("the capture has %d links; choose with --link, by name or number:%s", len(all), &list)
	case len(found) == 0:
		return nil, choicef("the capture has no link %.64q, but these:%s", wanted, &list)
	}
	return nil, choicef("%.64q fits %d links; choose one by name or number:%s", wanted, len(found), &list)
}

func (l *recordedLink) hasEnd(text string) bool {
	return names(text, l.near) || names(text, l.far) || l.foreign && slices.Contains(strings.Split(l.name, "-"), text)
}

// names reports whether a text is an end's name, or its address without the port.
func names(text, end string) bool {
	return text == end || strings.HasPrefix(end, text+":") || strings.HasPrefix(end, "["+text+"]:")
}

func (l *recordedLink) takeSide(choice Choice, chosen []*recordedLink) error {
	given := func(end string) bool {
		return slices.ContainsFunc(choice.Sides, func(side string) bool { return names(side, end) })
	}
	onAll := func(end string) bool {
		return !slices.ContainsFunc(chosen, func(other *recordedLink) bool { return other.near != end && other.far != end })
	}
	near, far := given(l.near), given(l.far)
	switch {
	case len(choice.Sides) > 0:
	case !l.foreign:
		far = true
	case len(chosen) == 1:
		near, far = l.caller == l.near, l.caller == l.far
	default:
		near, far = onAll(l.far), onAll(l.near)
	}
	switch l.playsNear = near; {
	case near == far:
		return choicef("say with --side which end of %s to play: %s", dissect.Printable(l.name), dissect.Printable(l.near+" or "+l.far))
	case near && choice.Home:
		return choicef("--side plays the gateway itself, whose home SwMI then has no part: leave out --home, or name the links")
	}
	return nil
}

func (l *recordedLink) ends() (played, gateway string) {
	if l.playsNear {
		return l.near, l.far
	}
	return l.far, l.near
}
