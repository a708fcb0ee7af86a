package conf

import (
	"fmt"
	"strings"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// firstUse remembers under which key each value first stood.
type firstUse[T comparable] map[T]string

// claim reports a value that has stood before.
func (used firstUse[T]) claim(r *reader, v T, key, advice string) {
	switch first, taken := used[v]; {
	case !r.sound(key):
	case taken:
		r.failf(key, "is the same as %s: %s", r.place(first), advice)
	default:
		used[v] = key
	}
}

// place names another key in a mistake.
func (r *reader) place(key string) string {
	if line := r.config.line(key); line > 0 {
		return fmt.Sprintf("%s on line %d", key, line)
	}
	return key
}

func linkKey(i int, name string) string { return fmt.Sprintf("links[%d].%s", i, name) }

func (r *reader) checkLinks() {
	names, gateways := firstUse[string]{}, firstUse[isi.SSI]{}
	for i := range r.config.Links {
		l := &r.config.Links[i]
		names.claim(r, strings.ToLower(l.Name), linkKey(i, "name"), "give each link a name of its own")
		if l.GatewaySSI != 0 {
			gateways.claim(r, l.GatewaySSI, linkKey(i, "gateway_ssi"), "give each link an SSI of its own")
		}
	}
	r.checkSwMIs()
}

// checkSwMIs holds each network to one number, and each number to one network.
func (r *reader) checkSwMIs() {
	type known struct {
		ssbridge.SwMI
		key   string
		links int
	}
	byMNI, byNumber := map[isi.MNI]*known{}, map[string]*known{}
	home := &known{SwMI: ssbridge.SwMI{MNI: r.config.Node.MNI, Number: r.config.Node.Number}, key: "node"}
	if r.sound("node.mni", "node.number") {
		byMNI[home.MNI], byNumber[home.Number] = home, home
	}
	for i := range r.config.Links {
		inLink := firstUse[isi.MNI]{}
		for j, s := range r.config.Links[i].SwMIs {
			key := linkKey(i, fmt.Sprintf("swmis[%d]", j))
			inLink.claim(r, s.MNI, key+".mni", "list a SwMI once for each link")
			switch same, other := byMNI[s.MNI], byNumber[s.Number]; {
			case !r.sound(key):
			case same == home:
				r.failf(key+".mni", "is this node's own: want the network at the other end of the link")
			case same != nil && same.Number != s.Number:
				r.failf(key+".number", "differs from %s: want %s, for a SwMI has one number", r.place(same.key+".number"), same.Number)
			case other != same:
				r.failf(key+".number", "is the same as %s: give each SwMI a number of its own", r.place(other.key+".number"))
			case same == nil:
				k := &known{s, key, 1}
				byMNI[s.MNI], byNumber[s.Number] = k, k
			case same.links == ssbridge.MaxRouteLinks:
				r.failf(key+".mni", "too many links lead to %v: want at most %d", s.MNI, ssbridge.MaxRouteLinks)
			default:
				same.links++
			}
		}
	}
}

// checkListeners finds those that could never be bound together.
func (r *reader) checkListeners() {
	var keys []string
	var bound []endpoint
	if r.sound("api.listen") {
		keys, bound = []string{"api.listen"}, []endpoint{r.config.API.endpoint()}
	}
	for i := range r.config.Links {
		key := linkKey(i, "listen")
		e, ok := endpointOf(r.config.Links[i].Listen)
		for j := 0; ok && j < len(bound); j++ {
			if e.collides(bound[j]) {
				r.failf(key, "%s port %d is also that of %s: give each listener a port of its own", e.transport, e.port, r.place(keys[j]))
				ok = false
			}
		}
		if ok {
			keys, bound = append(keys, key), append(bound, e)
		}
	}
}
