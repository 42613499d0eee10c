package signin

import (
	"fmt"
	"maps"
	"net/http"
	"strings"

	"latchkey/internal/server/api"
	"latchkey/test/harness/answer"
	"latchkey/test/harness/haclient"
)

// client is a browser, which keeps cookies, or with a bearer a program. It goes
// on sending an expired cookie, so that the server's own checks are what is tested.
type client struct {
	site            *site
	address, bearer string
	cookies         map[string]string
	// jwt is the Bearer token of its last sign-in.
	jwt string
}

func (s *site) client() *client {
	n := s.clients.Add(1)
	return &client{site: s, address: fmt.Sprintf("198.18.%d.%d", n/250, n%250+1), cookies: map[string]string{}}
}

func (s *site) program(bearer string) *client {
	c := s.client()
	c.bearer = bearer
	return c
}

// tab returns a client with a copy of the cookies.
func (c *client) tab() *client {
	other := *c
	other.cookies = maps.Clone(c.cookies)
	return &other
}

// do takes a route such as "GET /auth/whoami", and further headers as names and
// values. An empty value removes the header.
func (c *client) do(route string, body any, headers ...string) answer.Answer {
	t := c.site.t
	t.Helper()
	method, path, _ := strings.Cut(route, " ")
	if !strings.HasPrefix(path, "/api/") {
		path = "/api/v1" + path
	}
	transport := haclient.New(c.site.URL, c.bearer)
	req, err := transport.NewRequest(t.Context(), method, path, body)
	c.site.must(err)
	req.Header.Set("X-Forwarded-For", c.address)
	for name, value := range c.cookies {
		req.AddCookie(&http.Cookie{Name: name, Value: value})
	}
	req.Header.Set("X-CSRF-Token", c.cookies["lk_csrf"])
	for i := 0; i < len(headers); i += 2 {
		if req.Header.Set(headers[i], headers[i+1]); headers[i+1] == "" {
			req.Header.Del(headers[i])
		}
	}
	response, err := transport.Send(req)
	c.site.must(err)

	a := answer.To(t, route, response)
	for name, cookie := range a.Cookies() {
		if c.cookies[name] = cookie.Value; cookie.MaxAge < 0 {
			delete(c.cookies, name)
		}
	}
	var signedIn api.SignedIn
	if response.Decode(&signedIn) == nil && signedIn.Token != "" {
		c.jwt = signedIn.Token
	}
	return a
}

func (c *client) login(name, password string) answer.Answer {
	c.site.t.Helper()
	return c.do("POST /auth/login", object{"username": name, "password": password})
}

func (c *client) refresh() answer.Answer {
	c.site.t.Helper()
	return c.do("POST /auth/refresh", nil)
}

// read asks for something that any credential may read.
func (c *client) read() answer.Answer {
	c.site.t.Helper()
	return c.do("GET /api/states", nil)
}

func (c *client) whoami() api.Whoami {
	c.site.t.Helper()
	return answer.As[api.Whoami](c.do("GET /auth/whoami", nil).Want(http.StatusOK))
}

// wantEnded checks that every proof of a browser's session is dead.
func (c *client) wantEnded() {
	c.site.t.Helper()
	c.tab().read().Want(http.StatusUnauthorized)
	c.tab().refresh().Want(http.StatusUnauthorized)
	c.site.program(c.jwt).read().Want(http.StatusUnauthorized)
}
