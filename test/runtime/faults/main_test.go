package faults

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"latchkey/internal/demo"
	"latchkey/test/harness/executable"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

type object = haclient.Object

const tokensPath, usersPath = "/api/v1/api-tokens", "/api/v1/auth/users"

var binary string

func TestMain(m *testing.M) { executable.Main(m, &binary) }

// simulated serves a simulated home, and returns the variables that lead to it.
func simulated(t *testing.T, home *demo.Home) map[string]string {
	t.Helper()
	return simulatedBehind(t, home, home)
}

func simulatedBehind(t *testing.T, home *demo.Home, front http.Handler) map[string]string {
	t.Helper()
	server := httptest.NewServer(front)
	t.Cleanup(server.Close)
	return map[string]string{"LATCHKEY_HA_URL": server.URL, "LATCHKEY_HA_TOKEN": home.Token()}
}

// issued is the answer to making a token.
type issued struct {
	Wire  string
	Token struct {
		KeyID string `json:"key_id"`
	}
}

func issue(t *testing.T, admin *haclient.Client, grant object) (made issued) {
	t.Helper()
	verify.NoError(t, admin.JSON(t.Context(), http.MethodPost, tokensPath, object{"name": "client", "grant": grant}, &made))
	return made
}

// list reads every page of a route, whose path must end in ? or &.
func list[T any](t *testing.T, admin *haclient.Client, path string) (all []T) {
	t.Helper()
	for {
		var page []T
		verify.NoError(t, admin.JSON(t.Context(), http.MethodGet, fmt.Sprintf("%slimit=500&offset=%d", path, len(all)), nil, &page))
		if len(page) == 0 {
			return all
		}
		all = append(all, page...)
	}
}

type auditRow struct {
	Subject  string
	Entities []string
}

func allowedRows(t *testing.T, admin *haclient.Client, action string) []auditRow {
	t.Helper()
	return list[auditRow](t, admin, "/api/v1/audit?outcome=allowed&action="+action+"&")
}
