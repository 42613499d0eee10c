package homeapi

import (
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"testing"

	"latchkey/internal/audit"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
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

func TestTheTableHasEveryRoute(t *testing.T) {
	ours := regexp.MustCompile(`^/api/v1/(devices|areas|scenes|automations|plugins|webhook-ids)\b`)
	var want, got []string
	for _, route := range newSite(t).gateway.Routes() {
		if ours.MatchString(route.Path) {
			want = append(want, route.Method+" "+strings.TrimPrefix(route.Path, "/api/v1"))
		}
	}
	for _, g := range guarded {
		got = append(got, g.route)
	}
	same(t, "the routes", slices.Sorted(slices.Values(want)), slices.Sorted(slices.Values(got)))
}

func TestEachRouteNeedsItsScopeAndReach(t *testing.T) {
	s := newSite(t)
	grants := []struct {
		grant policy.Grant
		reach reach
	}{
		{policy.Grant{Control: []string{"light.*", "automation.*", "scene.*"}}, anyGrant},
		{policy.Grant{Control: []string{policy.WholeHome}, Deny: []string{fixture.Marker}}, anyGrant},
		{policy.Grant{Read: []string{policy.WholeHome}, Control: []string{"*", "automation.*"}}, readsAll},
		{wholeHome, controlsAll},
	}
	for _, g := range guarded {
		t.Run(g.route, func(t *testing.T) {
			s, route := s.in(t), strings.Replace(g.route, ":id", "light.none", 1)
			s.stranger().do(route, g.body, http.StatusUnauthorized)
			for _, name := range g.scopes.Names() {
				missing, err := policy.ParseScopes([]string{name})
				verify.NoError(t, err)
				s.key(t, policy.AllScopes&^missing, wholeHome).do(route, g.body, http.StatusForbidden).has(object{"error_code": "MISSING_SCOPE"}).mentions(name)
			}
			for _, held := range grants {
				if key := s.key(t, g.scopes, held.grant); held.reach >= g.reach {
					key.do(route, g.body, g.status)
				} else {
					key.do(route, g.body, http.StatusForbidden).mentions(policy.WholeHome)
				}
			}
		})
	}
	if !slices.ContainsFunc(s.audited(audit.Filter{Action: "plugin.delete"}), func(row audit.Row) bool { return row.Code == policy.CodeNeedsWholeHome }) {
		t.Error("a refusal is not on record")
	}
}

func TestTheMarkerAppearsInNoReply(t *testing.T) {
	s := newSite(t)
	s.call("light.turn_off", object{"entity_id": fixture.Marker})
	// A state that names the marker, where a filter could find it.
	verify.NoError(t, s.direct.JSON(t.Context(), http.MethodPost, "/api/states/sensor.pointer", object{"state": fixture.Marker}, nil))
	eventually(t, func() reply { return s.try("GET /devices/sensor.pointer/history", nil) }, object{"0/state": fixture.Marker})
	for name, grant := range map[string]policy.Grant{
		"narrow": {Control: []string{"area:kitchen", "group.*", fixture.MarkerLightGroup, "scene.*", "automation.*", "script.*", "sensor.pointer"}},
		"denied": {Control: []string{policy.WholeHome}, Deny: []string{"area:" + fixture.MarkerArea}},
	} {
		t.Run(name, func(t *testing.T) {
			s := s.in(t)
			key := s.key(t, policy.AllScopes, grant)
			plugin := s.get("/plugins?domain=demo").text("0/id")
			for _, g := range guarded {
				// Hidden looks like missing.
				missing := key.try(strings.Replace(g.route, ":id", "light.none", 1), g.body)
				for _, id := range []string{fixture.Marker, fixture.MarkerText, fixture.MarkerArea} {
					hidden := key.try(strings.Replace(g.route, ":id", id, 1), g.body)
					same(t, g.route, missing.String(), hidden.String())
				}
				for _, id := range []string{fixture.MarkerGroup, fixture.MarkerLightGroup, "sensor.pointer", fixture.Kitchen, "follow_lamp", plugin} {
					key.try(strings.Replace(g.route, ":id", id, 1), g.body)
				}
			}
			for _, query := range []string{"search=zqx", "area=" + fixture.MarkerArea, "label=" + fixture.MarkerLabel, "state=" + fixture.Marker, "state=" + fixture.MarkerState} {
				same(t, query, "0", key.get("/devices?"+query).Header.Get("X-Total-Count"))
				if s.get("/devices?"+query).Header.Get("X-Total-Count") == "0" {
					t.Errorf("%s finds nothing for anyone", query)
				}
			}
			key.get("/devices?limit=1000").mentions(fixture.MarkerGroup)
			key.get("/devices/" + fixture.MarkerGroup + "/history").mentions("state")
			key.get("/scenes").has(object{"0/device_ids": []string{fixture.KitchenLight}})
			s.inCore("states/" + fixture.Marker).has(object{"state": "off"})

			// These reach the marker, as their grant allows, and must still not tell of it.
			key.do("POST /scenes/"+fixture.MarkerScene+"/activate", nil, http.StatusOK)
			key.do("PATCH /devices/"+fixture.FailingScript+"/state", object{"state": "on"}, http.StatusOK)
			s.call("light.turn_off", object{"entity_id": fixture.Marker})
			if leak := fixture.Leak(key.http.Received()); leak != "" {
				t.Errorf("the marker leaked: %s", leak)
			}
		})
	}
}

func TestTheAuditLogHidesTheSetupFromANarrowKey(t *testing.T) {
	s := newSite(t)
	const name = "Zqxmarker Annex"
	area := s.do("POST /areas", object{"name": name}, http.StatusCreated).text("id")
	defer s.ask(object{"type": "config/area_registry/delete", "area_id": area})
	s.do("PATCH /devices", object{"ids": []string{"fan.percentage_limited_fan"}, "area": name}, http.StatusOK)
	s.do("PATCH /devices", object{"ids": []string{"fan.percentage_limited_fan"}, "area": nil}, http.StatusOK)
	s.add(noting(fixture.MarkerWord, ""))
	s.do("POST /automations/groups", object{"name": name}, http.StatusCreated)
	s.do("POST /webhook-ids", object{"name": name}, http.StatusCreated)

	s.get("/audit").mentions(name, area, `"`+fixture.MarkerWord+`"`)
	narrow := s.key(t, policy.AuditRead, policy.Grant{Read: []string{"fan.*"}}).get("/audit").mentions("area.create")
	if leak := fixture.Leak(narrow.Body); leak != "" {
		t.Errorf("the marker leaked: %s", leak)
	}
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
