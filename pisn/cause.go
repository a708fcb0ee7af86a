package pisn

// Cause is a Cause element (Q.850 2).
type Cause struct {
	Value    CauseValue
	Location Location
	Coding   Coding
	// Recommendation is octet 3a. Zero means Q.931, and is not sent.
	Recommendation uint8
	Diagnostics    []byte
}

// Cause decodes a Cause element.
func (ie IE) Cause() (Cause, error) {
	o := octets{ie: ie}
	third := o.next("location")
	c := Cause{Coding: codingOf(third), Location: Location(third & 0x0F)}
	// With just one octet left the extension bit was forgotten: that is the value.
	if third&last == 0 && len(o.rest()) > 1 {
		c.Recommendation = o.next("recommendation") &^ last
	}
	c.Value = CauseValue(o.next("value") &^ last)
	if len(o.rest()) > 0 {
		c.Diagnostics = o.rest()
	}
	return c, o.err
}

// Cause returns the first Cause.
func (m *Message) Cause() (Cause, error) { return first(m, IECause, IE.Cause) }

// Cause adds a Cause element.
func (b *Builder) Cause(c Cause) {
	dst := append(b.begin(IECause), c.Coding.octet(byte(c.Location)&0x0F))
	if c.Recommendation != 0 {
		dst[len(dst)-1] &^= last
		dst = append(dst, last|c.Recommendation)
	}
	b.end(append(append(dst, last|byte(c.Value)), c.Diagnostics...))
}
