//go:build !quick

package homeapi

import (
	"net/http"
	"testing"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
)

func TestCreateAndActivateScene(t *testing.T) {
	s := newSite(t)
	s.call("light.turn_on", object{"entity_id": fixture.LivingRoomLight, "brightness": 90})
	eventually(t, func() reply { return s.get("/devices/" + fixture.LivingRoomLight) }, object{"attributes/brightness": 90})
	s.do("POST /scenes", object{
		"name": "Reading", "icon": "mdi:book", "snapshot_entities": []string{fixture.LivingRoomLight},
		"entities": object{fixture.BedLight: object{"state": "on", "brightness": 40}, "switch.ac": true, fixture.InputNumber: 17},
	}, http.StatusCreated).has(object{"id": "scene.reading", "name": "Reading", "icon": "mdi:book", "last_activated": nil, "controllable": true})
	s.get("/scenes").has(object{
		"*/id":         []string{fixture.MarkerScene, "scene.reading"},
		"1/device_ids": []string{fixture.InputNumber, fixture.BedLight, fixture.LivingRoomLight, "switch.ac"},
	})
	s.inCore("config/scene/config/" + s.inCore("states/scene.reading").text("attributes/id")).has(object{"name": "Reading"})
	same(t, "audit rows", 1, len(s.audited(audit.Filter{Action: "scene.create", EntityID: fixture.BedLight})))

	s.call("homeassistant.turn_off", object{"entity_id": []string{fixture.BedLight, fixture.LivingRoomLight, "switch.ac"}})
	// Neither devices:write nor control of the lights is needed.
	activated := s.key(t, policy.ScenesWrite, policy.Grant{Control: []string{"scene.reading"}}).
		do("POST /scenes/reading/activate", object{"transition": 0}, http.StatusOK).has(object{"device_ids": []string{}})
	if activated.at("last_activated") == nil {
		t.Errorf("it shows no activation: %s", activated)
	}
	s.inCore("states/" + fixture.BedLight).has(object{"state": "on", "attributes/brightness": 40})
	s.inCore("states/" + fixture.LivingRoomLight).has(object{"state": "on", "attributes/brightness": 90})
	s.inCore("states/switch.ac").has(object{"state": "on"})
	s.inCore("states/" + fixture.InputNumber).has(object{"state": "17.0"})
}

func TestSceneRefusals(t *testing.T) {
	s := newSite(t)
	before := s.get("/scenes").at("")
	s.do("POST /scenes", object{
		"name": "Bad", "entities": object{"light.none": "on", fixture.BedLight: object{"brightness": 1}}, "snapshot_entities": []string{fixture.BedLight},
	}, http.StatusUnprocessableEntity).has(object{"details/*/field": []string{"entities.light.bed_light", "entities.light.none", "snapshot_entities[0]"}})
	s.do("POST /scenes", object{"name": "Empty"}, http.StatusUnprocessableEntity)

	const route = "POST /scenes/" + fixture.MarkerScene + "/activate"
	scopes := policy.ScenesRead | policy.ScenesWrite
	reader := s.key(t, scopes, policy.Grant{Control: []string{"*"}})
	reader.get("/scenes").has(object{"0/id": fixture.MarkerScene, "0/controllable": false})
	reader.do(route, nil, http.StatusForbidden).mentions("guarded")
	stranger := s.key(t, scopes, policy.Grant{Control: []string{"light.*"}})
	stranger.get("/scenes").has(object{"": []any{}})
	stranger.do(route, nil, http.StatusNotFound)
	// The scope stands in for devices:write on scenes alone.
	stranger.do("POST /scenes/"+fixture.BedLight+"/activate", nil, http.StatusNotFound)
	same(t, "the scenes", before, s.get("/scenes").at(""))
}
