package dissect

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/isigw/isigw/pisn"
)

const (
	ieRedirectingNumber pisn.IEID = 0x74
	ieRedirectionNumber pisn.IEID = 0x76
)

// elementOf serves every element but Facility.
func elementOf(id pisn.IEID) element {
	switch id {
	case pisn.IEBearer:
		return &bearer
	case pisn.IECause:
		return &cause
	case pisn.IECallState:
		return &callState
	case pisn.IEChannel:
		return &channel
	case pisn.IEProgress:
		return &progress
	case pisn.IENotification:
		return &notification
	case pisn.IEDisplay, pisn.IEKeypad:
		return &text
	case pisn.IECallingNumber, pisn.IECalledNumber, pisn.IEConnectedNumber, ieRedirectingNumber, ieRedirectionNumber:
		return &partyNumber
	case pisn.IERestartIndicator:
		return &restartIndicator
	case pisn.IETransitCounter:
		return &transitCounter
	}
	if id.SingleOctet() {
		return singleOctet{}
	}
	return opaque{}
}

func coding(f *form, c *pisn.Coding) {
	if f.shows(*c != pisn.CodingITU) {
		named(f.at(0, 1, 2), "coding", c, 3)
	}
}

var bearer = described[pisn.Bearer]{
	decode: pisn.IE.Bearer,
	build: func(b *pisn.Builder, c pisn.Bearer) { // without the octets that have no field here
		b.Bearer(pisn.Bearer{Coding: c.Coding, Capability: c.Capability, Mode: c.Mode, Rate: c.Rate, Multiplier: c.Multiplier, Layer1: c.Layer1})
	},
	blank: pisn.BearerISI,
	fields: func(f *form, c pisn.Bearer) pisn.Bearer {
		coding(f, &c.Coding)
		named(f.at(0, 3, 5), "capability", &c.Capability, 31)
		if f.shows(c.Mode != 0) {
			number(f.at(1, 1, 2), "mode", &c.Mode, 0, 3)
		}
		named(f.at(1, 3, 5), "rate", &c.Rate, 31)
		octet := 2
		if c.Rate == pisn.RateMultiple {
			number(f.at(octet, 1, 7), "multiplier", &c.Multiplier, 0, 127)
			octet++
		}
		if f.shows(c.Layer1 != pisn.Layer1Absent) {
			named(f.at(octet, 3, 5), "layer1", &c.Layer1, 31)
		}
		return c
	},
}

var cause = described[pisn.Cause]{
	decode: pisn.IE.Cause,
	build:  (*pisn.Builder).Cause,
	blank:  pisn.Cause{Value: pisn.CauseNormalClearing, Location: pisn.LocationPrivateLocal},
	fields: func(f *form, c pisn.Cause) pisn.Cause {
		coding(f, &c.Coding)
		named(f.at(0, 4, 4), "location", &c.Location, 15)
		octet := 1
		if f.shows(c.Recommendation != 0) {
			number(f.at(octet, 1, 7), "recommendation", &c.Recommendation, 0, 127)
			octet++
		}
		named(f.at(octet, 1, 7), "value", &c.Value, 127)
		f.anyOctets("diagnostics", &c.Diagnostics)
		return c
	},
}

var callState = described[pisn.State]{
	decode: pisn.IE.CallState,
	build:  (*pisn.Builder).CallState,
	fields: func(f *form, s pisn.State) pisn.State {
		named(f.at(0, 2, 6), "state", &s, 63)
		return s
	},
}

// channel has a short form, a circuit, for nearly all that a gateway meets.
var channel = described[pisn.Channel]{
	decode: pisn.IE.Channel,
	build:  (*pisn.Builder).Channel,
	blank:  pisn.Channel{Exclusive: true},
	fields: func(f *form, c pisn.Channel) pisn.Channel {
		f.at(0, 4, 1).flag("exclusive", &c.Exclusive)
		circuit, plain := c.Circuit()
		if plain = plain && circuit.Channel(c.Exclusive) == c; f.has(&plain, "circuit") {
			number(f.at(len(f.scope)-1, 1, 7), "circuit", &circuit, 1, pisn.MaxCircuit)
			return circuit.Channel(c.Exclusive)
		}
		if f.shows(c.Basic) {
			f.at(0, 2, 1).flag("basic_access", &c.Basic)
		}
		if f.shows(c.DChannel) {
			f.at(0, 5, 1).flag("d_channel", &c.DChannel)
		}
		listed := c.Numbers.Len() > 0
		if f.has(&listed, "channels") {
			c.Selection = pisn.SelectIndicated
		}
		named(f.at(0, 6, 2), "selection", &c.Selection, 3)
		if f.has(&c.HasInterface, "interface") {
			number(f, "interface", &c.Interface, 0, 1<<28-1)
		}
		if f.shows(c.SlotMap != 0) {
			number(f, "slot_map", &c.SlotMap, 0, 4)
		}
		if listed {
			f.channels("channels", &c.Numbers)
		}
		return c
	},
}

func (f *form) channels(key string, set *pisn.ChannelSet) {
	switch f.mode {
	case writeJSON:
		f.json = append(f.key(key), '[')
		for n := range set.All() {
			f.json = strconv.AppendInt(f.comma(), int64(n), 10)
		}
		f.json = append(f.json, ']')
	case buildTree:
		f.leaf(key, fmt.Sprintf("%d", slices.Collect(set.All())))
	default:
		var numbers []int8
		f.from.decode(key, &numbers, "an array of numbers from 0 to 127")
		for _, n := range numbers {
			if set.Add(uint8(n)); n < 0 {
				f.from.fail(key, "want numbers from 0 to 127, not %d", n)
			}
		}
	}
}

var progress = described[pisn.Progress]{
	decode: pisn.IE.Progress,
	build:  (*pisn.Builder).Progress,
	blank:  pisn.Progress{Description: pisn.ProgressInBand, Location: pisn.LocationPrivateLocal},
	fields: func(f *form, p pisn.Progress) pisn.Progress {
		coding(f, &p.Coding)
		named(f.at(0, 4, 4), "location", &p.Location, 15)
		named(f.at(1, 1, 7), "description", &p.Description, 127)
		return p
	},
}

var notification = described[pisn.Notification]{
	decode: pisn.IE.Notification,
	build:  (*pisn.Builder).Notification,
	fields: func(f *form, n pisn.Notification) pisn.Notification {
		named(f.needs("description").over(f.scope), "description", &n, math.MaxUint16)
		return n
	},
}

var text = described[[]byte]{
	decode: func(ie pisn.IE) ([]byte, error) { return ie.Contents, nil },
	build:  (*pisn.Builder).Display,
	fields: func(f *form, t []byte) []byte {
		f.text("text", &t)
		return t
	},
}

var partyNumber = described[pisn.Number]{
	decode: pisn.IE.Number,
	build:  (*pisn.Builder).CallingNumber,
	blank:  pisn.Number{Plan: pisn.PlanPrivate},
	fields: func(f *form, n pisn.Number) pisn.Number {
		named(f.at(0, 1, 3), "type", &n.Type, 7)
		named(f.at(0, 4, 4), "plan", &n.Plan, 15)
		if f.has(&n.Indicators, "presentation", "screening") {
			named(f.at(1, 1, 2), "presentation", &n.Presentation, 3)
			named(f.at(1, 6, 2), "screening", &n.Screening, 3)
		}
		f.text("digits", &n.Digits)
		return n
	},
}

var restartIndicator = described[pisn.RestartClass]{
	decode: pisn.IE.RestartClass,
	build:  (*pisn.Builder).RestartClass,
	fields: func(f *form, c pisn.RestartClass) pisn.RestartClass {
		named(f.at(0, 5, 3), "class", &c, 7)
		return c
	},
}

var transitCounter = described[uint8]{
	decode: pisn.IE.TransitCounter,
	build:  (*pisn.Builder).TransitCounter,
	fields: func(f *form, count uint8) uint8 {
		number(f.at(0, 3, 5), "count", &count, 0, pisn.MaxTransitCount)
		return count
	},
}

// facilityHeader lists what precedes the APDUs of a Facility element.
func facilityHeader(f *form, h pisn.FacilityHeader) pisn.FacilityHeader {
	header := f.scope
	named(f.at(0, 0, 8), "profile", &h.Profile, math.MaxUint8)
	if len(header) > 0 {
		header = header[1:]
	}
	if f.has(&h.NFE, "source", "destination", "source_address", "destination_address") {
		f.within(header)
		named(f.tagged(0x80), "source", &h.Source, pisn.AnyPINX)
		f.anyOctets("source_address", &h.SourceAddress)
		named(f.tagged(0x82), "destination", &h.Destination, pisn.AnyPINX)
		f.anyOctets("destination_address", &h.DestinationAddress)
	}
	if f.scope = header; f.shows(h.NetworkProfile != 0) {
		number(f.tagged(0x92), "network_profile", &h.NetworkProfile, 0, math.MaxUint8)
	}
	if f.shows(h.Interpretation != pisn.NoInterpretation) {
		choice(f.tagged(0x8B), "interpretation", &h.Interpretation, pisn.RejectUnknown)
	}
	return h
}
