package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/peer"
)

// benchFlags are those of the commands that act as a gateway's peer. None has a default address.
func benchFlags() []cli.Flag {
	const addresses, transport, home = "meeting the gateway:", "on every link:", "on the home interface:"
	file := func(name, usage, category string) cli.Flag {
		return &cli.StringFlag{Name: name, Usage: usage, Category: category, TakesFile: true}
	}
	return []cli.Flag{
		&cli.StringSliceFlag{Name: "connect", Usage: "connect to the gateway, as `[LINK=]URL`", Category: addresses},
		&cli.StringSliceFlag{Name: "listen", Usage: "let the gateway connect, as `[LINK=]URL`", Category: addresses},
		&cli.StringFlag{Name: "home", Usage: "be the home SwMI, in place of any other, at the API's `URL`", Category: addresses},
		&cli.DurationFlag{Name: "wait", Value: peer.DefaultPatience, Usage: "the `TIME` that links have to come up", Category: addresses},
		&cli.BoolFlag{Name: "no-probe", Usage: "send no STATUS ENQUIRY to learn that the gateway has caught up, but pause", Category: addresses},
		file("pcap", "write what is exchanged to this pcapng `FILE`", addresses),

		&cli.StringSliceFlag{Name: "allow", Usage: "with --listen, admit this `ADDRESS` or network", DefaultText: "loopback", Category: transport},
		&cli.StringFlag{Name: "framing", Usage: "`iua` reaches an E1 through a signalling gateway", Category: transport},
		&cli.UintFlag{Name: "interface-id", Usage: "with iua, the D channel's `NUMBER`", Category: transport},
		&cli.UintFlag{Name: "ppid", Usage: "SCTP's payload protocol `NUMBER`", DefaultText: "13, or 1 with iua", Category: transport},
		file("link-cert", "for tls://, this end's certificate in a PEM `FILE`", transport),
		file("link-key", "the PEM `FILE` with its key", transport),
		file("link-ca", "the PEM `FILE` with the authorities that vouch for the gateway", transport),
		&cli.StringFlag{Name: "peer-name", Usage: "for tls://, the `NAME` that the gateway's certificate must have", Category: transport},

		file("token-file", "read the token from `FILE`; or give the token itself in $ISIGW_TOKEN", home),
		file("ca", "trust the authorities in this PEM `FILE`", home),
		file("cert", "present the client certificate in this PEM `FILE`", home),
		file("key", "the PEM `FILE` with its key", home),
	}
}

// benchConfig reads the benchFlags. A link that is given no name has none.
func benchConfig(c *cli.Context) (config peer.Config, err error) {
	config = peer.Config{Patience: c.Duration("wait"), NoProbe: c.Bool("no-probe")}
	config.Listening = func(name, url string) {
		fmt.Fprintf(c.App.ErrWriter, "link %s: listening on %s\n", dissect.Printable(name), url)
	}
	if config.Patience <= 0 {
		return config, usagef("--wait: want a time above 0, such as 30s")
	}
	for _, flag := range []string{"connect", "listen"} {
		for _, text := range c.StringSlice(flag) {
			l, err := benchLink(c, text, flag == "listen")
			if err != nil {
				return config, usagef("--%s: %w", flag, err)
			}
			if slices.ContainsFunc(config.Links, func(other link.Config) bool { return other.Name == l.Name || other.Name == "" || l.Name == "" }) {
				return config, usagef("--%s: with several addresses each needs a link's name of its own, as in north=%s", flag, cmp.Or(l.Listen, "URL"))
			}
			config.Links = append(config.Links, l)
		}
	}
	if c.IsSet("home") {
		if config.Home, err = homeClient(c); err != nil {
			return config, usagef("--home: %w", err)
		}
	}
	return config, nil
}

func benchLink(c *cli.Context, text string, listens bool) (l link.Config, err error) {
	url := text
	if name, rest, named := strings.Cut(text, "="); named && !strings.Contains(name, "://") {
		l.Name, url = name, rest
	}
	if l.Connect = []string{url}; listens {
		l.Listen, l.Connect = url, nil
	}
	if strings.HasPrefix(strings.ToLower(url), "tls://") {
		if err := wantFlags(c, "link-cert", "link-key", "link-ca", "peer-name"); err != nil {
			return l, err
		}
		l.TLS = link.TLS{CertFile: c.String("link-cert"), KeyFile: c.String("link-key"), CAFile: c.String("link-ca"), PeerName: c.String("peer-name")}
	}
	l.Framing, l.InterfaceID, l.PPID = link.Framing(c.String("framing")), uint32(c.Uint("interface-id")), uint32(c.Uint("ppid"))
	if l.Allow, err = link.ParseAllow(c.StringSlice("allow")...); err != nil {
		return l, err
	}
	if _, err = link.New(l, nil); err != nil {
		return l, cmp.Or(errors.Unwrap(err), err) // without the link's name
	}
	return l, nil
}

func homeClient(c *cli.Context) (_ *client.Client, err error) {
	config := client.Config{URL: c.String("home")}
	if config.URL == "" {
		return nil, errors.New("want the API's URL or host:port")
	}
	if config.Token, err = findToken(c); err != nil {
		return nil, err
	}
	if config.TLS, err = findTLS(c); err != nil {
		return nil, err
	}
	return client.New(config)
}

// openBench meets the gateway.
func openBench(c *cli.Context, config peer.Config) (*peer.Bench, error) {
	bench, err := peer.Open(c.Context, config)
	if errors.Is(err, peer.ErrProbe) {
		return nil, fmt.Errorf("%w; if the gateway never does, see --no-probe", err)
	}
	return bench, explainRefusal(err)
}

// recordBench has the file of --pcap, if any, written until finish is called.
func recordBench(c *cli.Context, config *peer.Config) (finish func() error, err error) {
	path := c.String("pcap")
	if path == "" {
		return func() error { return nil }, nil
	}
	if err := spareInputs(c, "pcap"); err != nil {
		return nil, err
	}
	file, err := capture.Create(path)
	if err != nil {
		return nil, err
	}
	w, also := capture.NewWriter(file), config.Observe
	config.Observe = func(m *dissect.Message) {
		if _ = w.Write(m.Record); also != nil { // Flush reports a failure
			also(m)
		}
	}
	return func() error { return errors.Join(w.Flush(), file.Close()) }, nil
}

// spareInputs refuses an output that would overwrite an argument, or what looks like a forgotten one.
func spareInputs(c *cli.Context, flag string) error {
	path := c.String(flag)
	_, absent := os.Stat(path)
	if slices.ContainsFunc(c.Args().Slice(), func(name string) bool { return sameFile(name, path) }) || absent == nil && isYAML(path) {
		return usagef("--%s would overwrite %s: it takes the name of the file to write", flag, path)
	}
	return nil
}
