package edits

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"latchkey/internal/demo"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/answer"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

type (
	object = haclient.Object
	list   = []string
)

// site is a gateway in front of the simulated home, and a key that holds everything.
type site struct {
	*gatewaytest.Gateway
	t      *testing.T
	clock  *gatewaytest.Clock
	client *haclient.Client
}

func newSite(t *testing.T) site {
	t.Helper()
	t.Parallel()
	house, url := gatewaytest.Simulate(t, demo.Options{})
	clock := gatewaytest.NewClock()
	return site{Gateway: gatewaytest.StartWithClock(t, clock.Now, url, house.Token()), t: t, clock: clock}.asAnotherAdmin()
}

func (s site) asAnotherAdmin() site {
	return s.as(s.Issue(s.t, token.Spec{Scopes: policy.AllScopes, Grant: policy.Grant{Control: list{policy.WholeHome}}}).Wire)
}

func (s site) as(secret string) site {
	s.client = haclient.New(s.URL, secret)
	return s
}

// send takes a route under /api/v1, and headers as names and values.
func (s site) send(route string, body any, headers ...string) answer.Answer {
	s.t.Helper()
	method, path, _ := strings.Cut(route, " ")
	text, isText := body.([]byte)
	if !isText && body != nil {
		var err error
		text, err = json.Marshal(body)
		verify.NoError(s.t, err)
	}
	request, err := s.client.NewRequest(s.t.Context(), method, "/api/v1"+path, text)
	verify.NoError(s.t, err)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := s.client.Send(request)
	verify.NoError(s.t, err)
	return answer.To(s.t, route, response)
}

// create returns one field of what it makes.
func (s site) create(path string, body object, field string) string {
	s.t.Helper()
	return answer.As[object](s.send("POST "+path, body).Want(http.StatusCreated))[field].(string)
}

func (s site) tagOf(path string) string {
	s.t.Helper()
	tag := s.send("GET "+path, nil).Want(http.StatusOK).Header.Get("ETag")
	if tag == "" {
		s.t.Fatalf("%s has no ETag", path)
	}
	return tag
}
