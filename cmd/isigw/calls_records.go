package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/ssbridge"
)

func listRecords(c *cli.Context, gateway *client.Client) error {
	filter, limit, err := callFilter(c)
	if err != nil {
		return err
	}
	if filter.Since, filter.Until, err = periodOf(c.String("at"), c.String("since"), c.String("until"), time.Now()); err != nil {
		return err
	}
	lines, err := gateway.Records(c.Context, filter, limit, c.Bool("follow"))
	if err != nil {
		return err
	}
	show := recordLine
	if wantsJSON(c) {
		show = rawLine
	}
	count, err := printLines(c, lines, show)
	switch {
	case err != nil:
	case c.Bool("follow"):
		fmt.Fprintln(c.App.ErrWriter, "the gateway has ended the stream")
	case count == 0:
		fmt.Fprintln(c.App.ErrWriter, "no record of such a call; without records.file, only the latest since the gateway started are kept")
	case count == limit:
		fmt.Fprintf(c.App.ErrWriter, "these are the latest %d; see --limit and --until\n", limit)
	}
	return err
}

func recordLine(line []byte) (string, error) {
	var r struct {
		ssbridge.CallInfo
		api.Gap
	}
	if err := json.Unmarshal(line, &r); err != nil || r.Lost == 0 {
		return dissect.Printable(recordText(&r.CallInfo)), err
	}
	return fmt.Sprintf("(%d records are lost: they were read too slowly)", r.Lost), nil
}

func recordText(r *ssbridge.CallInfo) string {
	course := "unanswered"
	if !r.Answered.IsZero() {
		course = "answered for " + r.Ended.Sub(r.Answered).Round(time.Second/10).String()
	}
	text := fmt.Sprintf("%s  call %d  %s > %s  %s > %s  priority %v, crv %v, %s; cleared by %s: %s",
		localTime(r.Ended), r.ID, partyText(r.Calling, r.CallingDigits), partyText(r.Called, r.CalledDigits),
		legText(r.In), cmp.Or(legText(r.Out), "nowhere"), r.Priority, r.CRV, course, r.ClearedBy, r.Cause)
	if r.Why != "" {
		text += " (" + r.Why + ")"
	}
	return text
}
