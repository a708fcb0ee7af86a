package scenario

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/ssbridge"
)

// rawHomeKey has the text of a home message that is to be sent as it is.
const rawHomeKey = "json"

func (p *reader) checkLinkMessage(v *value) {
	if !p.checkSendable(v) {
		return
	}
	switch data, err := dissect.Encode(dissect.PSS1, v.json()); {
	case err != nil:
		p.blame(v, err)
	case len(data.Bytes) == 0 || len(data.Bytes) > link.MaxMessage:
		p.fail(v, "the message has %d octets, and a link takes 1 to %d", len(data.Bytes), link.MaxMessage)
	}
}

func (p *reader) checkHomeMessage(v *value) {
	if raw := v.get(rawHomeKey); raw != nil {
		if p.only(v, rawHomeKey); raw.kind != scalar || len(raw.text) > ssbridge.MaxHomeMessage {
			p.fail(raw, "json: want the message's text in quotes, up to %d KiB", ssbridge.MaxHomeMessage>>10)
		}
		return
	}
	if len(v.items) == 0 {
		p.fail(v, "there is no message: give its keys beside send")
	}
	if p.checkSendable(v) {
		if _, err := ssbridge.ParseHomeMessage(withoutLate(v).json()); err != nil {
			p.blame(v, err)
		}
	}
}

func withoutLate(v *value) *value {
	return v.rebuilt(func(member *value) *value {
		if member.late {
			return nil
		}
		return member
	})
}

// checkSendable refuses what the encoders would let pass.
func (p *reader) checkSendable(v *value) bool {
	return !v.anywhere(func(member *value) bool {
		switch {
		case member.has(saveKey) || member.has(notKey):
			p.fail(member, "save and not are for expect steps")
		case member.key == "timeout" && v.get("timeout") == member:
			p.fail(member, "timeout is for expect steps")
		default:
			return p.refuseCapitals(member)
		}
		return true
	})
}

func (p *reader) refuseCapitals(member *value) bool {
	lower := strings.ToLower(member.key)
	if lower != member.key {
		p.fail(member, "unknown key %.40q: keys are in lower case", member.key)
	}
	return lower != member.key
}

// blame reports an encoder's error at the line of its field, unless that
// field gets its value from an earlier step.
func (p *reader) blame(v *value, err error) {
	if at := locate(v, err); !at.late {
		p.fail(at, "%v", err)
	}
}

var (
	pathPart   = regexp.MustCompile(`[a-z0-9_]+|\[\d+\]`)
	unknownKey = regexp.MustCompile(`unknown (?:key|field) "([^"]*)"`)
)

// locate follows the path that an error starts with, as far as the value has it.
func locate(v *value, err error) *value {
	for part := range strings.SplitSeq(err.Error(), ": ") {
		if strings.Contains(part, " ") {
			break
		}
		if part == v.word("pdu") {
			continue
		}
		for _, name := range pathPart.FindAllString(part, -1) {
			if i, err := strconv.Atoi(strings.Trim(name, "[]")); err == nil && v.kind == list && i < len(v.items) {
				v = v.items[i]
			} else if v.has(name) {
				v = v.get(name)
			}
		}
	}
	if found := unknownKey.FindStringSubmatch(err.Error()); found != nil && v.has(found[1]) {
		key := *v.get(found[1])
		key.late = false
		return &key
	}
	return v
}
