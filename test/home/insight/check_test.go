package insight

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"latchkey/internal/policy"
	"latchkey/internal/server/api"
)

// check gives the verdicts for read, control and set, each as "rule by value".
func check(asker, about client, query string) list {
	asker.site.t.Helper()
	c := ask[api.TokenCheck](asker, "GET /api-tokens/"+about.id+"/check?entity_id="+query, nil)
	var words list
	for _, v := range []api.Verdict{c.Read, c.Control, c.Set} {
		if v.Allowed != (v.Rule == policy.RuleSelector) || !strings.HasSuffix(v.Reason, ".") {
			asker.site.t.Errorf("%s: the verdict is at odds with itself: %+v", query, v)
		}
		words = append(words, strings.TrimSpace(fmt.Sprint(v.Rule, " ", v.By, " ", value(v.Value))))
	}
	return words
}

const notGranted = "not_granted token"

func TestCheckNamesWhatDecides(t *testing.T) {
	s := newSite(t)
	c := s.key(0, policy.Grant{
		Control: list{"area:kitchen", "group.downstairs", "lock.front_door"}, Read: list{"sensor.*"},
		Set: list{"sensor.garden_*", "lock.front_door"}, Deny: list{"media_player.*"},
	})
	const kitchen, denied = "selector token area:kitchen", "deny token media_player.*"
	for id, want := range map[string]list{
		"Light.Kitchen_Ceiling":        {kitchen, kitchen, notGranted},
		"light.bedroom":                {notGranted, notGranted, notGranted},
		"sensor.garden_temperature":    {"selector token sensor.*", notGranted, "selector token sensor.garden_*"},
		"lock.back_door":               {kitchen, "guarded token area:kitchen", notGranted},
		"lock.front_door":              {"selector token lock.front_door", "selector token lock.front_door", "unwritable token"},
		"media_player.kitchen_speaker": {denied, denied, denied},
		"group.downstairs":             {"selector token group.downstairs", "group_member token light.living_room_lamp", notGranted},
	} {
		got := check(s.admin, c, id)
		s.equal(id, got, want)
		status := func(verdict string, refused int) int {
			if strings.HasPrefix(verdict, "selector") {
				return http.StatusOK
			}
			return refused
		}
		c.send("GET /api/states/"+id, nil, status(got[0], http.StatusNotFound))
		service := map[bool]string{true: "lock.lock", false: "homeassistant.turn_on"}[strings.HasPrefix(id, "lock.")]
		c.call(service, id, status(got[1], http.StatusForbidden))
	}
}

func TestCheckNamesScopesMakersAndOwners(t *testing.T) {
	s := newSite(t)
	lights := policy.Grant{Control: list{"light.*"}}
	s.equal("scope", check(s.admin, s.key(policy.DevicesRead, lights), "light.hall")[1], "scope token devices:write")
	s.equal("maker", check(s.admin, s.kitchenKeeper().issue(object{"grant": lights}), "light.hall")[0], "not_granted maker")

	member := s.person("member", policy.RoleUser)
	owned := member.issue(object{"grant": lights})
	s.admin.send("PUT /auth/users/member", object{"role": "readonly"}, http.StatusOK)
	s.equal("owner", check(s.admin, owned, "light.hall")[:2], list{"selector token light.*", "not_granted owner"})
	s.admin.send("DELETE /auth/users/member", nil, http.StatusNoContent)
	s.equal("no owner", strings.Fields(check(s.admin, owned, "light.hall")[0])[0], "term")
}

func TestCheckNamesTerms(t *testing.T) {
	s := newSite(t)
	now := s.clock.Now()
	c := s.admin.issue(object{
		"grant": object{"read": list{"light.*"}}, "networks": list{"10.0.0.0/8"}, "not_before": now.Add(time.Minute), "expires_at": now.Add(time.Hour),
	})
	s.equal("early", check(s.admin, c, "light.hall"), list{"term token not_yet_valid", notGranted, notGranted})
	s.clock.Advance(time.Minute)
	s.equal("from anywhere", check(s.admin, c, "light.hall")[0], "selector token light.*")
	s.equal("from inside", check(s.admin, c, "light.hall&address=10.1.1.1")[0], "selector token light.*")
	s.equal("from outside", check(s.admin, c, "light.hall&address=192.168.1.1")[0], "term token wrong_network")
	s.admin.send("GET /api-tokens/"+c.id+"/check?entity_id=light.hall&address=home", nil, http.StatusUnprocessableEntity)
	s.clock.Advance(time.Hour)
	s.equal("late", check(s.admin, c, "light.hall")[0], "term token expired")
	s.Revoke(t, c.id)
	s.equal("revoked", check(s.admin, c, "light.hall")[0], "term token revoked")
}

func TestCheckRevealsNothingHidden(t *testing.T) {
	s := newSite(t)
	keeper := s.kitchenKeeper("group.downstairs")
	made := keeper.issue(object{"grant": object{"control": list{"*"}}})
	missing := func(keyID, id string) string {
		return keeper.send("GET /api-tokens/"+keyID+"/check?entity_id="+id, nil, http.StatusNotFound).String()
	}
	s.equal("a hidden entity", missing(made.id, "lock.front_door"), missing(made.id, "lock.no_door"))
	s.equal("a hidden token", missing(s.key(0, policy.Grant{}).id, "light.kitchen_ceiling"), missing("lk_00000000", "light.kitchen_ceiling"))
	s.equal("a hidden member", check(keeper, made, "group.downstairs")[1], "group_member maker")
	keeper.neverSaw("living_room")

	blind := s.key(policy.TokensWrite, policy.Grant{Read: list{"*"}})
	blind.send("GET /api-tokens/"+made.id+"/check?entity_id=light.hall", nil, http.StatusForbidden)
}

func TestATenantsAdminIsNotToldAnothersGrant(t *testing.T) {
	s := newSite(t)
	s.admin.send("POST /tenants", object{"name": "Flat", "grant": object{"control": list{"area:kitchen"}}}, http.StatusCreated)
	keeper, lodger := s.person("keeper", policy.RoleGuest), s.person("lodger", policy.RoleGuest)
	s.admin.send("PUT /tenants/flat/members/keeper", object{"role": "admin"}, http.StatusOK)
	s.admin.send("PUT /tenants/flat/members/lodger", object{"role": "operator"}, http.StatusOK)
	c := lodger.issue(object{"tenant": "flat", "grant": object{"control": list{"light.*"}, "deny": list{"*.*_counter"}}})
	c.call("switch.turn_on", "switch.coffee_maker", forbidden)
	c.call("light.turn_on", "light.bedroom", forbidden)

	s.equal("the tenant decides", check(s.admin, c, "light.bedroom")[0], "not_granted tenant")
	s.equal("allowed", check(keeper, c, "light.kitchen_ceiling")[1], "selector token")
	s.equal("denied", check(keeper, c, "light.kitchen_counter")[1], notGranted)
	s.equal("refusals", refusals(keeper, ""), list{"control switch.coffee_maker ×1!"})
	s.equal("the owner's refusals", refusals(lodger, ""), list{"control switch.coffee_maker ×1"})
	keeper.allow(c, "control", "switch.coffee_maker", forbidden)
	keeper.send("POST /grants/preview", api.GrantDraft{KeyID: c.id}, forbidden)
	keeper.neverSaw("*", "bedroom")
}
