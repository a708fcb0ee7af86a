package capture

import (
	"net/url"
	"strings"
)

// channel is what a pcapng interface of ours stands for.
type channel struct {
	node, link, peer string
	kind             Kind
}

// descriptionMark starts the description of an interface of ours; a URL query with the names follows.
const descriptionMark = "isigw "

func (c channel) interfaceName() string {
	if c.kind == PSS1 {
		return strings.ToValidUTF8(c.link, "?")
	}
	return c.kind.String()
}

func (c channel) description() string {
	names := url.Values{"kind": {c.kind.String()}}
	for key, name := range map[string]string{"node": c.node, "link": c.link, "peer": c.peer} {
		if name != "" {
			names.Set(key, name)
		}
	}
	return descriptionMark + names.Encode()
}

// parseChannel undoes description, but for the kind, which each packet's PPID tells.
// It returns nil for an interface that is not ours.
func parseChannel(description string) *channel {
	query, ours := strings.CutPrefix(description, descriptionMark)
	if !ours || len(query) > 16*MaxName {
		return nil
	}
	names, err := url.ParseQuery(query)
	if err != nil || !names.Has("kind") {
		return nil
	}
	return &channel{node: names.Get("node"), link: names.Get("link"), peer: names.Get("peer")}
}
