package oidc

import (
	"bufio"
	"bytes"
	"context"
	"crypto/rand"
	"fmt"
	"maps"
	"net/http"
	"os/exec"
	"strings"
	"testing"

	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

type object = haclient.Object

type issuer string

func (i *issuer) start() (stop func(), err error) {
	var log bytes.Buffer
	cmd := exec.Command("node", "provider.js")
	cmd.Stderr = &log
	input, _ := cmd.StdinPipe()
	output, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	stop = func() { _, _ = input.Close(), cmd.Wait() }
	line, err := bufio.NewReader(output).ReadString('\n')
	if err != nil {
		stop()
		return nil, fmt.Errorf("the provider did not start: %s", &log)
	}
	*i = issuer(strings.TrimSpace(line))
	return stop, nil
}

func (i issuer) put(t *testing.T, path string, body object) {
	t.Helper()
	verify.NoError(t, haclient.New(string(i), "").JSON(context.Background(), http.MethodPut, path, body, nil))
}

// clientSecret has characters that must be escaped in a Basic header.
const clientSecret = "s3cret:+/= %"

// register returns the id of a new client for the provider with that slug.
func (i issuer) register(t *testing.T, slug string, more object) string {
	t.Helper()
	id, metadata := rand.Text(), object{
		"client_secret": clientSecret, "redirect_uris": []string{publicURL + oauth + slug + "/callback"},
		"post_logout_redirect_uris": []string{publicURL + "/login"},
	}
	maps.Copy(metadata, more)
	i.put(t, "/test/clients/"+id, metadata)
	return id
}

// account returns the login of a new account.
func (i issuer) account(t *testing.T, claims object) string {
	t.Helper()
	login := rand.Text()
	i.setClaims(t, login, claims)
	return login
}

func (i issuer) setClaims(t *testing.T, login string, claims object) {
	t.Helper()
	i.put(t, "/test/accounts/"+login, object{"claims": claims})
}

func roles(names ...string) object { return object{"roles": names} }

func expect[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func expectIn(t *testing.T, what, text, part string) {
	t.Helper()
	if !strings.Contains(text, part) {
		t.Errorf("%s: %q is not in %q", what, part, text)
	}
}
