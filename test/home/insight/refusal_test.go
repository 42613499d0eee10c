package insight

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/verify"
)

const forbidden = http.StatusForbidden

// refusals gives each as "kind value ×count", or its code in place of a missing entry, with "!" if it cannot be allowed.
func refusals(c client, query string) (lines list) {
	c.site.t.Helper()
	for _, r := range ask[[]api.Refusal](c, "GET /api-tokens/refusals"+query, nil) {
		line := r.Code
		if r.MissingKind != nil {
			line = *r.MissingKind + " " + *r.MissingValue
		}
		if line += fmt.Sprint(" ×", r.Count); !r.CanAllow {
			line += "!"
		}
		lines = append(lines, line)
	}
	slices.Sort(lines)
	return lines
}

func (c client) allow(token client, kind, value string, status int) {
	c.site.t.Helper()
	c.send("POST /api-tokens/"+token.id+"/allow", object{"kind": kind, "value": value}, status)
}

func TestEachRefusalCanBeAllowed(t *testing.T) {
	s := newSite(t)
	s.house.PutService("notify", "phone")
	verify.Eventually(t, func() error {
		return verify.Equal("the service is listed", strings.Contains(string(s.admin.send("GET /api/services", nil, http.StatusOK).Body), `"phone"`), true)
	})
	c := s.admin.issue(object{"grant": object{"control": list{"area:kitchen"}}})
	requests := []struct {
		kind, value, route string
		body               object
		refused, allowed   int
	}{
		{"control", "light.hall", "POST /api/services/light/turn_on", object{"entity_id": "light.hall"}, forbidden, 200},
		{"control", "lock.back_door", "POST /api/services/lock/unlock", object{"entity_id": "lock.back_door"}, forbidden, 200},
		{"fire", "ring", "POST /api/events/ring", object{}, forbidden, 200},
		{"read", "sun.sun", "GET /api/states/sun.sun", nil, 404, 200},
		{"scopes", "areas:read", "GET /areas", nil, forbidden, 200},
		{"services", "notify.phone", "POST /api/services/notify/phone", object{}, forbidden, 200},
		{"set", "sensor.rain", "POST /api/states/sensor.rain", object{"state": "1"}, forbidden, 201},
		{"templates", "{{ state_translated('sun.sun') }}", "POST /api/template", object{"template": "{{ state_translated('sun.sun') }}"}, 400, 200},
	}
	var want list
	for _, r := range requests {
		c.send(r.route, r.body, r.refused)
		want = append(want, r.kind+" "+r.value+" ×1")
	}
	for i, r := range requests {
		s.equal("before "+r.value, refusals(s.admin, ""), want[i:])
		s.admin.allow(c, r.kind, r.value, http.StatusOK)
		c.send(r.route, r.body, r.allowed)
	}
	s.equal("at the end", refusals(s.admin, ""), list(nil))
	c.call("light.turn_on", "light.bedroom", forbidden)
}

func TestRefusalsAreGrouped(t *testing.T) {
	s := newSite(t)
	grant := policy.Grant{Control: list{"area:kitchen", "group.downstairs"}, Deny: list{"camera.*"}}
	c, other, first := s.key(0, grant), s.key(0, grant), s.clock.Now().UTC()
	c.call("lock.unlock", "lock.back_door", forbidden)
	s.clock.Advance(time.Hour)
	c.call("lock.lock", "lock.back_door", forbidden)
	c.call("lock.lock", "lock.back_door", forbidden)
	group := ask[[]api.Refusal](s.admin, "GET /api-tokens/refusals", nil)
	s.equal("the group", group, []api.Refusal{{
		ID: group[0].ID, CanDismiss: true, Needs: []api.Need{{Kind: "control", Value: "lock.back_door", Name: new("Back door"), Guarded: true}},
		KeyID: c.id, TokenName: "Test", MissingKind: new("control"), MissingValue: new("lock.back_door"), EntityName: new("Back door"),
		Guarded: true, CanAllow: true, Code: "guarded", Reason: "lock.back_door is guarded: the grant's control list must name it.",
		Action: "call_service", Subject: "lock.lock", Entities: list{"lock.back_door"}, Count: 3, FirstTime: first, LastTime: first.Add(time.Hour),
	}})

	other.send("GET /api/states/camera.garden", nil, http.StatusNotFound)
	other.send("GET /api/states/light.none", nil, http.StatusNotFound)
	other.call("homeassistant.turn_on", "group.downstairs", forbidden)
	s.client("", other.id+".00000000000000000000000000000000").send("GET /api/", nil, http.StatusUnauthorized)
	s.equal("one token's", refusals(s.admin, "?key_id="+other.id), list{"control light.living_room_lamp ×1", "denied ×1!", "no_such_entity ×1!"})

	grant.Deny = nil
	s.Regrant(t, other.id, grant)
	s.Revoke(t, c.id)
	s.equal("judged afresh", refusals(s.admin, ""), list{"control light.living_room_lamp ×1", "no_such_entity ×1!", "read camera.garden ×1"})
	s.equal("since", refusals(s.admin, "?since="+first.Add(2*time.Hour).Format(time.RFC3339)), list(nil))
}

func TestRefusalsRevealNothingHidden(t *testing.T) {
	s := newSite(t)
	keeper := s.kitchenKeeper()
	made := keeper.issue(object{"grant": object{"control": list{"light.kitchen_ceiling"}}})
	for _, id := range (list{"light.kitchen_counter", "light.bedroom", "light.none"}) {
		made.call("light.turn_on", id, forbidden)
	}
	made.call("lock.unlock", "lock.back_door", forbidden)
	s.key(0, policy.Grant{}).send("GET /api/states/light.kitchen_ceiling", nil, http.StatusNotFound)

	s.equal("the maker's", refusals(keeper, ""), list{"control light.kitchen_counter ×1", "control lock.back_door ×1!"})
	keeper.neverSaw("edroom", "light.none")
	s.equal("the admin's", refusals(s.admin, "?key_id="+made.id),
		list{"control light.bedroom ×1!", "control light.kitchen_counter ×1", "control lock.back_door ×1!", "no_such_entity ×1!"})
	s.equal("a stranger's", refusals(s.person("member", policy.RoleUser), ""), list(nil))
}

func TestAllowAddsOnlyOneExactEntryWithinBounds(t *testing.T) {
	s := newSite(t)
	member := s.person("member", policy.RoleUser)
	c := member.issue(object{"grant": object{"read": list{"area:kitchen & sensor.*"}}})
	for _, bad := range [][2]string{{"control", "*"}, {"control", "whole_home"}, {"read", "area:hall"}, {"deny", "light.hall"}, {"events", "call_service"}, {"scopes", "all"}} {
		member.allow(c, bad[0], bad[1], http.StatusUnprocessableEntity)
	}
	member.allow(c, "templates", "{{ 1 }}", forbidden)
	member.allow(c, "scopes", "users:write", forbidden)
	s.person("other", policy.RoleUser).allow(c, "read", "sun.sun", http.StatusNotFound)
	keeper := s.kitchenKeeper()
	keeper.allow(keeper, "read", "sun.sun", forbidden)

	var want list
	var running sync.WaitGroup
	for n := range 8 {
		id := fmt.Sprint("light.lamp_", n)
		want = append(want, id)
		running.Go(func() {
			_, _ = member.Post(t.Context(), "/api/v1/api-tokens/"+c.id+"/allow", object{"kind": "control", "value": id})
		})
	}
	running.Wait()
	got := ask[api.Token](member, "GET /api-tokens/"+c.id, nil).Grant
	slices.Sort(got.Control)
	s.equal("the grant", got, policy.Grant{Read: list{"area:kitchen & sensor.*"}, Control: want})
}

func TestUsageByDayIsForTheOwnerToo(t *testing.T) {
	s := newSite(t, longSessions)
	member := s.person("member", policy.RoleUser)
	c := member.issue(object{"grant": object{"control": list{"light.hall"}}})
	c.send("GET /api/states", nil, http.StatusOK)
	c.send("GET /api/states", nil, http.StatusOK)
	s.clock.Advance(48 * time.Hour)
	c.call("light.turn_on", "light.hall", http.StatusOK)
	c.call("light.turn_on", "light.bedroom", forbidden)
	s.key(0, policy.Grant{}).send("GET /api/states", nil, http.StatusOK)

	usage := ask[api.Usage](member, "GET /api-tokens/usage?days=3", nil)
	s.equal("today", usage.Days[2], s.clock.Now().In(s.Directory.Location()).Format(time.DateOnly))
	s.equal("use", usage.Tokens, []api.TokenUse{{KeyID: c.id, Reads: []int64{2, 0, 0}, Changes: []int64{0, 0, 1}, Refusals: []int64{0, 0, 1}}})
	s.equal("one day", ask[api.Usage](member, "GET /api-tokens/usage?days=1", nil).Tokens[0].Reads, []int64{0})
	s.equal("the admin's", len(ask[api.Usage](s.admin, "GET /api-tokens/usage", nil).Tokens), 2)
}
