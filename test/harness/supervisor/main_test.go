//go:build !quick

package supervisor

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"testing"

	"latchkey/test/harness/haclient"
	"latchkey/test/harness/hacore"
	"latchkey/test/harness/verify"
)

var core *hacore.Core

func TestMain(m *testing.M) {
	var err error
	if core, err = hacore.Start(context.Background(), hacore.Options{YAML: "webhook:"}); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer core.Close()
	m.Run()
}

// start returns a Supervisor, and an add-on's client of its proxy.
func start(t *testing.T) (*Supervisor, *haclient.Client) {
	t.Helper()
	s, err := Start(t.Context(), Options{CoreURL: core.URL, CoreToken: core.Token})
	verify.NoError(t, err)
	t.Cleanup(s.Close)
	return s, haclient.New(s.URL+"/core", s.Token)
}

func fetch(t *testing.T, client *http.Client, url string, header http.Header) *haclient.Response {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	verify.NoError(t, err)
	if header != nil {
		request.Header = header
	}
	response, err := client.Do(request)
	verify.NoError(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	verify.NoError(t, err)
	return &haclient.Response{Status: response.StatusCode, Header: response.Header, Body: body}
}
