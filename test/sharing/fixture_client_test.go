package sharing

import (
	"bufio"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	"latchkey/internal/account"
	"latchkey/internal/server/api"
	"latchkey/test/haclient"
)

// client is a person, a token or a stranger.
type client struct {
	*haclient.Client
	site    *site
	address string
	user    account.User // of a person
	keyID   string       // of a token
}

func (s *site) bearer(secret string) *client {
	n := s.clients.Add(1)
	return &client{Client: haclient.New(s.URL, secret), site: s, address: fmt.Sprintf("198.18.%d.%d", n/250, n%250+1)}
}

func (s *site) stranger() *client { return s.bearer("") }

// renewed signs the person in again, as after a restart or a long time.
func (c *client) renewed() *client { return c.site.signIn(c.user) }

// request takes a route such as "GET /tenants", which is under /api/v1 unless it starts with /api/ or /mcp.
func (c *client) request(route string, body any) *http.Request {
	c.site.t.Helper()
	method, path, _ := strings.Cut(route, " ")
	if !strings.HasPrefix(path, "/api/") && path != "/mcp" {
		path = "/api/v1" + path
	}
	req, err := c.NewRequest(c.site.t.Context(), method, path, body)
	c.site.must(err)
	req.Header.Set("X-Forwarded-For", c.address)
	req.Header.Set("Accept", "application/json, text/event-stream")
	return req
}

func (c *client) do(route string, body any) answer {
	c.site.t.Helper()
	return c.send(c.request(route, body))
}

func (c *client) send(req *http.Request) answer {
	c.site.t.Helper()
	response, err := c.Send(req)
	c.site.must(err)
	return answer{c.site.t, req.Method + " " + req.URL.Path, response}
}

func (c *client) get(path string) answer {
	c.site.t.Helper()
	return c.do("GET "+path, nil)
}

// token has the client make one, and returns a client that uses it.
func (c *client) token(fields object) *client {
	c.site.t.Helper()
	fields["name"] = "Test"
	return c.site.holderOf(c.do("POST /api-tokens", fields))
}

func (s *site) holderOf(a answer) *client {
	s.t.Helper()
	issued := as[api.IssuedToken](a.want(http.StatusCreated))
	c := s.bearer(issued.Wire)
	c.keyID = issued.Token.KeyID
	return c
}

// sees returns which of the tests' own entities a list of devices, or of Home Assistant's states, holds.
func (c *client) sees(path string) (ids []string) {
	c.site.t.Helper()
	if !strings.HasPrefix(path, "/api/") {
		path += "?limit=1000"
	}
	for _, row := range as[[]object](c.get(path).want(http.StatusOK)) {
		for _, id := range []string{flatLamp, flatLock, flatPrivate, atticLamp, ownLamp} {
			if row["entity_id"] == id || row["device_id"] == id {
				ids = append(ids, id)
			}
		}
	}
	return ids
}

// wantSees checks Home Assistant's API and Latchkey's own.
func (c *client) wantSees(ids ...string) {
	c.site.t.Helper()
	for _, path := range []string{"/api/states", "/devices"} {
		c.site.same(path, c.sees(path), ids)
	}
}

func (c *client) turnOn(id string) answer {
	c.site.t.Helper()
	return c.do("POST /api/services/light/turn_on", object{"entity_id": id})
}

func (c *client) socket() *haclient.Socket {
	c.site.t.Helper()
	socket, err := c.Connect(c.site.t.Context())
	c.site.must(err)
	c.site.t.Cleanup(socket.Close)
	return socket
}

// stream is an open reply of server-sent events.
type stream struct {
	site  *site
	mu    sync.Mutex
	lines []string
}

const streamEnded = "(the stream has ended)"

func (c *client) follow(path string) *stream {
	c.site.t.Helper()
	response, err := c.Stream(c.request("GET "+path, nil)) //nolint:bodyclose // The reader below closes it.
	c.site.must(err)
	if response.StatusCode != http.StatusOK {
		c.site.t.Fatalf("%s: %s", path, response.Status)
	}
	st := &stream{site: c.site}
	add := func(line string) {
		st.mu.Lock()
		defer st.mu.Unlock()
		st.lines = append(st.lines, line)
	}
	go func() {
		defer response.Body.Close()
		defer add(streamEnded)
		for lines := bufio.NewScanner(response.Body); lines.Scan(); {
			add(lines.Text())
		}
	}()
	return st
}

func (st *stream) has(text string) bool {
	st.mu.Lock()
	defer st.mu.Unlock()
	return slices.ContainsFunc(st.lines, func(line string) bool { return strings.Contains(line, text) })
}

func (st *stream) await(text string) {
	st.site.t.Helper()
	st.site.eventually(func() error {
		if !st.has(text) {
			return fmt.Errorf("the stream has not said %q", text)
		}
		return nil
	})
}

type answer struct {
	t     *testing.T
	route string
	*haclient.Response
}

// want insists on the status, and on each of the texts in the body.
func (a answer) want(status int, texts ...string) answer {
	a.t.Helper()
	if a.Status != status {
		a.t.Fatalf("%s: %.600s, want %d", a.route, a.Response, status)
	}
	for _, text := range texts {
		if !strings.Contains(string(a.Body), text) {
			a.t.Fatalf("%s: %.2000s, want %q in it", a.route, a.Response, text)
		}
	}
	return a
}

func (a answer) without(texts ...string) answer {
	a.t.Helper()
	for _, text := range texts {
		if strings.Contains(string(a.Body), text) {
			a.t.Errorf("%s: %.2000s, want no %q in it", a.route, a.Response, text)
		}
	}
	return a
}

// like insists that two answers cannot be told apart.
func (a answer) like(other answer) answer {
	a.t.Helper()
	if a.String() != other.String() {
		a.t.Errorf("%s: %s, but %s: %s", a.route, a.Response, other.route, other.Response)
	}
	return a
}

func as[T any](a answer) (body T) {
	a.t.Helper()
	if err := a.Decode(&body); err != nil {
		a.t.Fatalf("%s: %v", a.route, err)
	}
	return body
}

// race sends n requests at once, and counts the statuses.
func race(n int, send func(i int) answer) map[int]int {
	var mu sync.Mutex
	var running sync.WaitGroup
	statuses := map[int]int{}
	for i := range n {
		running.Go(func() {
			status := send(i).Status
			mu.Lock()
			defer mu.Unlock()
			statuses[status]++
		})
	}
	running.Wait()
	return statuses
}
