package pisn

import "iter"

// Circuit numbers a link's circuits from 1; zero is none. Circuits 1 to 127 are
// the channels of that number. Beyond them the count goes on through the
// explicit interfaces 1, 2 and so on, 127 channels each.
type Circuit uint32

// MaxCircuit is the highest circuit.
const MaxCircuit Circuit = 1 << 20

const channelsPerInterface = 127

// Channel returns the Channel identification of the circuit, exclusive or only
// preferred. For no circuit it selects none.
func (c Circuit) Channel(exclusive bool) Channel {
	channel := Channel{Exclusive: exclusive}
	if c > 0 {
		channel.Selection = SelectIndicated
		channel.Interface = uint32((c - 1) / channelsPerInterface)
		channel.HasInterface = channel.Interface > 0
		channel.Numbers.Add(uint8((c-1)%channelsPerInterface + 1))
	}
	return channel
}

// Circuits yields the circuits that the element names, in rising order: all of
// an interface's if it names no more than that. Channel 0, and what lies beyond
// [MaxCircuit], are left out.
func (c Channel) Circuits() iter.Seq[Circuit] {
	numbers := c.Numbers
	if c.Selection == SelectIndicated && c.HasInterface && !c.DChannel && c.SlotMap == 0 && numbers.Len() == 0 {
		numbers.bits = [2]uint64{1<<64 - 1, 1<<64 - 1}
	}
	return func(yield func(Circuit) bool) {
		for number := range numbers.All() {
			circuit := uint64(c.Interface)*channelsPerInterface + uint64(number)
			if number > 0 && circuit <= uint64(MaxCircuit) && !yield(Circuit(circuit)) {
				return
			}
		}
	}
}

// Circuit returns the circuit, if the element names exactly one.
func (c Channel) Circuit() (Circuit, bool) {
	if c.Numbers.Len() == 1 {
		for circuit := range c.Circuits() {
			return circuit, true
		}
	}
	return 0, false
}
