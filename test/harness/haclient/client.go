// Package haclient is a test client of Home Assistant's REST and WebSocket API.
// It works the same against Core, the simulated home and Latchkey.
//
// A Client records all that it receives, over REST and on its sockets, so a
// test can show that something appears in no byte. Numbers decode as
// [json.Number]. Every wait ends after [Patience] unless its context has a
// deadline of its own. All types are safe for concurrent use.
package haclient

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
)

// Object is a JSON object, such as a command or a request's body.
type Object = map[string]any

// Client talks to one server with one token.
type Client struct {
	url      string
	token    string
	http     *http.Client
	received record
}

// New returns a client of the server at baseURL, such as "http://127.0.0.1:8123".
// With an empty token it sends no Authorization header.
func New(baseURL, token string) *Client {
	return &Client{
		url:   strings.TrimSuffix(baseURL, "/"),
		token: token,
		http: &http.Client{
			// Without idle connections there is nothing to close, and a restarted server is no surprise.
			Transport:     &http.Transport{DisableKeepAlives: true},
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
	}
}

// Received returns every status line, header, body, frame and close reason so far, after decompression.
func (c *Client) Received() []byte { return c.received.bytes() }

// Response is a whole REST reply.
type Response struct {
	Status int
	Header http.Header
	Body   []byte
}

// Decode parses the body as JSON, whatever the status.
func (r *Response) Decode(into any) error { return Decode(r.Body, into) }

// String gives the status and the body, for a test's failure message.
func (r *Response) String() string { return fmt.Sprintf("%d %s", r.Status, r.Body) }

// Get is [Client.Do] with GET and no body.
func (c *Client) Get(ctx context.Context, path string) (*Response, error) {
	return c.Do(ctx, http.MethodGet, path, nil)
}

// Post is [Client.Do] with POST.
func (c *Client) Post(ctx context.Context, path string, body any) (*Response, error) {
	return c.Do(ctx, http.MethodPost, path, body)
}

// Do makes a request and reads the reply. No status is an error.
// See [Client.NewRequest] for path and body.
func (c *Client) Do(ctx context.Context, method, path string, body any) (*Response, error) {
	req, err := c.NewRequest(ctx, method, path, body)
	if err != nil {
		return nil, err
	}
	return c.Send(req)
}

// JSON is [Client.Do] for a request that must succeed. It decodes the reply, unless into is nil.
func (c *Client) JSON(ctx context.Context, method, path string, body, into any) error {
	resp, err := c.Do(ctx, method, path, body)
	if err != nil {
		return err
	}
	if resp.Status >= http.StatusMultipleChoices {
		return fmt.Errorf("%s %s: %s", method, path, resp)
	}
	if into == nil {
		return nil
	}
	return resp.Decode(into)
}

// NewRequest builds a request that carries the token. The path starts at the
// root, as in "/api/states". A string or []byte body is sent as it is,
// [url.Values] as a form, and any other as JSON.
func (c *Client) NewRequest(ctx context.Context, method, path string, body any) (*http.Request, error) {
	contentType := "application/json"
	if form, ok := body.(url.Values); ok {
		contentType, body = "application/x-www-form-urlencoded", form.Encode()
	}
	data, err := encode(body)
	if err != nil {
		return nil, err
	}
	req, err := http.NewRequestWithContext(ctx, method, c.url+path, bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	if body != nil {
		req.Header.Set("Content-Type", contentType)
	}
	if c.token != "" {
		req.Header.Set("Authorization", "Bearer "+c.token)
	}
	return req, nil
}

// Send makes a request from [Client.NewRequest] and reads the reply.
func (c *Client) Send(req *http.Request) (*Response, error) {
	ctx, cancel := withPatience(req.Context())
	defer cancel()
	resp, err := c.Stream(req.WithContext(ctx))
	if err != nil {
		return nil, err
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w", req.Method, req.URL.Path, err)
	}
	return &Response{Status: resp.StatusCode, Header: resp.Header, Body: body}, nil
}

// Stream is [Client.Send] for a reply that does not end, so only the request's
// context bounds it. The body is recorded as it is read. The caller closes it.
func (c *Client) Stream(req *http.Request) (*http.Response, error) {
	resp, err := c.http.Do(req)
	if err != nil {
		return nil, err
	}
	c.received.addResponse(resp)
	return resp, nil
}

// Decode parses one JSON value and keeps the text of its numbers.
func Decode(data []byte, into any) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	if err := decoder.Decode(into); err != nil {
		return fmt.Errorf("decode %.200q: %w", data, err)
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return fmt.Errorf("decode %.200q: more follows the JSON value", data)
	}
	return nil
}

func encode(value any) ([]byte, error) {
	switch value := value.(type) {
	case nil:
		return nil, nil
	case string:
		return []byte(value), nil
	case []byte:
		return value, nil
	default:
		return json.Marshal(value)
	}
}
