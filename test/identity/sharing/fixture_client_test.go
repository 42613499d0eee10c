package sharing

import (
	"bufio"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"

	"latchkey/internal/identity/account"
	"latchkey/internal/server/api"
	"latchkey/test/harness/answer"
	"latchkey/test/harness/haclient"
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

func (c *client) do(route string, body any) answer.Answer {
	c.site.t.Helper()
	return c.send(c.request(route, body))
}

func (c *client) send(req *http.Request) answer.Answer {
	c.site.t.Helper()
	response, err := c.Send(req)
	c.site.must(err)
	return answer.To(c.site.t, req.Method+" "+req.URL.Path, response)
}

func (c *client) get(path string) answer.Answer {
	c.site.t.Helper()
	return c.do("GET "+path, nil)
}

// token has the client make one, and returns a client that uses it.
func (c *client) token(fields object) *client {
	c.site.t.Helper()
	fields["name"] = "Test"
	return c.site.holderOf(c.do("POST /api-tokens", fields))
}

func (s *site) holderOf(a answer.Answer) *client {
	s.t.Helper()
	issued := answer.As[api.IssuedToken](a.Want(http.StatusCreated))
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
	for _, row := range answer.As[[]object](c.get(path).Want(http.StatusOK)) {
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

func (c *client) turnOn(id string) answer.Answer {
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
