package ssbridge

import (
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
)

// Reaches reports whether a link leads to a SwMI, be it up or down.
func (n *Node) Reaches(mni isi.MNI) bool { return n.routes.toSwMI[mni].links != nil }

// MaxCRV returns the highest protection that every link to a SwMI grants it.
func (n *Node) MaxCRV(mni isi.MNI) anfisiss.CRV {
	limit := anfisiss.CRVTotal
	for _, k := range n.routes.toSwMI[mni].links {
		limit = min(limit, k.MaxCRV.Or(limit))
	}
	return limit
}

// Authentic reports whether a PDU came on a link that leads to its sender. One
// that merely accepts that SwMI's calls has only its neighbour's word for it.
func (r Remote) Authentic() bool {
	return r.via != nil && slices.Contains(r.via.node.routes.toSwMI[r.MNI].links, r.via.link)
}
