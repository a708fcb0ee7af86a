package dissect

import (
	"fmt"
	"slices"
	"strings"

	"github.com/isigw/isigw/isi"
)

// Layer says where in the stack a message starts.
type Layer uint8

// The layers. From SS onwards a message is one TETRA PDU, whose length is in bits.
const (
	PSS1     Layer = iota // a whole message, from its protocol discriminator
	Facility              // a Facility element, from its identifier
	ROSE                  // an APDU
	SS
	ISIMM
	ISIIC
	ISIGC
	Uplink
	Downlink
)

var layerNames = []string{"pss1", "facility", "rose", "ss", "isimm", "isiic", "isigc", "uplink", "downlink"}

// ParseLayer undoes [Layer.String].
func ParseLayer(name string) (Layer, error) {
	if i := slices.Index(layerNames, strings.ToLower(name)); i >= 0 {
		return Layer(i), nil
	}
	return 0, fmt.Errorf("%.40q is none of %s", name, strings.Join(layerNames, ", "))
}

func (l Layer) String() string { return layerNames[l] }

// Hex writes a message of this layer: "hex/bits" for a TETRA PDU, and else hex.
func (l Layer) Hex(b isi.Bits) string {
	if l >= SS {
		return b.String()
	}
	return fmt.Sprintf("%x", b.Bytes)
}

func (l Layer) tetra() isi.Layer { return isi.LayerSS + isi.Layer(l-SS) }

func layerOf(l isi.Layer) Layer { return SS + Layer(l-isi.LayerSS) }
