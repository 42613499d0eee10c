//go:build !quick

package gate

import (
	"errors"
	"net/http"
	"strings"
	"testing"

	"latchkey/internal/config"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
)

func TestThePublicGrantIsReadByAnyoneAndNeverWritten(t *testing.T) {
	h := startOnCore(t, func(cfg *config.Config) {
		cfg.PublicGrant = policy.Grant{Read: []string{"weather.*", "light.*"}, Deny: []string{"light.bed_light"}}
	})
	nobody := caller{from: anywhere}
	const forecast = `POST /api/services/weather/get_forecasts?return_response {"entity_id":"weather.demo_weather_south","type":"daily"}`
	h.expectAll(nobody, map[string]int{
		"GET /api/": 200, "GET /api/states/weather.demo_weather_south": 200, "GET /api/v1/events": 200, forecast: 200,
		"GET /api/states/light.bed_light": 404, "GET /api/states/lock.front_door": 404,
		`POST /api/services/light/toggle {"entity_id":"light.ceiling_lights"}`: 403,
		`POST /api/template {"template":"{{ 1 }}"}`:                            200,
		`POST /api/states/light.ceiling_lights {"state":"on"}`:                 401,
		"POST /api/events/bell":                                                401, "GET /api/v1/audit": 401, "POST /api/v1/api-tokens/temp": 401, "POST /mcp {}": 401,
	})
	h.expectAll(bearer("nonsense"), map[string]int{"GET /api/states/weather.demo_weather_south": 401})
	if list := h.send(nobody, "GET /api/states").body; !strings.Contains(list, "light.ceiling_lights") || strings.Contains(list, "bed_light") {
		t.Errorf("the public states are %.300s", list)
	}

	socket, err := haclient.New(h.URL, "").Connect(t.Context())
	h.must(err)
	defer socket.Close()
	h.must(socket.Call(t.Context(), haclient.Object{"type": "get_states"}, nil))
	toggle := haclient.Object{"type": "call_service", "domain": "light", "service": "toggle", "target": haclient.Object{"entity_id": "all"}}
	if err := socket.Call(t.Context(), toggle, nil); err == nil || !strings.Contains(err.Error(), "unauthorized") {
		t.Errorf("a call on a public socket gave %v", err)
	}

	greedy := caller{from: "127.0.0.9"}
	h.must(haclient.Poll(t.Context(), func() error {
		for range 200 {
			if h.send(greedy, "GET /api/").status == http.StatusTooManyRequests {
				return nil
			}
		}
		return errors.New("an address was never limited")
	}))
	h.expectAll(caller{from: greedy.from}.with("Authorization: Bearer "+h.Token(t, policy.Grant{})), map[string]int{"GET /api/": 200})
}

func TestAnEndpointReachesRealCoreForThoseWhoHoldIt(t *testing.T) {
	h := startOnCore(t, func(cfg *config.Config) {
		cfg.EndpointAccess = []config.Endpoint{endpoint("GET", "/api/error_log", policy.RoleUser)}
	})
	const request = "GET /api/error_log"
	for name, c := range map[string]struct {
		caller caller
		want   int
	}{
		"anonymous":               {caller{from: anywhere}, 401},
		"a lower role":            {bearer(h.signIn(h.addUser(policy.RoleReadonly)).Bearer), 403},
		"the role":                {bearer(h.signIn(h.addUser(policy.RoleUser)).Bearer), 200},
		"a higher role":           {byIngress(core.OwnerID), 200},
		"a whole-home token":      {bearer(h.Token(t, policy.Grant{Control: []string{policy.WholeHome}})), 403},
		"a token for another one": {bearer(h.Token(t, policy.Grant{Endpoints: []string{"/api/other"}})), 403},
		"a token that names it":   {bearer(h.Token(t, policy.Grant{Endpoints: []string{"/api/error_log/"}})), 200},
	} {
		if r := h.send(c.caller, request); r.status != c.want || c.want == 200 && !strings.HasPrefix(r.header.Get("Content-Security-Policy"), "sandbox") {
			t.Errorf("%s: %d %v, want %d", name, r.status, r.header, c.want)
		}
	}
}
