package main

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/api/client"
)

// apiFlags returns a command's own flags, and those that every client of the API has.
func apiFlags(own ...cli.Flag) []cli.Flag {
	const category = "finding the gateway:"
	file := func(name, usage string, aliases ...string) cli.Flag {
		return &cli.StringFlag{Name: name, Aliases: aliases, Usage: usage + " [$" + variableOf(name) + "]", Category: category, TakesFile: true}
	}
	return append(own,
		&cli.BoolFlag{Name: "json", Usage: "print JSON"},
		&cli.StringFlag{Name: "api", Usage: "the API's `URL` or host:port [$ISIGW_API]", DefaultText: conf.DefaultAPI, Category: category},
		file("config", "take the address, a token and the certificate to trust from the gateway's `FILE`", "c"),
		file("token-file", "read the token from `FILE`; or give the token itself in $ISIGW_TOKEN"),
		file("ca", "trust the authorities in this PEM `FILE`"),
		file("cert", "present the client certificate in this PEM `FILE`"),
		file("key", "the PEM `FILE` with its key"),
	)
}

func variableOf(flag string) string {
	return "ISIGW_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

func flagOrVariable(c *cli.Context, name string) string {
	return cmp.Or(flagValue(c, name), os.Getenv(variableOf(name)))
}

func wantsJSON(c *cli.Context) bool { return flagValue(c, "json") == "true" }

// withAPI makes the action of a command that needs a right at the API, and has
// that many arguments, or any number if it is negative.
func withAPI(right conf.Rights, args int, action func(*cli.Context, *client.Client) error) cli.ActionFunc {
	return func(c *cli.Context) error {
		if err := wantArgs(c, args); err != nil && args >= 0 {
			return err
		}
		config, err := findAPI(c, right)
		if err != nil {
			return usageError{err}
		}
		gateway, err := client.New(config)
		if err != nil {
			return usageError{err}
		}
		defer gateway.Close()
		return explainRefusal(action(c, gateway))
	}
}

func explainRefusal(err error) error {
	refusal, refused := errors.AsType[*api.Error](err)
	if !refused {
		return err
	}
	refusal.Message = printableLines(refusal.Message)
	switch refusal.Status {
	case http.StatusBadRequest, http.StatusUnprocessableEntity:
		return usageError{refusal}
	case http.StatusUnauthorized:
		return fmt.Errorf("%w; see --token-file, --cert and -c", refusal)
	}
	return refusal
}
