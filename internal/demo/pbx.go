package demo

import (
	"bytes"
	"fmt"
	"net/netip"

	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/pisn"
)

// pbxName is east's name for its link to the PBX.
const pbxName = "pbx"

// pbx is a QSIG exchange whose extensions answer every call at once.
type pbx struct {
	stage *stage
	link  *link.Link
	// level is the protection that an extension asks for as it answers.
	level pisn.ProtectionLevel
	// setup is the latest SETUP, as it came off the link.
	setup          []byte
	sent, received uint64
}

func startPBX(s *stage) (*pbx, error) {
	p := &pbx{stage: s}
	var err error
	if p.link, err = link.New(link.Config{Name: "east", Listen: "sctp+udp://127.0.0.1:0"}, p); err == nil {
		err = p.link.Start()
	}
	if err != nil {
		return nil, err
	}
	return p, nil
}

func (*pbx) Up(netip.AddrPort, bool) {}

func (*pbx) Congested(bool) {}

func (p *pbx) Down(reason error) { p.stage.cue(func() { p.fail(reason) }) }

func (p *pbx) Message(message []byte) {
	message = bytes.Clone(message)
	p.stage.cue(func() { p.receive(message) })
}

func (p *pbx) fail(err error) {
	if err != nil {
		p.stage.fail(fmt.Errorf("the PBX: %w", err))
	}
}

func (p *pbx) receive(message []byte) {
	p.received++
	var m pisn.Message
	if err := m.Decode(message); err != nil {
		p.fail(err)
		return
	}
	switch m.Type {
	case pisn.MsgSetup:
		p.setup = message
		p.answer(&m)
	case pisn.MsgDisconnect:
		p.reply(&m, pisn.MsgRelease, nil)
	case pisn.MsgRelease:
		p.reply(&m, pisn.MsgReleaseComplete, nil)
	case pisn.MsgRestart:
		p.reply(&m, pisn.MsgRestartAcknowledge, func(b *pisn.Builder) {
			for _, ie := range m.IEs {
				b.IE(ie)
			}
		})
	}
}

func (p *pbx) answer(setup *pisn.Message) {
	channel, err := setup.Channel()
	p.fail(err)
	p.reply(setup, pisn.MsgCallProceeding, func(b *pisn.Builder) { b.Channel(channel) })
	p.reply(setup, pisn.MsgAlerting, nil)
	p.reply(setup, pisn.MsgConnect, func(b *pisn.Builder) {
		if p.level != pisn.ProtectionNone {
			b.ProtectionRequest(1, p.level)
		}
	})
}

func (p *pbx) reply(to *pisn.Message, t pisn.MessageType, fill func(*pisn.Builder)) {
	b := pisn.NewBuilder(nil, to.Ref.Reply(), t)
	if fill != nil {
		fill(&b)
	}
	message, err := b.Finish()
	if err == nil {
		p.sent++
		err = p.link.Send(message)
	}
	p.fail(err)
}

// protectionRequest is how a callProtectionRequest ends in ECMA-264, but for the last octet, which
// is the level: INTEGER 88, then a SEQUENCE of one ENUMERATED. It is spelt out so that the check
// does not rest on the codec that made the message.
var protectionRequest = []byte{0x02, 0x01, 88, 0x30, 0x03, 0x0A, 0x01}

// offered returns the extension that the latest SETUP calls, and the octets of its protection request.
func (p *pbx) offered() (extension string, request []byte) {
	var m pisn.Message
	if m.Decode(p.setup) != nil {
		return "", nil
	}
	for ie := range m.All(pisn.IEFacility) {
		if at := bytes.Index(ie.Contents, protectionRequest); at >= 0 {
			request = ie.Contents[at:]
		}
	}
	called, _ := m.CalledNumber() // without one there are no digits
	return string(called.Digits), request
}
