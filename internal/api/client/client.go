// Package client talks to a gateway's management API, and to its home interface as the home SwMI.
package client

import (
	"bufio"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/isigw/isigw/internal/api"
)

const (
	connectTimeout = 5 * time.Second
	// answerTimeout is for the start of an answer, which may wait for a large store or a search.
	answerTimeout = time.Minute
	maxAnswer     = 64 << 20
	maxLine       = 8 << 20
)

// Config says where a gateway is and who is asking.
type Config struct {
	// URL is http://host:port, https://host:port, or host:port for whichever suits TLS.
	URL   string
	Token string
	TLS   *tls.Config
}

// Client is safe for concurrent use. A gateway's refusal is an *[api.Error].
type Client struct {
	base  string
	token string
	http  *http.Client
}

// New checks the configuration. It does not connect.
func New(config Config) (*Client, error) {
	text := config.URL
	if !strings.Contains(text, "://") {
		if text = "http://" + config.URL; config.TLS != nil {
			text = "https://" + config.URL
		}
	}
	base, err := url.Parse(text)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Host == "" || base.User != nil || base.RawQuery != "" {
		return nil, errors.New("the API's address must be host:port, http://host:port or https://host:port")
	}
	if strings.ContainsFunc(config.Token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return nil, errors.New("a token is printable ASCII without spaces")
	}
	// No proxy and no redirect: the token goes to the gateway alone.
	return &Client{base: strings.TrimSuffix(base.String(), "/"), token: config.Token, http: &http.Client{
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			DialContext:           (&net.Dialer{Timeout: connectTimeout}).DialContext,
			TLSClientConfig:       config.TLS,
			TLSHandshakeTimeout:   connectTimeout,
			ResponseHeaderTimeout: answerTimeout,
			IdleConnTimeout:       30 * time.Second,
		},
	}}, nil
}

// Close closes the connections that are not in use.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// Open makes a request, with a body as JSON unless it is nil, and returns the body of a success.
// Parameters that are empty are left out.
func (c *Client) Open(ctx context.Context, method, path string, params Params, body any) (io.ReadCloser, error) {
	var content io.Reader
	if body != nil {
		text, err := json.Marshal(body)
		if err != nil {
			return nil, err
		}
		content = strings.NewReader(string(text))
	}
	request, err := http.NewRequestWithContext(ctx, method, c.base+path+params.query(), content)
	if err != nil {
		return nil, err
	}
	if request.Header = c.header(); body != nil {
		request.Header.Set("Content-Type", "application/json")
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, c.unreachable(err)
	}
	if response.StatusCode != http.StatusOK {
		defer response.Body.Close()
		return nil, c.refusal(response)
	}
	return response.Body, nil
}

// Do is [Client.Open] for a route that answers with one JSON value.
func Do[T any](ctx context.Context, c *Client, method, path string, params Params, body any) (reply T, err error) {
	answer, err := c.Open(ctx, method, path, params, body)
	if err != nil {
		return reply, err
	}
	defer answer.Close()
	text, err := io.ReadAll(io.LimitReader(answer, maxAnswer))
	if err == nil {
		err = json.Unmarshal(text, &reply)
	}
	if err != nil {
		err = fmt.Errorf("the answer from %s: %w", c.base, err)
	}
	return reply, err
}

// Params are the parameters of a query.
type Params map[string]string

func (p Params) query() string {
	values := url.Values{}
	for name, value := range p {
		if value != "" {
			values.Set(name, value)
		}
	}
	if len(values) == 0 {
		return ""
	}
	return "?" + values.Encode()
}

func (c *Client) header() http.Header {
	if c.token == "" {
		return http.Header{}
	}
	return http.Header{"Authorization": {"Bearer " + c.token}}
}

func (c *Client) unreachable(err error) error {
	if cause, ok := errors.AsType[*url.Error](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("no gateway answers at %s: %w", c.base, err)
}

func (c *Client) refusal(response *http.Response) error {
	refusal := &api.Error{Status: response.StatusCode}
	text, _ := io.ReadAll(io.LimitReader(response.Body, maxLine)) // the status is known anyhow
	if json.Unmarshal(text, refusal) != nil || refusal.Message == "" {
		refusal.Message = fmt.Sprintf("%s answers with status %d: %.100q", c.base, response.StatusCode, strings.TrimSpace(string(text)))
	}
	return refusal
}

// Lines is a stream of lines. It ends when the context of its request does, or with Close.
type Lines struct {
	*bufio.Scanner
	io.Closer
}

func (c *Client) lines(ctx context.Context, path string, params Params) (*Lines, error) {
	body, err := c.Open(ctx, http.MethodGet, path, params, nil)
	if err != nil {
		return nil, err
	}
	scanner := bufio.NewScanner(body)
	scanner.Buffer(nil, maxLine)
	return &Lines{scanner, body}, nil
}
