package homeapi

import (
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"testing"

	"latchkey/internal/demo"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
)

// reach is how much of the home a route needs besides its scopes.
type reach int

const (
	anyGrant reach = iota
	readsAll
	controlsAll
)

// guarded lists each route with a request that passes its guards and then changes nothing.
var guarded = []struct {
	route  string
	body   any
	scopes policy.Scopes
	reach  reach
	status int
}{
	{"GET /devices", nil, policy.DevicesRead, anyGrant, 200},
	{"GET /devices/:id", nil, policy.DevicesRead, anyGrant, 404},
	{"GET /devices/:id/history", nil, policy.DevicesRead, anyGrant, 404},
	{"PATCH /devices/:id/state", object{"state": "on"}, policy.DevicesWrite, anyGrant, 404},
	{"PATCH /devices", object{"ids": []string{"light.none"}, "area": "kitchen"}, policy.DevicesWrite, controlsAll, 200},
	{"DELETE /devices/:id", nil, policy.DevicesWrite, controlsAll, 404},
	{"DELETE /devices", object{"ids": []string{"light.none"}}, policy.DevicesWrite, controlsAll, 200},
	{"GET /areas", nil, policy.AreasRead, anyGrant, 200},
	{"POST /areas", object{"name": "Kitchen"}, policy.AreasWrite, controlsAll, 409},
	{"GET /areas/:id/devices", nil, policy.AreasRead, anyGrant, 404},
	{"PUT /areas/:id/devices", object{"ids": []string{}}, policy.AreasWrite, controlsAll, 404},
	{"GET /scenes", nil, policy.ScenesRead, anyGrant, 200},
	{"POST /scenes", object{"name": "Empty"}, policy.ScenesWrite, controlsAll, 422},
	{"POST /scenes/:id/activate", nil, policy.ScenesWrite, anyGrant, 404},
	{"GET /automations", nil, policy.AutomationsRead, readsAll, 200},
	{"GET /automations/export", nil, policy.AutomationsRead, readsAll, 200},
	{"GET /automations/:id", nil, policy.AutomationsRead, readsAll, 404},
	{"GET /automations/:id/history", nil, policy.AutomationsRead, readsAll, 404},
	{"POST /automations/:id/test", nil, policy.AutomationsRead, controlsAll, 404},
	{"POST /automations", object{}, policy.AutomationsWrite, controlsAll, 422},
	{"PATCH /automations", object{"ids": []string{"none"}, "enabled": false}, policy.AutomationsWrite, controlsAll, 200},
	{"POST /automations/import", "[]", policy.AutomationsWrite, controlsAll, 200},
	{"PUT /automations/:id", object{}, policy.AutomationsWrite, controlsAll, 404},
	{"PATCH /automations/:id", object{"enabled": false}, policy.AutomationsWrite, controlsAll, 404},
	{"DELETE /automations/:id", nil, policy.AutomationsWrite, controlsAll, 404},
	{"POST /automations/:id/clone", nil, policy.AutomationsWrite, controlsAll, 404},
	{"GET /automations/groups", nil, policy.AutomationsRead, readsAll, 200},
	{"GET /automations/groups/:id", nil, policy.AutomationsRead, readsAll, 404},
	{"POST /automations/groups", object{"name": " "}, policy.AutomationsWrite, controlsAll, 422},
	{"PUT /automations/groups/:id", object{"name": "A"}, policy.AutomationsWrite, controlsAll, 404},
	{"PATCH /automations/groups/:id", object{"name": "A"}, policy.AutomationsWrite, controlsAll, 404},
	{"DELETE /automations/groups/:id", nil, policy.AutomationsWrite, controlsAll, 404},
	{"POST /automations/groups/:id/enable", nil, policy.AutomationsWrite, controlsAll, 404},
	{"POST /automations/groups/:id/disable", nil, policy.AutomationsWrite, controlsAll, 404},
	{"GET /plugins", nil, policy.PluginsRead, readsAll, 200},
	{"GET /plugins/:id", nil, policy.PluginsRead, readsAll, 404},
	{"GET /plugins/:id/config", nil, policy.PluginsRead, readsAll, 404},
	{"PATCH /plugins/:id", object{"name": "A"}, policy.PluginsWrite, controlsAll, 404},
	{"DELETE /plugins/:id", nil, policy.PluginsWrite, controlsAll, 404},
	{"POST /plugins/:id/start", nil, policy.PluginsWrite, controlsAll, 404},
	{"POST /plugins/:id/stop", nil, policy.PluginsWrite, controlsAll, 404},
	{"POST /plugins/:id/restart", nil, policy.PluginsWrite, controlsAll, 404},
	{"PUT /plugins/:id/config", object{"options": object{}}, policy.PluginsWrite, controlsAll, 404},
	{"GET /webhook-ids", nil, policy.UsersWrite, controlsAll, 200},
	{"POST /webhook-ids", object{"name": " "}, policy.UsersWrite, controlsAll, 422},
	{"DELETE /webhook-ids/:id", nil, policy.UsersWrite, controlsAll, 404},
}

func TestRoutesSayThatCoreIsAway(t *testing.T) {
	away := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusBadGateway) }))
	defer away.Close()
	s := &site{gateway: gatewaytest.Launch(t, away.URL, "token")}
	key := s.key(t, policy.AllScopes, wholeHome)
	for _, g := range guarded {
		// Latchkey itself holds these.
		if !strings.Contains(g.route, "webhook-ids") && g.route != "DELETE /automations/groups/:id" {
			key.do(strings.Replace(g.route, ":id", "scene.none", 1), g.body, http.StatusServiceUnavailable)
		}
	}
	listed := key.do("POST /webhook-ids", object{"name": "Gate"}, http.StatusCreated).text("webhook_id")
	for _, id := range []string{listed, "unlisted"} {
		client{t, haclient.New(s.gateway.URL, "")}.do("POST /webhooks/"+id, nil, http.StatusServiceUnavailable)
	}
}

func TestTheTableHasEveryRoute(t *testing.T) {
	ours := regexp.MustCompile(`^/api/v1/(devices|areas|scenes|automations|plugins|webhook-ids)\b`)
	house, url := gatewaytest.Simulate(t, demo.Options{Empty: true})
	var want, got []string
	for _, route := range gatewaytest.Start(t, url, house.Token()).Routes() {
		if ours.MatchString(route.Path) {
			want = append(want, route.Method+" "+strings.TrimPrefix(route.Path, "/api/v1"))
		}
	}
	for _, g := range guarded {
		got = append(got, g.route)
	}
	same(t, "the routes", slices.Sorted(slices.Values(want)), slices.Sorted(slices.Values(got)))
}
