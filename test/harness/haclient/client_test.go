package haclient_test

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func wantReceived(t *testing.T, client *haclient.Client, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if got := string(client.Received()); !strings.Contains(got, text) {
			t.Errorf("the record lacks %q:\n%s", text, got)
		}
	}
}

func serve(t *testing.T, handler http.HandlerFunc) *haclient.Client {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return haclient.New(server.URL, "secret")
}

func TestBodies(t *testing.T) {
	client := serve(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		fmt.Fprintf(w, "%s|%s|%s", r.Header.Get("Authorization"), r.Header.Get("Content-Type"), body)
	})
	tests := []struct {
		body any
		want string
	}{
		{nil, "|"},
		{"{broken", "application/json|{broken"},
		{[]byte("1e999"), "application/json|1e999"},
		{haclient.Object{"n": json.Number("1.0")}, `application/json|{"n":1.0}`},
		{url.Values{"a": {"b c"}}, "application/x-www-form-urlencoded|a=b+c"},
	}
	for _, test := range tests {
		resp, err := client.Post(t.Context(), "/", test.body)
		verify.NoError(t, err)
		same(t, "request", string(resp.Body), "Bearer secret|"+test.want)
	}
}

func TestRedirectIsReturnedAndRecorded(t *testing.T) {
	client := serve(t, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Location", "/in-header")
		w.WriteHeader(http.StatusFound)
		fmt.Fprint(w, "in-body")
	})
	resp, err := client.Get(t.Context(), "/")
	verify.NoError(t, err)
	same(t, "reply", resp.String(), "302 in-body")
	wantReceived(t, client, "302 Found", "Location: /in-header", "in-body")
	if err := client.JSON(t.Context(), http.MethodGet, "/", nil, nil); err == nil {
		t.Error("JSON took a 302 for success")
	}
}

func TestStreamIsRecordedInOnePiece(t *testing.T) {
	interrupted := make(chan struct{})
	client := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/stream" {
			close(interrupted)
			return
		}
		fmt.Fprint(w, "first-")
		w.(http.Flusher).Flush()
		<-interrupted
		fmt.Fprint(w, "second")
	})
	req, err := client.NewRequest(t.Context(), http.MethodGet, "/stream", nil)
	verify.NoError(t, err)
	resp, err := client.Stream(req)
	verify.NoError(t, err)
	defer resp.Body.Close()
	body := bufio.NewReader(resp.Body)
	_, err = body.ReadString('-')
	verify.NoError(t, err)
	_, err = client.Get(t.Context(), "/other")
	verify.NoError(t, err)
	_, err = io.ReadAll(body)
	verify.NoError(t, err)
	wantReceived(t, client, "first-second")
}

func TestDecode(t *testing.T) {
	var got any
	verify.NoError(t, haclient.Decode([]byte(`[1.0, 18446744073709551617]`), &got))
	same[any](t, "numbers", got, []any{json.Number("1.0"), json.Number("18446744073709551617")})
	for _, bad := range []string{"", "{", "{} {}", "[]]"} {
		if haclient.Decode([]byte(bad), &got) == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}

func TestPollReportsTheLastFailure(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	tries := 0
	err := haclient.Poll(ctx, func() error {
		if tries++; tries == 3 {
			cancel()
		}
		return fmt.Errorf("try %d", tries)
	})
	if !errors.Is(err, context.Canceled) || !strings.HasSuffix(err.Error(), fmt.Sprint("try ", tries)) || tries < 3 {
		t.Errorf("error = %v after %d tries", err, tries)
	}
}
