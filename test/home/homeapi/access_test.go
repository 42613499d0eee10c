//go:build !quick

package homeapi

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/verify"
)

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
