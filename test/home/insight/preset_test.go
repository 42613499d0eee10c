package insight

import (
	"net/http"
	"testing"
	"time"

	"latchkey/internal/policy"
	"latchkey/internal/server/api"
)

func TestNoPresetOpensAnEntity(t *testing.T) {
	s := newSite(t)
	var ids list
	for _, p := range ask[[]api.Preset](s.admin, "GET /api-tokens/presets", nil) {
		ids = append(ids, p.ID)
		c := s.admin.issue(object{"preset": p.ID})
		s.equal(p.ID+" sees", len(ask[[]object](c, "GET /api/states", nil)), 0)
		made := ask[api.Token](s.admin, "GET /api-tokens/"+c.id, nil)
		s.equal(p.ID, []any{value(made.Preset), made.Grant, made.RateLimit, made.ReportAdmin}, []any{p.ID, p.Grant, p.RateLimit, p.ID == "node-red"})
	}
	s.equal("presets", ids, list{"wall-tablet", "node-red", "appdaemon", "homepage", "sensor-push", "ai-agent", "guest"})
	s.admin.send("POST /api-tokens", object{"name": "Test", "preset": "toaster"}, http.StatusUnprocessableEntity)
}

func TestPresetsGiveWhatTheirClientsSend(t *testing.T) {
	s := newSite(t)
	homepage := s.admin.issue(object{"preset": "homepage"})
	s.equal("templates", ask[api.Token](s.admin, "GET /api-tokens/"+homepage.id, nil).Grant.Templates, list{
		"{{ states.person|selectattr('state','equalto','home')|list|length }} / {{ states.person|list|length }}",
		"{{ states.light|selectattr('state','equalto','on')|list|length }} / {{ states.light|list|length }}",
		"{{ states.switch|selectattr('state','equalto','on')|list|length }} / {{ states.switch|list|length }}",
	})
	homepage.send("POST /api/template", object{"template": "{{ states.lock.front_door.state.upper() }}"}, http.StatusBadRequest)
	s.person("member", policy.RoleUser).send("POST /api-tokens", object{"name": "Test", "preset": "homepage"}, http.StatusForbidden)

	push := s.admin.issue(object{"preset": "sensor-push"})
	push.send("POST /api/states/sensor.push_rain", object{"state": "3"}, http.StatusCreated)
	push.send("POST /api/states/sensor.power", object{"state": "3"}, http.StatusForbidden)
}

func TestGivenFieldsBeatThePreset(t *testing.T) {
	s := newSite(t)
	show := func(fields object) api.Token {
		return ask[api.Token](s.admin, "GET /api-tokens/"+s.admin.issue(fields).id, nil)
	}
	s.equal("grant", show(object{"preset": "homepage", "grant": object{"read": list{"sun.sun"}, "templates": list{}}}).Grant, policy.Grant{Read: list{"sun.sun"}})
	s.equal("rate limit", show(object{"preset": "ai-agent", "rate_limit": nil}).RateLimit, (*int)(nil))
	s.equal("report_admin", show(object{"preset": "node-red", "report_admin": false}).ReportAdmin, false)
}

func TestAnEarlyPassLearnsWhenItStarts(t *testing.T) {
	s := newSite(t)
	start := s.clock.Now().Add(time.Hour).UTC()
	pass := s.admin.issue(object{"name": "Visitor", "preset": "guest", "not_before": start})
	var early api.Error
	s.must(pass.send("GET /api-tokens/self", nil, http.StatusForbidden).Decode(&early))
	s.equal("refusal", []any{early.Code, value(early.NotBefore)}, []any{"NOT_YET_VALID", start})

	guesser := s.client("", pass.id+".00000000000000000000000000000000")
	guesser.send("GET /api-tokens/self", nil, http.StatusUnauthorized)
	guesser.neverSaw("not_before")

	s.clock.Advance(time.Hour)
	s.equal("self", ask[api.OwnToken](pass, "GET /api-tokens/self", nil), api.OwnToken{
		KeyID: pass.id, Name: "Visitor", Preset: new("guest"), NotBefore: &start, ExpiresAt: new(start.Add(72 * time.Hour)), Schedule: []policy.Window{},
		TimeZone: "Atlantic/Reykjavik",
	})
	s.admin.send("GET /api-tokens/self", nil, http.StatusNotFound)
}
