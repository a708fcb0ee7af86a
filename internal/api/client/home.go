package client

import (
	"context"
	"encoding/json"
	"net/http"

	"github.com/coder/websocket"

	"github.com/isigw/isigw/ssbridge"
)

// homeBuffer is how many messages are read ahead. Pings are answered as long as there is room.
const homeBuffer = 4096

// Home is an attachment to the home interface. It is safe for concurrent use.
type Home struct {
	conn     *websocket.Conn
	received chan []byte
	err      error // set before received is closed
	stop     context.CancelFunc
}

// Home attaches as the home SwMI, in place of any other. The context bounds only the handshake.
func (c *Client) Home(ctx context.Context) (*Home, error) {
	//nolint:bodyclose // the library closes it
	conn, response, err := websocket.Dial(ctx, c.base+"/v1/home", &websocket.DialOptions{HTTPClient: c.http, HTTPHeader: c.header()})
	switch {
	case err != nil && response != nil && response.StatusCode != http.StatusSwitchingProtocols:
		return nil, c.refusal(response)
	case err != nil:
		return nil, c.unreachable(err)
	}
	conn.SetReadLimit(maxLine)
	alive, stop := context.WithCancel(context.Background())
	h := &Home{conn: conn, received: make(chan []byte, homeBuffer), stop: stop}
	go h.read(alive)
	return h, nil
}

func (h *Home) read(alive context.Context) {
	defer close(h.received)
	for {
		var message []byte
		if _, message, h.err = h.conn.Read(context.Background()); h.err != nil {
			return
		}
		select {
		case h.received <- message:
		case <-alive.Done():
		}
	}
}

// Send sends one message. If ctx ends first, so does the connection.
func (h *Home) Send(ctx context.Context, m ssbridge.HomeMessage) error {
	text, err := json.Marshal(&m)
	if err != nil {
		return err
	}
	return h.SendJSON(ctx, text)
}

// SendJSON sends one message as it is given.
func (h *Home) SendJSON(ctx context.Context, text []byte) error {
	return h.conn.Write(ctx, websocket.MessageText, text)
}

// Receive waits for the next message. The connection outlives ctx.
func (h *Home) Receive(ctx context.Context) (m ssbridge.HomeMessage, err error) {
	text, err := h.ReceiveJSON(ctx)
	if err == nil {
		err = json.Unmarshal(text, &m)
	}
	return m, err
}

// ReceiveJSON is Receive without the decoding. Once the gateway has closed the
// connection, websocket.CloseStatus of the error says why.
func (h *Home) ReceiveJSON(ctx context.Context) ([]byte, error) {
	select {
	case text, open := <-h.received:
		if !open {
			return nil, h.err
		}
		return text, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// Close detaches.
func (h *Home) Close() {
	h.stop()
	_ = h.conn.Close(websocket.StatusNormalClosure, "") // the gateway may be gone
}
