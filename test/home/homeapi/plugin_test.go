//go:build !quick

package homeapi

import (
	"net/http"
	"strings"
	"testing"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/test/harness/verify"
)

// addHub sets up the integration in home/custom_components, and returns its route.
func (s *site) addHub(entityID string, menu bool) string {
	s.t.Helper()
	const flows = "/api/config/config_entries/flow"
	var step struct {
		FlowID string `json:"flow_id"`
		Result struct {
			EntryID string `json:"entry_id"`
		}
	}
	verify.NoError(s.t, s.direct.JSON(s.t.Context(), http.MethodPost, flows, object{"handler": "weather_hub"}, &step))
	verify.NoError(s.t, s.direct.JSON(s.t.Context(), http.MethodPost, flows+"/"+step.FlowID, object{"entity_id": entityID, "menu": menu}, &step))
	route := "/plugins/" + step.Result.EntryID
	s.t.Cleanup(func() { s.try("DELETE "+route, nil) })
	return route
}

func TestLifeOfAPlugin(t *testing.T) {
	s := newSite(t)
	const state = "states/weather_hub.life"
	hub := s.addHub("weather_hub.life", false)
	entry := func() reply { return s.ask(object{"type": "config_entries/get", "domain": "weather_hub"}) }
	s.get("/plugins?domain=weather_hub").has(object{"*/id": entry().at("*/entry_id")})
	same(t, "how many", len(s.ask(object{"type": "config_entries/get"}).at("").([]any)), len(s.get("/plugins").at("").([]any)))
	s.get(hub).has(object{"domain": "weather_hub", "name": "Hub", "enabled": true, "state": "loaded", "configurable": true, "reason": nil})

	s.do("PATCH "+hub, object{"name": "Roof hub", "disable_new_entities": true}, http.StatusOK).has(object{"name": "Roof hub", "disable_new_entities": true})
	entry().has(object{"0/title": "Roof hub", "0/pref_disable_new_entities": true, "0/pref_disable_polling": false})
	s.do("PATCH "+hub, object{}, http.StatusUnprocessableEntity)

	load := s.inCore(state).text("state")
	s.do("POST "+hub+"/start", nil, http.StatusOK)
	s.inCore(state).has(object{"state": load})
	s.do("POST "+hub+"/restart", nil, http.StatusOK).has(object{"state": "loaded"})
	if s.inCore(state).text("state") == load {
		t.Error("it was not loaded anew")
	}

	for _, routes := range [][2]string{{"POST " + hub + "/stop", "POST " + hub + "/start"}, {"PATCH " + hub, "PATCH " + hub}} {
		s.do(routes[0], object{"enabled": false}, http.StatusOK).has(object{"enabled": false, "state": "not_loaded"})
		entry().has(object{"0/disabled_by": "user"})
		s.do("GET /devices/weather_hub.life", nil, http.StatusNotFound)
		s.do("POST "+hub+"/restart", nil, http.StatusConflict).has(object{"error_code": "WRONG_STATE"})
		s.do(routes[1], object{"enabled": true}, http.StatusOK).has(object{"enabled": true, "state": "loaded"})
		s.get("/devices/weather_hub.life")
	}

	s.do("DELETE "+hub, nil, http.StatusOK).has(object{"name": "Roof hub"})
	entry().has(object{"": []any{}})
	s.do("GET "+hub, nil, http.StatusNotFound)
	for _, action := range []string{"change", "start", "stop", "restart", "delete"} {
		if rows := s.audited(audit.Filter{Action: "plugin." + action}); len(rows) == 0 || !strings.HasPrefix(rows[0].Subject, "weather_hub ") {
			t.Errorf("the rows of %s are %v", action, rows)
		}
	}
}

func TestPluginSecretsAreMaskedAndKept(t *testing.T) {
	s := newSite(t)
	const id = "weather_hub.secrets"
	config := s.addHub(id, false) + "/config"
	before := s.inCore("states/" + id)
	read := s.key(t, policy.PluginsRead, policy.Grant{Read: []string{policy.WholeHome}}).get(config).has(object{
		"options": object{
			"host": "hub.example", "phrase": mask, "api_key": mask, "feed": mask, "nickname": "Roof", "cloud": object{"token": mask, "region": "north"},
		},
		"complete": true, "fields/*/secret": []bool{false, true, true, false, false, false}, "fields/5/fields/1/choices": []string{"north", "south"},
	})
	s.inCore("states/" + id).has(object{"": before.at("")})

	s.do("PUT "+config, strings.Replace(string(read.Body), "hub.example", "roof.example", 1), http.StatusOK).
		has(object{"options/host": "roof.example", "options/phrase": mask})
	want := before.at("attributes").(object)
	want["host"] = "roof.example"
	s.awaitState(id, object{"attributes": want})

	// What is left out is kept too, and null empties.
	s.do("PUT "+config, object{"options": object{"api_key": "hidden-new", "nickname": nil, "cloud": object{"region": "south"}}}, http.StatusOK)
	delete(want, "nickname")
	want["api_key"], want["cloud"] = "hidden-new", object{"token": "hidden-token", "region": "south"}
	s.awaitState(id, object{"attributes": want})
	s.get(config).has(object{"options/nickname": nil, "options/cloud/region": "south"})

	before = s.inCore("states/" + id)
	for field, options := range map[string]object{
		"options.colour":       {"host": "other.example", "colour": "red"},
		"options.cloud.colour": {"cloud": object{"colour": "red"}},
		"options.host":         {"host": "unreachable"},
		"options.phrase":       {"phrase": nil},
		"options.nickname":     {"nickname": mask},
	} {
		s.do("PUT "+config, object{"options": options}, http.StatusUnprocessableEntity).has(object{"details/*/field": []string{field}})
	}
	s.inCore("states/" + id).has(object{"": before.at("")})

	for what, text := range map[string]string{"a reply": string(s.http.Received()), "the log": s.gateway.Log(), "the audit log": string(s.get("/audit").Body)} {
		if strings.Contains(text, "hidden-") {
			t.Errorf("%s holds a secret", what)
		}
	}
}

func TestPluginOptionsBehindAMenu(t *testing.T) {
	s := newSite(t)
	config := s.addHub("weather_hub.menu", true) + "/config"
	reader := s.key(t, policy.PluginsRead, wholeHome)
	reader.get(config).has(object{"choices": []string{"connection"}, "options": object{}, "complete": false})
	reader.do("GET "+config+"?menu=connection", nil, http.StatusForbidden).mentions("plugins:write")
	s.get(config + "?menu=connection").has(object{"options/host": "hub.example", "menu": []string{"connection"}})
	s.do("GET "+config+"?menu=reset", nil, http.StatusUnprocessableEntity).mentions("connection")

	options := object{"host": "menu.example"}
	s.do("PUT "+config, object{"options": options}, http.StatusUnprocessableEntity).has(object{"details/0/field": "menu"})
	s.do("PUT "+config, object{"options": options, "menu": []string{"connection"}}, http.StatusOK)
	s.awaitState("weather_hub.menu", object{"attributes/host": "menu.example", "attributes/phrase": "hidden-phrase"})
}

// Core's own demo has two forms, and does not say which is the last.
func TestPluginOptionsOnSeveralForms(t *testing.T) {
	s := newSite(t)
	config := "/plugins/" + s.get("/plugins?domain=demo").text("0/id") + "/config"
	s.get(config).has(object{"options": object{"constant": "Constant Value", "bool": false, "int": 10}, "complete": false})
	s.do("PUT "+config, object{"options": object{"int": 11, "string": "Changed"}}, http.StatusOK).has(object{"options/select": "default", "complete": true})
	s.do("PUT "+config, object{"options": object{"int": 12, "colour": "red"}}, http.StatusUnprocessableEntity).
		has(object{"details/*/field": []string{"options.colour"}})
	s.get(config).has(object{"options/int": 11})
	s.do("PUT "+config, object{"options": object{}}, http.StatusOK).has(object{"options/int": 11, "options/string": "Changed"})

	s.do("GET /plugins/"+s.get("/plugins?domain=local_todo").text("0/id")+"/config", nil, http.StatusConflict)
}
