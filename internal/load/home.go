package load

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// Home is a home SwMI that answers every call, and whose watched users are all busy.
type Home struct {
	conn   *client.Home
	crv    anfisiss.CRV
	listed chan struct{}
	done   chan struct{}
	err    error // set before done is closed
}

// AttachHome returns once the gateway has it attached. The context bounds only that.
func AttachHome(ctx context.Context, api *client.Client, crv anfisiss.CRV) (*Home, error) {
	conn, err := api.Home(ctx)
	if err != nil {
		return nil, err
	}
	h := &Home{conn: conn, crv: crv, listed: make(chan struct{}, 1), done: make(chan struct{})}
	go func() {
		h.err = fmt.Errorf("the home interface was closed: %w", h.serve(context.WithoutCancel(ctx)))
		close(h.done)
	}()
	select {
	case <-h.listed:
		return h, nil
	case <-h.done:
		err = h.err
	case <-ctx.Done():
		err = fmt.Errorf("the home interface does not answer: %w", ctx.Err())
	}
	h.Close()
	return nil, err
}

func (h *Home) serve(ctx context.Context) error {
	connect := ssbridge.PDUs{&isi.ICConnect{}, &anfisiss.CRTBackward{CRV: isi.Some(h.crv)}}
	err := h.conn.Send(ctx, ssbridge.HomeMessage{Event: ssbridge.EventList})
	for err == nil {
		var m struct { // the PDUs are not needed, and cost the most to read
			Call  string
			Event ssbridge.HomeEvent
			User  isi.ITSI
			Watch bool
		}
		var text []byte
		if text, err = h.conn.ReceiveJSON(ctx); err == nil {
			err = json.Unmarshal(text, &m)
		}
		switch {
		case err != nil:
		case m.Event == ssbridge.EventOffered:
			err = h.conn.Send(ctx, ssbridge.HomeMessage{Call: m.Call, PDUs: connect})
		case m.Watch:
			err = h.conn.Send(ctx, ssbridge.HomeMessage{User: m.User, State: ssbridge.Busy})
		case m.Event == ssbridge.EventListed:
			hint(h.listed)
		}
	}
	return err
}

// Err says why the attachment has ended, or is nil.
func (h *Home) Err() error {
	select {
	case <-h.done:
		return h.err
	default:
		return nil
	}
}

// Close detaches.
func (h *Home) Close() {
	h.conn.Close()
	<-h.done
}
