package homeapi

import (
	"net/http"
	"testing"

	"latchkey/internal/demo"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
)

func TestTheSimulatedHomeServesEveryRoute(t *testing.T) {
	house, url := gatewaytest.Simulate(t, demo.Options{})
	s := &site{gateway: gatewaytest.Start(t, url, house.Token()), direct: haclient.New(url, house.Token())}
	s.client = s.key(t, policy.AllScopes, wholeHome)

	s.do("PATCH /devices/light.hall/state", object{"state": "on", "brightness": 200}, http.StatusOK).has(object{"attributes/brightness": 200})
	s.get("/devices/light.hall/history?order=desc").has(object{"0/state": "on"})
	s.do("POST /areas", object{"name": "Study"}, http.StatusCreated)
	s.do("PUT /areas/study/devices", object{"ids": []string{"light.hall"}}, http.StatusOK).has(object{"device_ids": []string{"light.hall"}})
	s.do("DELETE /devices/light.garage", nil, http.StatusOK)
	s.do("POST /scenes", object{"name": "Dark", "entities": object{"light.hall": "off"}}, http.StatusCreated)
	s.do("POST /scenes/scene.dark/activate", nil, http.StatusOK)
	s.get("/devices/light.hall").has(object{"state": "off"})

	hook := s.do("POST /webhook-ids", object{"name": "Bell"}, http.StatusCreated).text("webhook_id")
	s.do("POST /automations/import", `
- id: bell
  triggers: {trigger: webhook, webhook_id: `+hook+`}
  conditions: {condition: state, entity_id: light.hall, state: "off"}
  actions: {action: light.turn_on, target: {entity_id: light.hall}}`, http.StatusOK)
	several := []object{noting("one", ""), noting("two", ""), noting("three", ""), {"alias": "Bare"}}
	s.do("POST /automations/import?skip_invalid=true", several, http.StatusOK).has(object{"created": 3, "skipped/*/alias": []string{"Bare"}})
	s.do("POST /automations/import?replace=true", s.get("/automations/export?format=yaml").Body, http.StatusOK).has(object{"created": 0})
	s.do("POST /automations/bell/test", nil, http.StatusOK).has(object{"passed": true})
	s.do("POST /automations/bell/clone", nil, http.StatusCreated).has(object{"enabled": false})
	s.stranger().do("POST /webhooks/"+hook, nil, http.StatusOK)
	s.awaitState("light.hall", object{"state": "on"})
	s.get("/automations/bell/history").has(object{"*/outcome": []string{"finished"}})
	s.do("POST /automations/bell/test", nil, http.StatusOK).has(object{"conditions/*/result": []string{"failed"}})
	s.do("DELETE /automations/bell", nil, http.StatusNoContent)
	s.get("/automations/export?format=yaml").mentions("alias: Hall light on motion", `to: "on"`)

	// One that sets itself off must not stop the house.
	s.do("POST /automations", `{"triggers": {"trigger": "state", "entity_id": "light.bedroom"},
		"actions": {"action": "light.toggle", "entity_id": "light.bedroom"}}`, http.StatusCreated)
	s.do("PATCH /devices/light.bedroom/state", object{"state": "on"}, http.StatusOK)

	hub := "/plugins/" + s.get("/plugins?domain=demo").text("0/id")
	s.do("PUT "+hub+"/config", object{"options": object{"api_key": mask, "scan_interval": 5}}, http.StatusOK)
	s.get(hub + "/config").has(object{"options": object{"host": "hub.example", "api_key": mask, "scan_interval": 5}})
	s.do("POST "+hub+"/stop", nil, http.StatusOK)
	s.do("GET /devices/light.hall", nil, http.StatusNotFound)
	s.do("POST "+hub+"/start", nil, http.StatusOK)
	s.get("/devices/light.hall")
	s.do("POST /plugins/"+s.get("/plugins?domain=backup").text("0/id")+"/stop", nil, http.StatusConflict)
}
