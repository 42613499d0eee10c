package gate

import (
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"sync"
	"testing"

	"latchkey/internal/audit"
	"latchkey/internal/config"
	"latchkey/internal/demo"
	"latchkey/internal/gateway"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
)

func (h house) expectAll(c caller, statuses map[string]int) {
	h.t.Helper()
	for request, want := range statuses {
		if r := h.send(c, request); r.status != want {
			h.t.Errorf("%s: %d %.200s, want %d", request, r.status, r.body, want)
		}
	}
}

func TestThePublicGrantClosesWhenADeniedEntityIsRenamed(t *testing.T) {
	home, url := gatewaytest.Simulate(t, demo.Options{})
	h := house{gatewaytest.Start(t, url, home.Token(), func(cfg *config.Config) {
		cfg.PublicGrant = policy.Grant{Read: []string{"area:Kitchen"}, Deny: []string{"light.kitchen_counter"}}
	}), t}
	nobody := caller{from: anywhere}
	h.expectAll(nobody, map[string]int{"GET /api/states/light.kitchen_ceiling": 200, "GET /api/states/light.kitchen_counter": 404})

	h.must(home.Rename("light.kitchen_counter", "light.renamed"))
	h.must(haclient.Poll(t.Context(), func() error {
		if warnings := strings.Join(h.Warnings(), " "); !strings.Contains(warnings, "light.kitchen_counter is not in the entity registry") {
			return fmt.Errorf("the warnings are %q", warnings)
		}
		return nil
	}))
	h.expectAll(nobody, map[string]int{"GET /api/states/light.renamed": 404, "GET /api/states/light.kitchen_ceiling": 404})
}

func endpoint(methods, prefix string, role policy.Role) config.Endpoint {
	return config.Endpoint{Prefix: prefix, Methods: strings.Fields(methods), Role: role, Open: role == ""}
}

func TestEndpointsPassOnlyWhatIsListed(t *testing.T) {
	home := demo.New(demo.Options{})
	var mu sync.Mutex
	var reached []string
	integration := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/api/websocket" {
			home.ServeHTTP(w, r)
			return
		}
		body, _ := io.ReadAll(r.Body)
		mu.Lock()
		defer mu.Unlock()
		reached = append(reached, strings.TrimSpace(fmt.Sprintf("%s %s %s %s %s", r.Method, r.URL.RequestURI(), body, r.Header.Get("Content-Type"), r.Header.Get("Cookie"))))
		w.WriteHeader(http.StatusAccepted)
	}))
	t.Cleanup(integration.Close)
	h := house{gatewaytest.Start(t, integration.URL, home.Token(), func(cfg *config.Config) {
		cfg.EndpointAccess = []config.Endpoint{
			endpoint("GET POST", "/api/pool", ""), endpoint("GET", "/api/pool/pump", ""), endpoint("GET", "/api/pool/admin", policy.RoleAdmin),
		}
	}), t}
	nobody := caller{from: anywhere}

	h.expectAll(nobody, map[string]int{
		"DELETE /api/pool": 403, "POST /api/pool/pump/on": 403, "GET /api/pool/admin/x": 401, "GET /api/pool/%61dmin": 401, "GET /api/poolside": 404,
		"GET /api/pool/../states": 403, "GET /api/pool/%2e%2e/states": 403, "GET /api/pool/%252e%252e/states": 403,
		"GET /api/pool//admin": 403, "GET /api/pool/./admin": 403, "GET /api/pool/x%2F..%2Fadmin": 403, `GET /api/pool/..\states`: 403, "GET /api/pool/admin%3F": 403,
	})
	h.expectAll(nobody, map[string]int{"GET /api/pool/administrators?b=1": 202})
	h.expectAll(nobody.with("Content-Type: text/plain", "Cookie: other=1"), map[string]int{"POST /api/pool/secret-path 1e999": 202})
	mu.Lock()
	defer mu.Unlock()
	if got, want := strings.Join(reached, "\n"), "GET /api/pool/administrators?b=1\nPOST /api/pool/secret-path 1e999 text/plain"; got != want {
		t.Errorf("Core got\n%s\nwant\n%s", got, want)
	}
	rows, _, err := h.Audit.Query(t.Context(), audit.Filter{Action: "endpoint", Outcome: audit.Allowed})
	if h.must(err); len(rows) != 1 || rows[0].Subject != "POST /api/pool" {
		t.Errorf("the rows are %+v", rows)
	}
}

var pathParameter = regexp.MustCompile(`:[a-z_]+|\*`)

func TestNoEndpointCanShadowARouteOrReachCredentials(t *testing.T) {
	prefixes := []string{"/", "/api", "/api/", "/auth/token", "/api/hassio", "/api/hassio_ingress/x", "/api/x/../states", "/api/States", "/api/onboarding", "/api/backup/download"}
	for _, route := range start(t).Routes() {
		prefixes = append(prefixes, pathParameter.ReplaceAllString(route.Path, "x"))
	}
	for _, prefix := range prefixes {
		cfg, err := gateway.DefaultConfig(t.TempDir(), "http://127.0.0.1:1", "unused")
		if err != nil {
			t.Fatal(err)
		}
		cfg.EndpointAccess = []config.Endpoint{endpoint("GET", prefix, policy.RoleAdmin)}
		if _, err := gateway.New(t.Context(), cfg, slog.New(slog.DiscardHandler)); err == nil || !strings.Contains(err.Error(), "endpoint_access") {
			t.Errorf("%s: %v", prefix, err)
		}
	}
}
