package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/http"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/fleet"
	"github.com/isigw/isigw/internal/progress"
	"github.com/isigw/isigw/isi"
)

func exportSubscribers(c *cli.Context, gateway *client.Client) error {
	if wantsJSON(c) {
		return usagef("an export is CSV; isigw subscribers --json lists them as JSON")
	}
	params := client.Params{"all": flagValue(c, "all"), "separator": c.String("separator")}
	file, err := gateway.Open(c.Context, http.MethodGet, subscribersPath+"/export", params, nil)
	if err != nil {
		return err
	}
	defer file.Close()
	if _, err := io.Copy(c.App.Writer, file); err != nil {
		return fmt.Errorf("the export is incomplete: %w", err)
	}
	return nil
}

// readFleet checks the whole file here, so that the gateway spends nothing on a bad one.
func readFleet(c *cli.Context, home isi.MNI) (*fleet.Fleet, error) {
	from, err := openInput(c.Args().First(), c.App.Reader)
	if err != nil {
		return nil, err
	}
	defer from.close()
	bar := progress.Bytes(c.App.ErrWriter, "checking", from.size)
	defer bar.Done()
	file, err := fleet.Read(bar.Reader(from), home)
	if err != nil {
		return nil, fmt.Errorf("nothing is imported:\n%s", printableLines(err.Error()))
	}
	return file, nil
}

func importSubscribers(c *cli.Context, gateway *client.Client) error {
	page, err := client.Do[api.Subscribers](c.Context, gateway, http.MethodGet, subscribersPath, client.Params{"limit": "1"}, nil)
	if err != nil {
		return err
	}
	file, err := readFleet(c, page.MNI)
	if err != nil {
		return err
	}
	for _, name := range file.Ignored {
		fmt.Fprintf(c.App.ErrWriter, "the column %.40q is ignored\n", name)
	}
	out := bufio.NewWriter(c.App.Writer)
	total, err := sendFleet(c, gateway, file, out)
	switch {
	case err != nil:
	case wantsJSON(c):
		err = json.NewEncoder(out).Encode(total)
	default:
		fmt.Fprintf(out, "%s in the file, %d %s\n", counted(total.Identities, "subscriber"), total.Changed,
			[...]string{"changed", "would change"}[isi.Bit(c.Bool("dry-run"))])
	}
	return cmp.Or(err, out.Flush())
}

// sendFleet sends each batch when the one before is stored. A dry run's changes go to out.
func sendFleet(c *cli.Context, gateway *client.Client, file *fleet.Fleet, out io.Writer) (api.Imported, error) {
	total, dryRun := api.Imported{Ignored: file.Ignored}, c.Bool("dry-run")
	var bar *progress.Bar
	if !dryRun || !progress.IsTerminal(c.App.Writer) {
		bar = progress.Count(c.App.ErrWriter, "sending", int64(file.Identities))
	}
	defer bar.Done()
	for batch := range file.Batches() {
		done, err := client.Do[api.Imported](c.Context, gateway, http.MethodPost, subscribersPath+"/import", nil, api.Import{CSV: file.Text(batch), DryRun: dryRun})
		if err != nil && !dryRun && total.Identities > 0 {
			return total, fmt.Errorf("%s\nthe %d subscribers below %v are imported, of %d; import the file again for the rest",
				printableLines(err.Error()), total.Identities, batch[0].Identity, file.Identities)
		} else if err != nil {
			return total, err
		}
		for _, d := range done.Changes {
			if wantsJSON(c) {
				_ = json.NewEncoder(out).Encode(d) // Flush reports a failure
			} else {
				fmt.Fprintln(out, printableLines(d.Identity.String()+"  "+d.Before+"  ->  "+d.After))
			}
		}
		total.Identities, total.Changed = total.Identities+done.Identities, total.Changed+done.Changed
		bar.Add(int64(len(batch)))
	}
	return total, nil
}
