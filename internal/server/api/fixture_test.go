package api_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"latchkey/internal/demo"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/haclient"
)

const tokens = "/api/v1/api-tokens"

// fixture is a whole gateway in front of the simulated home.
type fixture struct {
	*gatewaytest.Gateway
	t     *testing.T
	house *demo.Home
	owner token.Issued
}

func start(t *testing.T) *fixture {
	t.Helper()
	t.Parallel()
	house, url := gatewaytest.Simulate(t, demo.Options{})
	f := &fixture{Gateway: gatewaytest.Start(t, url, house.Token()), t: t, house: house}
	f.owner = f.Issue(t, token.Spec{Name: "Owner", Grant: policy.Grant{Control: []string{policy.WholeHome}}, Scopes: policy.AllScopes})
	return f
}

type response struct {
	status int
	header http.Header
	body   string
}

// send calls its body a form, as curl -d does.
func (f *fixture) send(wire, method, path, body string) response {
	f.t.Helper()
	r, err := http.NewRequestWithContext(f.t.Context(), method, f.URL+path, strings.NewReader(body))
	if err != nil {
		f.t.Fatal(err)
	}
	r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	if wire != "" {
		r.Header.Set("Authorization", "Bearer "+wire)
	}
	reply, err := http.DefaultClient.Do(r)
	if err != nil {
		f.t.Fatal(err)
	}
	defer reply.Body.Close()
	text, err := io.ReadAll(reply.Body)
	if err != nil {
		f.t.Fatal(err)
	}
	return response{reply.StatusCode, reply.Header, string(text)}
}

// decode insists on the status, and on a body with no field that T lacks.
func decode[T any](t *testing.T, r response, status int) (value T) {
	t.Helper()
	decoder := json.NewDecoder(strings.NewReader(r.body))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&value); err != nil || r.status != status || r.header.Get("Content-Type") != "application/json" {
		t.Fatalf("got %d %s %.500s (%v), want %d", r.status, r.header.Get("Content-Type"), r.body, err, status)
	}
	return value
}

// outcome is the status, and for an error its code and the fields of its details.
func (f *fixture) outcome(r response) string {
	f.t.Helper()
	if r.status < http.StatusBadRequest {
		return fmt.Sprint(r.status)
	}
	failure := decode[api.Error](f.t, r, r.status)
	if failure.Message == "" || failure.Details == nil {
		f.t.Errorf("the error is %s", r.body)
	}
	text := fmt.Sprint(r.status, " ", failure.Code)
	for _, detail := range failure.Details {
		text += " " + detail.Field + ":" + detail.Code
	}
	return text
}

func (f *fixture) expect(wire, method, path, body, want string) {
	f.t.Helper()
	if r := f.send(wire, method, path, body); f.outcome(r) != want {
		f.t.Errorf("%s %s %.200s:\n got %s\nwant %s\n%.500s", method, path, body, f.outcome(r), want, r.body)
	}
}

func (f *fixture) create(wire, body string) api.IssuedToken {
	f.t.Helper()
	return decode[api.IssuedToken](f.t, f.send(wire, "POST", tokens, body), http.StatusCreated)
}

func (f *fixture) deadline() context.Context {
	ctx, cancel := context.WithTimeout(f.t.Context(), 30*time.Second)
	f.t.Cleanup(cancel)
	return ctx
}

func (f *fixture) await(wire, path string, status int) {
	f.t.Helper()
	if err := haclient.Poll(f.deadline(), func() error {
		if r := f.send(wire, "GET", path, ""); r.status != status {
			return fmt.Errorf("%s: %d %s", path, r.status, r.body)
		}
		return nil
	}); err != nil {
		f.t.Fatal(err)
	}
}
