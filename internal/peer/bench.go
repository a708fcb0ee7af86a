// Package peer faces a gateway as the far end of its links and as its home SwMI.
//
// A [Link] moves octets and hands out call references. A [Bench] joins several links and
// the home interface for a tool that follows one script, and decodes what they carry.
package peer

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/link"
)

// Home stands for the home interface among the names of links, as it does in a capture.
const Home = ""

// DefaultPatience is the default of [Config.Patience].
const DefaultPatience = 10 * time.Second

// MaxUnread is the most messages that may wait for a script to take them.
const MaxUnread = 4096

var (
	// ErrTimeout is what Receive returns when nothing has come.
	ErrTimeout = errors.New("nothing has come")
	// ErrFlooded says that more than MaxUnread messages are waiting.
	ErrFlooded = fmt.Errorf("the gateway has sent over %d messages that nothing expects", MaxUnread)
)

// Config says where a Bench meets the gateway.
type Config struct {
	Links []link.Config
	// Home, if set, is attached to in place of the home SwMI.
	Home *client.Client
	// Patience bounds the wait for the links to come up, and for the answer to a probe.
	Patience time.Duration
	// NoProbe replaces the probes on links by a short pause. See [Bench.Sync].
	NoProbe bool
	// Listening is told each URL that the gateway is to connect to.
	Listening func(name, url string)
	// Observe is told each message but the probes.
	Observe func(*dissect.Message)
}

// Bench is a gateway's surroundings. Its messages are seen from the gateway, as in that one's
// own capture: what the bench sends is capture.In. One goroutine at a time may use it.
type Bench struct {
	config Config
	links  map[string]*Link
	home   *client.Home
	ends   []string

	inbox   chan *arrival
	next    *arrival // taken from the inbox, but too late for a deadline
	unread  []*dissect.Message
	failure error
	alive   context.Context
	stop    context.CancelFunc
	readers sync.WaitGroup

	decoder dissect.Decoder
	open    map[Call]bool
	greeted bool // what the gateway tells a home SwMI that attaches has come, and been dropped
	// unanswered is the end of the last message sent, unless it is known to have been taken.
	unanswered *string
}

type arrival struct {
	record capture.Record
	err    error
}

// Open returns once the gateway has every link up and the home interface attached.
// What it tells a home SwMI on attaching is of earlier times, and is dropped.
func Open(ctx context.Context, config Config) (*Bench, error) {
	config.Patience = cmp.Or(config.Patience, DefaultPatience)
	b := &Bench{config: config, links: map[string]*Link{}, inbox: make(chan *arrival, MaxUnread), open: map[Call]bool{}}
	b.alive, b.stop = context.WithCancel(context.Background())
	if err := b.connect(ctx); err != nil {
		b.Close()
		return nil, err
	}
	return b, nil
}

func (b *Bench) connect(ctx context.Context) error {
	patient, cancel := context.WithTimeout(ctx, b.config.Patience)
	defer cancel()
	for _, config := range b.config.Links {
		if err := b.startLink(config); err != nil {
			return err
		}
	}
	for _, name := range b.ends {
		if err := b.links[name].WaitUp(patient); err != nil {
			return err
		}
	}
	if b.config.Home != nil {
		if err := b.attach(patient); err != nil {
			return err
		}
	}
	return b.Settle(ctx)
}

func (b *Bench) startLink(config link.Config) error {
	name := config.Name
	l, err := StartLink(config, func(message []byte) { b.deliver(name, bytes.Clone(message), nil) })
	if err != nil {
		return err
	}
	b.links[name], b.ends = l, append(b.ends, name)
	if config.Listen != "" && b.config.Listening != nil {
		b.config.Listening(name, l.URL())
	}
	b.readers.Go(func() {
		select {
		case <-l.Done():
			b.deliver(name, nil, l.Err())
		case <-b.alive.Done():
		}
	})
	return nil
}

func (b *Bench) attach(ctx context.Context) (err error) {
	if b.home, err = b.config.Home.Home(ctx); err != nil {
		return err
	}
	b.ends = append(b.ends, Home)
	b.readers.Go(func() {
		for {
			text, err := b.home.ReceiveJSON(b.alive)
			if err != nil {
				b.deliver(Home, nil, fmt.Errorf("the home interface was closed: %w", err))
				return
			}
			b.deliver(Home, text, nil)
		}
	})
	return nil
}

func (b *Bench) deliver(end string, data []byte, err error) {
	select {
	case b.inbox <- &arrival{recordOf(end, capture.Out, data), err}:
	case <-b.alive.Done():
	}
}

func recordOf(end string, dir capture.Direction, data []byte) capture.Record {
	r := capture.Record{Time: time.Now(), Node: "gateway", Link: end, Dir: dir, Data: data}
	if end == Home {
		r.Kind = capture.Home
	}
	return r
}

// Link returns the link of a name, or nil.
func (b *Bench) Link(name string) *Link { return b.links[name] }

// Err says why the bench can no longer be used, or is nil.
func (b *Bench) Err() error { return b.failure }

// Send sends octets on a link, or JSON to the home interface. Two ends keep no order
// between them, so it first makes sure that the gateway has taken an unanswered message
// on another.
func (b *Bench) Send(ctx context.Context, end string, data []byte) error {
	if b.unanswered != nil && *b.unanswered != end {
		if err := b.Sync(ctx, *b.unanswered); err != nil {
			return err
		}
	}
	if err := b.write(ctx, end, data); err != nil {
		return err
	}
	b.unanswered = &end
	b.see(b.decoder.Decode(recordOf(end, capture.In, data)))
	return nil
}

// Answered says that what was last sent has had its answer, which spares a probe.
func (b *Bench) Answered() { b.unanswered = nil }

func (b *Bench) write(ctx context.Context, end string, data []byte) error {
	switch l := b.links[end]; {
	case b.failure != nil:
	case l != nil:
		b.failure = l.Send(data)
	case end != Home || b.home == nil:
		return fmt.Errorf("the bench has no end called %q", end)
	default:
		patient, cancel := context.WithTimeout(ctx, b.config.Patience)
		defer cancel()
		b.failure = b.home.SendJSON(patient, data)
	}
	return b.failure
}

// Receive returns the next message from any end, which is the caller's to keep. One that
// came before the deadline is returned even after it.
func (b *Bench) Receive(ctx context.Context, deadline time.Time) (*dissect.Message, error) {
	if len(b.unread) > 0 {
		m := b.unread[0]
		b.unread = b.unread[1:]
		return m, nil
	}
	for {
		m, err := b.read(ctx, deadline)
		if err != nil {
			return nil, err
		}
		if !IsProbe(m) {
			b.see(m)
			return m, nil
		}
	}
}

func (b *Bench) read(ctx context.Context, deadline time.Time) (*dissect.Message, error) {
	if err := cmp.Or(ctx.Err(), b.failure); err != nil {
		return nil, err
	}
	if b.next == nil {
		if err := b.await(ctx, deadline); err != nil {
			return nil, err
		}
	}
	next := b.next
	if next.record.Time.After(deadline) { // or a gateway that never pauses would keep a wait from ending
		return nil, ErrTimeout
	}
	b.next = nil
	if b.failure = next.err; next.err != nil {
		return nil, next.err
	}
	return b.decoder.Decode(next.record).Clone(), nil
}

func (b *Bench) await(ctx context.Context, deadline time.Time) error {
	if len(b.inbox) > 0 {
		b.next = <-b.inbox
		return nil
	}
	timer := time.NewTimer(time.Until(deadline))
	defer timer.Stop()
	select {
	case b.next = <-b.inbox:
		return nil
	case <-timer.C:
		return ErrTimeout
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (b *Bench) see(m *dissect.Message) {
	b.track(m)
	if b.config.Observe != nil {
		b.config.Observe(m)
	}
}

// Close ends the associations, and detaches.
func (b *Bench) Close() {
	b.stop()
	if b.home != nil {
		b.home.Close()
	}
	for _, l := range b.links {
		l.Close()
	}
	b.readers.Wait()
}
