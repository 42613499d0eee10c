package demo

import (
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"latchkey/test/harness/haclient"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func want(t *testing.T, label string, got, wanted any) {
	t.Helper()
	if diff := cmp.Diff(wanted, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", label, diff)
	}
}

func serve(tb testing.TB, h *Home) *haclient.Client {
	server := httptest.NewServer(h)
	tb.Cleanup(server.Close)
	return haclient.New(server.URL, h.Token())
}

func connect(tb testing.TB, client *haclient.Client) *haclient.Socket {
	tb.Helper()
	socket, err := client.Connect(tb.Context())
	must(tb, err)
	tb.Cleanup(socket.Close)
	return socket
}

// ask makes a REST request without a network.
func ask(h *Home, method, path, body string) *httptest.ResponseRecorder {
	request, response := httptest.NewRequest(method, path, strings.NewReader(body)), httptest.NewRecorder()
	request.Header.Set("Authorization", "Bearer "+h.Token())
	h.ServeHTTP(response, request)
	return response
}

func callService(h *Home, service, data string) *httptest.ResponseRecorder {
	return ask(h, "POST", "/api/services/"+strings.Replace(service, ".", "/", 1), data)
}

func valueOf(h *Home, id string) string {
	value, _, _ := h.State(id)
	return value
}

func attributeOf(h *Home, id, name string) any {
	_, attributes, _ := h.State(id)
	return attributes[name]
}
