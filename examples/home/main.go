// Command home is the smallest useful home SwMI. It answers every call and says that
// every watched user is free. With -call it makes one call, clears it and exits.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"strings"

	"github.com/coder/websocket"
)

// message has the fields that this client acts on.
type message struct {
	Call, User, Event, Error string
	Watch                    bool
}

func main() {
	url := flag.String("url", "ws://127.0.0.1:7392/v1/home", "the gateway's home interface")
	call := flag.String("call", "", "make a call: CALLING,CALLED")
	flag.Parse()
	if err := serve(context.Background(), *url, *call, os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func serve(ctx context.Context, url, call string, out io.Writer) error {
	conn, _, err := websocket.Dial(ctx, url, nil)
	if err != nil {
		return err
	}
	defer conn.Close(websocket.StatusNormalClosure, "")
	send := func(format string, args ...any) {
		text := fmt.Sprintf(format, args...)
		fmt.Fprintln(out, "→", text)
		_ = conn.Write(ctx, websocket.MessageText, []byte(text)) // the next Read fails too
	}
	if calling, called, ok := strings.Cut(call, ","); ok {
		send(`{"call":"a1","pdus":[{"pdu":"isiic.setup","calling":%q,"called":%q}]}`, calling, called)
	}
	for {
		_, text, err := conn.Read(ctx)
		if err != nil {
			return err
		}
		fmt.Fprintln(out, "←", string(text))
		var m message
		if err := json.Unmarshal(text, &m); err != nil {
			return err
		}
		switch {
		case m.Error != "":
			return fmt.Errorf("the gateway says: %s", m.Error)
		case m.Watch:
			send(`{"user":%q,"state":"free"}`, m.User)
		case m.Event == "offered":
			send(`{"call":%q,"pdus":[{"pdu":"isiic.connect"}]}`, m.Call)
		case m.Event == "connected":
			send(`{"call":"a1","pdus":[{"pdu":"isiic.connect-ack"}]}`)
			send(`{"call":"a1","pdus":[{"pdu":"isiic.disconnect","cause":1}]}`)
			return nil
		case m.Event == "released" && m.Call == "a1":
			return errors.New("the call has failed")
		}
	}
}
