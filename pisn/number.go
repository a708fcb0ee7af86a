package pisn

// Number is a called, calling or connected party number (Q.931 4.5.8, 4.5.10).
type Number struct {
	Type NumberType
	Plan Plan
	// Presentation and Screening are octet 3a, which a called number lacks.
	Presentation Presentation
	Screening    Screening
	// Indicators says that octet 3a is present even though both are zero.
	Indicators bool
	// Digits are printable IA5 characters.
	Digits []byte
}

// Number decodes any of the party number elements.
func (ie IE) Number() (Number, error) {
	o := octets{ie: ie}
	third := o.next("type of number")
	n := Number{Type: NumberType(third >> 4 & 7), Plan: Plan(third & 0x0F)}
	// Some exchanges mark octet 3 as the last and send 3a all the same. No digit
	// has the top bit set, which gives them away. A called number has no 3a to
	// announce, so a forgotten extension bit must not cost it its first digit.
	announced := third&last == 0 && ie.ID != IECalledNumber
	if rest := o.rest(); len(rest) > 0 && (announced || rest[0]&last != 0) {
		indicators := o.next("presentation")
		n.Indicators, n.Presentation, n.Screening = true, Presentation(indicators>>5&3), Screening(indicators&3)
		if rest = o.rest(); indicators&last == 0 && len(rest) > 0 && rest[0]&last != 0 {
			o.next("reason") // octet 3b of a redirecting number
		}
	}
	if at := unprintable(o.rest()); at >= 0 {
		o.failAt("digits", at, "not a printable IA5 character")
	} else if len(o.rest()) > 0 {
		n.Digits = o.rest()
	}
	return n, o.err
}

// unprintable returns the index of the first octet that cannot be a digit, or -1.
func unprintable(digits []byte) int {
	for i, c := range digits {
		if c < ' ' || c > '~' {
			return i
		}
	}
	return -1
}

// CalledNumber returns the Called party number.
func (m *Message) CalledNumber() (Number, error) { return first(m, IECalledNumber, IE.Number) }

// CallingNumber returns the first Calling party number.
func (m *Message) CallingNumber() (Number, error) { return first(m, IECallingNumber, IE.Number) }

// ConnectedNumber returns the Connected number.
func (m *Message) ConnectedNumber() (Number, error) { return first(m, IEConnectedNumber, IE.Number) }

// CalledNumber adds a Called party number. Presentation and screening are ignored.
func (b *Builder) CalledNumber(n Number) {
	b.number(IECalledNumber, Number{Type: n.Type, Plan: n.Plan, Digits: n.Digits})
}

// CallingNumber adds a Calling party number.
func (b *Builder) CallingNumber(n Number) { b.number(IECallingNumber, n) }

// ConnectedNumber adds a Connected number.
func (b *Builder) ConnectedNumber(n Number) { b.number(IEConnectedNumber, n) }

func (b *Builder) number(id IEID, n Number) {
	if at := unprintable(n.Digits); at >= 0 {
		b.failf(id, "octet %d of the digits is not a printable IA5 character", at)
		return
	}
	indicators := n.Indicators || n.Presentation != 0 || n.Screening != 0
	dst := append(b.begin(id), flag(!indicators, last)|byte(n.Type&7)<<4|byte(n.Plan&0x0F))
	if indicators {
		dst = append(dst, last|byte(n.Presentation&3)<<5|byte(n.Screening&3))
	}
	b.end(append(dst, n.Digits...))
}
