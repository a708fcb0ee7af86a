package pisn

// Progress is a Progress indicator (Q.931 4.5.23).
type Progress struct {
	Description ProgressDescription
	Location    Location
	Coding      Coding
}

// Progress decodes a Progress indicator.
func (ie IE) Progress() (Progress, error) {
	o := octets{ie: ie}
	third, fourth := o.next("location"), o.next("description")
	return Progress{ProgressDescription(fourth &^ last), Location(third & 0x0F), codingOf(third)}, o.err
}

// Progress returns the first Progress indicator.
func (m *Message) Progress() (Progress, error) { return first(m, IEProgress, IE.Progress) }

// Progress adds a Progress indicator.
func (b *Builder) Progress(p Progress) {
	b.end(append(b.begin(IEProgress), p.Coding.octet(byte(p.Location)&0x0F), last|byte(p.Description)))
}

// CallState decodes a Call state element, whatever its coding standard.
func (ie IE) CallState() (State, error) {
	o := octets{ie: ie}
	state := State(o.next("state") & 0x3F)
	return state, o.err
}

// CallState returns the Call state of a STATUS.
func (m *Message) CallState() (State, error) { return first(m, IECallState, IE.CallState) }

// CallState adds a Call state element.
func (b *Builder) CallState(s State) { b.end(append(b.begin(IECallState), byte(s)&0x3F)) }

// RestartClass decodes a Restart indicator.
func (ie IE) RestartClass() (RestartClass, error) {
	o := octets{ie: ie}
	class := RestartClass(o.next("class") & 7)
	if restartNames[class] == "" {
		o.failAt("class", -1, "reserved value")
	}
	return class, o.err
}

// RestartClass returns the class in the Restart indicator.
func (m *Message) RestartClass() (RestartClass, error) {
	return first(m, IERestartIndicator, IE.RestartClass)
}

// RestartClass adds a Restart indicator.
func (b *Builder) RestartClass(c RestartClass) {
	b.end(append(b.begin(IERestartIndicator), last|byte(c)&7))
}

// MaxTransitCount is the highest value of a Transit counter.
const MaxTransitCount = 31

// TransitCounter decodes a Transit counter (ECMA-225).
func (ie IE) TransitCounter() (uint8, error) {
	o := octets{ie: ie}
	count := o.next("count") & MaxTransitCount
	return count, o.err
}

// TransitCounter returns how many transit nodes the SETUP has passed.
func (m *Message) TransitCounter() (uint8, error) {
	return first(m, IETransitCounter, IE.TransitCounter)
}

// TransitCounter adds a Transit counter, which stops at [MaxTransitCount].
func (b *Builder) TransitCounter(count uint8) {
	b.end(append(b.begin(IETransitCounter), last|min(count, MaxTransitCount)))
}

// SendingComplete reports whether the called number is marked as complete.
func (m *Message) SendingComplete() bool {
	_, ok := m.Find(IESendingComplete)
	return ok
}

// SendingComplete adds Sending complete.
func (b *Builder) SendingComplete() { b.end(b.begin(IESendingComplete)) }

// Keypad returns the characters of the Keypad facility as the peer sent them, or nil.
func (m *Message) Keypad() []byte {
	ie, _ := m.Find(IEKeypad)
	return ie.Contents
}

// Keypad adds a Keypad facility.
func (b *Builder) Keypad(keys []byte) { b.IE(IE{ID: IEKeypad, Contents: keys}) }

// Display returns the text of the Display element, or nil. It is the peer's and
// may hold control characters. The type octet of some dialects is left out.
func (m *Message) Display() []byte {
	ie, _ := m.Find(IEDisplay)
	if len(ie.Contents) > 0 && ie.Contents[0]&last != 0 {
		return ie.Contents[1:]
	}
	return ie.Contents
}

// Display adds a Display element.
func (b *Builder) Display(text []byte) { b.IE(IE{ID: IEDisplay, Contents: text}) }
