package pisn

import "github.com/isigw/isigw/isi"

// The basic services that a PISN's calls get: clear, point-to-point, one slot.
const (
	speechService isi.BasicService = 0x00
	dataService   isi.BasicService = 0x20 // unprotected, 7.2 kbit/s
)

var bearerTable = table[Capability, isi.BasicService]{rows: []row[Capability, isi.BasicService]{
	{CapabilitySpeech, bothWays, speechService, "P"},
	{CapabilityAudio, toTETRA, speechService, "P"},
	{CapabilityDigitalWithTones, toTETRA, speechService, "P"},
	{CapabilityDigital, bothWays, dataService, "P"},
}}

// TETRA returns the basic service for a bearer. It reports false for one that
// TETRA cannot carry, which [CauseBearerNotImplemented] answers.
func (c Bearer) TETRA() (isi.BasicService, bool) {
	if c.Coding != CodingITU || c.Mode != 0 || c.Rate != Rate64 {
		return 0, false
	}
	return bearerTable.toTETRA(c.Capability)
}

// BearerOf returns the bearer of a call to a PISN. Only speech or data matters.
func BearerOf(service isi.BasicService) Bearer {
	if service.Speech() {
		return Bearer{Capability: always(bearerTable.toPISN(speechService)), Rate: Rate64, Layer1: Layer1ALaw}
	}
	return Bearer{Capability: always(bearerTable.toPISN(dataService)), Rate: Rate64}
}
