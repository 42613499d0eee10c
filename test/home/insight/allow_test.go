package insight

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
)

func (c client) refusalsOf(token client) []api.Refusal {
	c.site.t.Helper()
	return ask[[]api.Refusal](c, "GET /api-tokens/refusals?key_id="+token.id, nil)
}

func (c client) onlyRefusal(token client) api.Refusal {
	c.site.t.Helper()
	all := c.refusalsOf(token)
	if len(all) != 1 {
		c.site.t.Fatalf("want one refusal, got %+v", all)
	}
	return all[0]
}

func routeOf(r api.Refusal) string { return "/api-tokens/" + r.KeyID + "/refusals/" + r.ID }

func TestAMendedRefusalGoesAway(t *testing.T) {
	s := newSite(t, longSessions)
	closed := strings.ToLower(s.clock.Now().In(s.Directory.Location()).AddDate(0, 0, 3).Weekday().String()[:3])
	for _, c := range []struct {
		limit, mend object
		route       string
		status      int
	}{
		{object{"networks": list{"192.0.2.0/24"}}, object{"networks": list{"127.0.0.1"}}, "GET /api/", forbidden},
		{object{"schedule": []object{{"days": list{closed}, "from": "01:00", "to": "02:00"}}}, object{"schedule": nil}, "GET /api/", forbidden},
		{object{"rate_limit": 1}, object{"rate_limit": nil}, "GET /api/", http.StatusTooManyRequests},
		{object{"scopes": list{"automations:read"}}, object{"grant": object{"read": list{"*"}}}, "GET /automations", forbidden},
		{object{}, object{"grant": object{"read": list{"*"}}, "scopes": list{"automations:read"}}, "GET /automations", forbidden},
	} {
		key := s.admin.issue(c.limit)
		if c.status == http.StatusTooManyRequests {
			key.send(c.route, nil, http.StatusOK)
		}
		key.send(c.route, nil, c.status)
		s.admin.send("PATCH /api-tokens/"+key.id, object{"name": "Renamed"}, http.StatusOK)
		if r := s.admin.onlyRefusal(key); r.CanAllow || r.Obstacle == nil {
			t.Errorf("%v: %+v", c.limit, r)
		}
		s.admin.send("PATCH /api-tokens/"+key.id, c.mend, http.StatusOK)
		s.equal("once it is mended", s.admin.refusalsOf(key), []api.Refusal{})
		key.send(c.route, nil, http.StatusOK)
	}
}

func TestADismissedRefusalStaysAwayUntilItIsRepeated(t *testing.T) {
	s := newSite(t)
	key := s.key(0, policy.Grant{Control: list{"light.hall"}})
	key.call("light.turn_on", "light.none", forbidden)
	refusal := s.admin.onlyRefusal(key)
	s.person("stranger", policy.RoleUser).send("DELETE "+routeOf(refusal), nil, http.StatusNotFound)
	s.admin.send("DELETE "+routeOf(refusal), nil, http.StatusNoContent)
	s.equal("dismissed", s.admin.refusalsOf(key), []api.Refusal{})
	s.admin.send("DELETE "+routeOf(refusal), nil, http.StatusNotFound)
	rows, _, err := s.Audit.Query(t.Context(), audit.Filter{Action: "token.dismiss", Limit: 5})
	s.must(err)
	s.equal("its audit row", []any{len(rows), rows[0].Subject, rows[0].Actor.ID}, []any{1, key.id, s.admin.id})

	s.clock.Advance(time.Second)
	key.call("light.turn_on", "light.none", forbidden)
	s.equal("repeated", s.admin.onlyRefusal(key).Count, 2)
}

func TestOnlyWhatWasShownIsAllowed(t *testing.T) {
	s := newSite(t)
	key := s.key(0, policy.Grant{})
	key.send("POST /api/services/light/turn_on", object{"entity_id": list{"light.hall", "light.bedroom"}}, forbidden)
	shown := s.admin.onlyRefusal(key)
	s.admin.allow(key, "control", "light.hall", http.StatusOK)
	s.admin.send("POST "+routeOf(shown)+"/allow", nil, http.StatusNotFound)
	allowed := ask[api.Allowed](s.admin, "POST "+routeOf(s.admin.onlyRefusal(key))+"/allow", nil)
	s.equal("added", allowed.Added, []api.Allowance{{Kind: "control", Value: "light.bedroom"}})
}

func TestWhatARequestAskedForRevealsNothingHidden(t *testing.T) {
	s := newSite(t)
	keeper := s.kitchenKeeper()
	told := func(target object) (lines list) {
		made := keeper.issue(object{})
		made.send("POST /api/services/light/turn_on", target, forbidden)
		for _, r := range keeper.refusalsOf(made) {
			lines = append(lines, r.Code+" "+value(r.Obstacle))
			for _, need := range r.Needs {
				lines = append(lines, need.Value)
			}
		}
		return lines
	}
	s.equal("an entity", told(object{"entity_id": "light.kitchen_ceiling, light.bedroom"}), told(object{"entity_id": "light.kitchen_ceiling, light.none"}))
	s.equal("a room", told(object{"area_id": "bedroom"}), told(object{"area_id": "nowhere"}))
	if own := told(object{"area_id": "kitchen"}); !slices.Contains(own, "area:kitchen & light.*") {
		t.Errorf("its own room: %v", own)
	}
	keeper.neverSaw("edroom")
}

func TestAnEventRefusedOnASocketIsAllowedInOneStep(t *testing.T) {
	s := newSite(t)
	key := s.key(0, policy.Grant{})
	fire := func() error {
		socket, err := key.Connect(t.Context())
		s.must(err)
		defer socket.Close()
		return socket.Call(t.Context(), object{"type": "fire_event", "event_type": "ring"}, new(any))
	}
	if err := fire(); err == nil || !strings.Contains(err.Error(), "devices:write") {
		t.Fatalf("without the scope: %v", err)
	}
	s.admin.send("POST "+routeOf(s.admin.onlyRefusal(key))+"/allow", nil, http.StatusOK)
	s.must(fire())
}
