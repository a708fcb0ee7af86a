package ccbs_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/sim"
	"github.com/isigw/isigw/internal/sim/script"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ccbs"
)

// TestScripts adds commands, so that a case can start where it matters:
//
//	busy G A B [FIELDS] [| PDUS]  user A's call, with call_id 41, finds user B busy
//	ask G A B [FIELDS] [| PDUS]   and he requests CCBS; B is reported busy and A free
//	migrate G USER MNI            the home SwMI says where a user has gone
//	withdraw G USER               the operator cancels a user's requests
//
// Even if they are quiet, the first two show what user A is told, and the third
// shows the CCBS PDUs.
func TestScripts(t *testing.T) {
	script.Run(t, "testdata/*.script",
		script.Command{Name: "busy", Do: func(w *script.World, g *sim.Gateway, rest string) error { return dial(w, g, rest, false) }},
		script.Command{Name: "ask", Do: func(w *script.World, g *sim.Gateway, rest string) error { return dial(w, g, rest, true) }},
		script.Command{Name: "migrate", Do: migrate},
		script.Command{Name: "withdraw", Do: withdraw},
	)
}

const firstCallID = 41

// dial plays the home SwMIs of both users.
func dial(w *script.World, g *sim.Gateway, rest string, request bool) error {
	words := strings.SplitN(rest+" ", " ", 3)
	if len(words) < 3 {
		return errors.New("users A and B are needed")
	}
	a, err := isi.ParseITSI(words[0])
	if err != nil {
		return err
	}
	setup := "isiic.setup"
	if strings.Contains(rest, "basic_service=4") {
		setup = "isigc.originating-setup"
	}
	first, err := ssbridge.ParseHomeMessage(script.HomeJSON(
		fmt.Sprintf("call=first call_id=%d | %s calling=%v called=%s %s", firstCallID, setup, a, words[1], words[2])))
	if err != nil {
		return err
	}
	observer := w.Observer
	defer func() { w.Observer = observer }()
	w.Observer = func(e sim.Event) {
		if observer(e); e.Home != nil && !e.Inbound {
			answer(e.Gateway, e.Home, a)
			show(w, e.Home.PDUs, request)
		}
	}
	g.FromHome(first)
	if w.Settle(); request {
		g.FromHome(ssbridge.HomeMessage{User: a, PDUs: ssbridge.PDUs{&anfisiss.CCBSRequest{CallID: firstCallID}}})
		w.Settle()
	}
	return nil
}

func answer(g *sim.Gateway, m *ssbridge.HomeMessage, a isi.ITSI) {
	switch {
	case m.Event == ssbridge.EventOffered && m.PDUs[0].Entity() == isi.EntityISIGC:
		g.FromHome(ssbridge.HomeMessage{Call: m.Call, PDUs: ssbridge.PDUs{&isi.GCReject{Cause: isi.CauseCalledBusy}}})
	case m.Event == ssbridge.EventOffered:
		g.FromHome(ssbridge.HomeMessage{Call: m.Call, PDUs: ssbridge.PDUs{&isi.ICDisconnect{Cause: isi.CauseCalledBusy}}})
	case m.Watch == nil || !*m.Watch:
	case m.User == a:
		g.FromHome(ssbridge.HomeMessage{User: m.User, State: ssbridge.Free})
	default:
		g.FromHome(ssbridge.HomeMessage{User: m.User, State: ssbridge.Busy})
	}
}

func show(w *script.World, pdus ssbridge.PDUs, request bool) {
	for _, pdu := range pdus {
		_, offered := pdu.(*anfisiss.CCBSCallInformationRetention)
		switch ack, answered := pdu.(*anfisiss.CCBSRequestAck); {
		case offered && !request:
			w.Print("offered")
		case answered && ack.Reject.Set:
			w.Print("reject=%v", ack.Reject.Value)
		case answered:
			w.Print("ccbsi=%d", ack.CCBSI)
		}
	}
}

func migrate(w *script.World, g *sim.Gateway, rest string) error {
	user, to, _ := strings.Cut(rest, " ")
	news, err := ssbridge.ParseHomeMessage(script.HomeJSON("user=" + user + " migrated_to=" + to))
	if err != nil {
		return err
	}
	observer := w.Observer
	defer func() { w.Observer = observer }()
	w.Observer = func(e sim.Event) {
		if observer(e); !e.Inbound && strings.Contains(e.String(), "ccbs.") {
			line, _, _ := strings.Cut(e.String(), " (call-")
			w.Print("%s", line)
		}
	}
	g.FromHome(news)
	w.Settle()
	return nil
}

func withdraw(w *script.World, g *sim.Gateway, rest string) error {
	user, err := isi.ParseITSI(rest)
	g.Apply(g.Core.Do(w.Now(), func() { g.Core.CCBS.Cancel(user, func(ccbs.Info) bool { return true }) }))
	return err
}
