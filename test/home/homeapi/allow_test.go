//go:build !quick

package homeapi

import (
	"net/http"
	"strings"
	"testing"

	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// issue returns the route of a new token, and a client that has it.
func (s *site) issue(fields object) (string, *haclient.Client) {
	s.t.Helper()
	fields["name"] = "App"
	issued := s.do("POST /api-tokens", fields, http.StatusCreated)
	return "/api-tokens/" + issued.text("token/key_id"), haclient.New(s.gateway.URL, issued.text("wire"))
}

func TestAllowGivesAllThatARequestLackedOrSaysWhyNot(t *testing.T) {
	const lightsOn = "POST /api/services/light/turn_on"
	type list = []string
	on := func(ids ...string) object { return object{"entity_id": ids} }
	grant := func(name string, entries ...string) object { return object{"grant": object{name: entries}} }
	kitchen := func() object { return grant("control", "area:kitchen") }
	outer := newSite(t)
	outer.client = outer.key(t, policy.AllScopes, policy.Grant{
		Control: wholeHome.Control, Set: wholeHome.Control, Services: list{fixture.NotifyService}, Fire: list{"ring"},
	})
	for name, c := range map[string]struct {
		key   object
		route string
		body  object
		// adds is what one press adds, and obstacle a part of why there is none.
		adds     list
		obstacle string
	}{
		"the scope and the entity": {grant("read", "*"), lightsOn, on(fixture.BedLight), list{fixture.BedLight}, ""},
		"a scope that was fixed":   {object{"scopes": list{"devices:read"}}, lightsOn, on(fixture.BedLight), list{fixture.BedLight, "devices:write"}, ""},
		"each entity":              {kitchen(), lightsOn, on(fixture.BedLight, fixture.KitchenLight, fixture.GarageLight), list{fixture.BedLight, fixture.GarageLight}, ""},
		"a light group's members":  {object{}, lightsOn, on(fixture.LightGroup), list{fixture.LightGroup, fixture.KitchenLight, fixture.CeilingLight}, ""},
		"a member outside the key": {grant("control", fixture.MarkerLightGroup, fixture.KitchenLight), lightsOn, on(fixture.MarkerLightGroup), list{fixture.Marker}, ""},
		"nested groups": {
			kitchen(), "POST /api/services/homeassistant/turn_on", on(fixture.NestedGroup), list{fixture.NestedGroup, fixture.Group}, "",
		},
		"a room":            {kitchen(), lightsOn, object{"area_id": fixture.Bedroom}, list{"area:bedroom & light.*"}, ""},
		"a floor":           {object{}, lightsOn, object{"floor_id": fixture.GroundFloor}, list{"floor:ground & light.*"}, ""},
		"all of a room":     {kitchen(), "POST /api/services/homeassistant/turn_off", object{"area_id": fixture.Garage}, list{"area:garage & light.*"}, ""},
		"every light":       {object{}, lightsOn, object{"entity_id": "all"}, list{"light.*"}, ""},
		"a script":          {object{}, "POST /api/services/script/greet", object{}, list{fixture.ResponseScript}, ""},
		"a service's data":  {object{}, "POST /api/services/notify/household", object{"message": "Hi", "data": on(fixture.Camera)}, list{fixture.NotifyService, fixture.Camera}, ""},
		"a state":           {object{}, "POST /api/states/sensor.allowed_rain", object{"state": "1"}, list{"sensor.allowed_rain"}, ""},
		"an event":          {object{}, "POST /api/events/ring", object{}, list{"ring"}, ""},
		"the home API":      {object{}, "PATCH /api/v1/devices/" + fixture.BedLight + "/state", object{"state": "on"}, list{fixture.BedLight}, ""},
		"a scene":           {object{}, "POST /api/v1/scenes/" + fixture.MarkerScene + "/activate", object{}, list{fixture.MarkerScene, "scenes:write"}, ""},
		"a snapshot":        {kitchen(), "POST /api/services/camera/snapshot", object{"entity_id": fixture.Camera, "filename": "x.jpg"}, nil, "whole-home"},
		"a conversation":    {object{}, "POST /api/services/conversation/process", object{"text": "Hello"}, nil, "whole-home"},
		"a missing service": {kitchen(), "POST /api/services/notify/nobody", object{}, nil, "no service"},
		"a missing entity":  {kitchen(), lightsOn, on(fixture.BedLight, "light.none"), nil, "light.none does not exist"},
		"an empty room":     {kitchen(), "POST /api/services/fan/turn_on", object{"area_id": fixture.Bedroom}, nil, "holds nothing"},
		"an unknown field":  {kitchen(), lightsOn, object{"entity_id": fixture.BedLight, "colour": "red"}, nil, "colour"},
		"a lock's state":    {kitchen(), "POST /api/states/" + fixture.FrontDoor, object{"state": "locked"}, nil, "cannot be written"},
		"automations":       {kitchen(), "GET /api/v1/automations", nil, nil, "whole home"},
		"a denied member": {
			object{"grant": object{"control": list{"light.*"}, "deny": list{fixture.CeilingLight}}}, lightsOn, on(fixture.LightGroup), nil, "deny list",
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := outer.in(t)
			key, client := s.issue(c.key)
			try := func() int {
				method, path, _ := strings.Cut(c.route, " ")
				response, err := client.Do(t.Context(), method, path, c.body)
				verify.NoError(t, err)
				return response.Status
			}
			same(t, "at first", http.StatusForbidden, try())
			listed := "/api-tokens/refusals?key_id=" + strings.TrimPrefix(key, "/api-tokens/")
			refusal := s.get(listed).has(object{"*/can_allow": []bool{c.obstacle == ""}})
			allow := "POST " + key + "/refusals/" + refusal.text("0/id") + "/allow"
			if c.obstacle != "" {
				s.do(allow, nil, http.StatusConflict).mentions(c.obstacle)
				return
			}
			s.do(allow, nil, http.StatusOK).has(object{"added/*/value": c.adds})
			if status := try(); status >= http.StatusMultipleChoices {
				t.Errorf("the retry is %d", status)
			}
			s.get(listed).has(object{"": []any{}})
		})
	}
}

func TestADeletedPlaceIsAWarningAndBlocksNoEdit(t *testing.T) {
	s := newSite(t)
	var dead []string
	var removals []object
	for _, kind := range []string{"area", "floor", "label"} {
		id := s.ask(object{"type": "config/" + kind + "_registry/create", "name": "Doomed"}).text(kind + "_id")
		dead, removals = append(dead, kind+":"+id), append(removals, object{"type": "config/" + kind + "_registry/delete", kind + "_id": id})
	}
	var socket struct {
		Result struct {
			EntryID string `json:"entry_id"`
		}
	}
	verify.NoError(t, s.direct.JSON(t.Context(), http.MethodPost, "/api/config/config_entries/flow", object{"handler": "twin_socket"}, &socket))
	dead = append(dead, "device:"+s.ask(object{"type": "config/entity_registry/get", "entity_id": "switch.twin_main"}).text("device_id"))
	grant := object{"read": dead, "control": []string{fixture.FrontDoor}}
	eventually(t, func() reply { return s.try("POST /grants/preview", object{"grant": grant}) }, object{"control": 1})
	key, _ := s.issue(object{"grant": grant})
	s.do("POST /tenants", object{"name": "Attic", "grant": grant}, http.StatusCreated)
	for _, removal := range removals {
		s.ask(removal)
	}
	s.do("DELETE /plugins/"+socket.Result.EntryID, nil, http.StatusOK)

	gone := object{"warnings/*/code": []string{"no_such_place", "no_such_place", "no_such_place", "no_such_place"}}
	eventually(t, func() reply { return s.get(key) }, gone)
	for _, of := range []object{{"key_id": s.get(key).text("key_id")}, {"for_tenant": "attic"}} {
		of["grant"] = grant
		s.do("POST /grants/preview", of, http.StatusOK).has(gone).has(object{"guarded/*/id": []string{fixture.FrontDoor}})
	}
	grant["control"] = []string{fixture.BedLight}
	s.do("PATCH "+key, object{"grant": grant}, http.StatusOK).has(gone).has(object{"grant": grant})
	s.do("PATCH /tenants/attic", object{"grant": grant}, http.StatusOK).has(object{"grant": grant})
	s.do("PATCH "+key, object{"grant": object{"read": []string{"area:never_was"}}}, http.StatusUnprocessableEntity)
}
