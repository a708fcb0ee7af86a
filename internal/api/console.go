package api

import (
	"cmp"
	"fmt"
	"net/http"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/console"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/ladder"
)

const maxSearch = 200 // octets

// live has the ladders of each capture ring that somebody is looking at.
var live console.Live

var errNoLadder = failf(http.StatusNotFound, "there is no such ladder or message, or it is no longer held")

func init() {
	id := param{"id", "string", "The ladder's id, from the list"}
	// The page's files hold nothing of the gateway's, and must load in order to ask for a token.
	register(&route{
		method: http.MethodGet, path: "/{$}", handler: handler{serve: consoleFile},
	}, &route{
		method: http.MethodGet, path: "/console/{file}", handler: handler{serve: consoleFile},
	}, &route{
		method: http.MethodGet, path: "/v1/ladders", name: "listLadders", right: conf.RightRead,
		summary: "The ladders of the latest calls and CCBS requests, newest first",
		params:  []param{{"search", "string", "Only those that have each of these words in their title, outcome, nodes or messages"}, limitParam},
		handler: whenCapturing(listLadders),
	}, &route{
		method: http.MethodGet, path: "/v1/ladders/{id}", name: "getLadder", right: conf.RightRead,
		summary: "A ladder's nodes and messages",
		params:  []param{id},
		handler: whenCapturing(getLadder),
	}, &route{
		method: http.MethodGet, path: "/v1/ladders/{id}/{message}", name: "getLadderMessage", right: conf.RightRead,
		summary: "One message of a ladder, with every field",
		params:  []param{id, {"message", "integer", "Its place in the ladder, from 1"}},
		handler: whenCapturing(getLadderMessage),
	}, &route{
		method: http.MethodGet, path: "/v1/decode", name: "decode", right: conf.RightRead,
		summary: "Every field of a message that is given as hex. It is sent nowhere",
		params: []param{
			{"hex", "string", fmt.Sprintf("Hex, or hex/bits for a TETRA PDU, in at most %d characters", console.MaxHex)},
			{"as", "string", "Its layer, as for isigw decode: pss1 unless given"},
		},
		handler: answer(decodeHex),
	})
}

func consoleFile(r *request) error {
	contents, media, found := console.File(cmp.Or(r.PathValue("file"), console.Page))
	if !found {
		return failf(http.StatusNotFound, "the console has no such file")
	}
	header := r.writer.Header()
	header.Set("Content-Type", media)
	header.Set("Content-Security-Policy", console.Policy)
	header.Set("Cross-Origin-Opener-Policy", "same-origin")
	header.Set("Referrer-Policy", "same-origin")
	_, _ = r.writer.Write(contents) // it fails only if the caller has gone
	return nil
}

// whenCapturing is answer for a route that needs the capture ring.
func whenCapturing[T any](f func(*request, *capture.Recorder) (T, error)) handler {
	return answer(func(r *request) (none T, _ error) {
		if r.server.Recorder == nil {
			return none, errNoCapture
		}
		return f(r, r.server.Recorder)
	})
}

func listLadders(r *request, ring *capture.Recorder) (console.Ladders, error) {
	words, limit := r.text("search"), r.limit()
	switch {
	case r.invalid != nil:
		return console.Ladders{}, r.invalid
	case len(words) > maxSearch:
		return console.Ladders{}, failf(http.StatusBadRequest, "search: want at most %d octets", maxSearch)
	}
	return live.Search(ring, words, limit), nil
}

func getLadder(r *request, ring *capture.Recorder) (ladder.Drawing, error) {
	drawing, held := live.Drawing(ring, r.text("id"))
	if !held {
		return drawing, errNoLadder
	}
	return drawing, nil
}

func getLadderMessage(r *request, ring *capture.Recorder) (console.Message, error) {
	number := r.number("message", ladder.MaxSteps)
	if r.invalid != nil {
		return console.Message{}, r.invalid
	}
	message, held := live.Message(ring, r.text("id"), int(number))
	if !held {
		return message, errNoLadder
	}
	return message, nil
}

func decodeHex(r *request) (console.Message, error) {
	layer := parsed(r, "as", dissect.ParseLayer)
	if r.invalid != nil {
		return console.Message{}, r.invalid
	}
	message, err := console.Decode(layer, r.text("hex"))
	if err != nil {
		return message, failf(http.StatusBadRequest, "hex: %v", err)
	}
	return message, nil
}
