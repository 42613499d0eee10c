package insight

import (
	"net/http"
	"testing"

	"latchkey/internal/policy"
	"latchkey/internal/server/api"
)

func warned(warnings []api.GrantWarning) (lines list) {
	for _, w := range warnings {
		lines = append(lines, w.Field+" "+w.Code)
	}
	return lines
}

func TestARuleThatDoesNothingIsAWarning(t *testing.T) {
	s := newSite(t)
	var issued api.IssuedToken
	s.must(s.admin.send("POST /api-tokens", object{"name": "Test", "scopes": list{"devices:read"}, "grant": object{
		"control": list{"lock.*", "light.hal", "area:kitchen & siren.*"}, "deny": list{"lock.unlock"}, "set": list{"sensor.new"}, "services": list{"notify.nobody"},
	}}, http.StatusCreated).Decode(&issued))
	s.equal("making", warned(issued.Warnings), list{
		"grant.control[1] matches_nothing", "grant.control[2] matches_nothing", "grant.deny[0] service_not_entity",
		"grant.services[0] no_such_service", "scopes missing_scope",
	})
	route := " /api-tokens/" + issued.Token.KeyID
	s.equal("reading", ask[api.CheckedToken](s.admin, "GET"+route, nil).Warnings, issued.Warnings)
	s.equal("changing", ask[api.CheckedToken](s.admin, "PATCH"+route, object{"grant": object{"read": list{"*"}, "deny": list{"lock.unlock"}}}).Warnings, []api.GrantWarning{{
		Field: "grant.deny[0]", Code: "service_not_entity", Message: `"lock.unlock" denies nothing: it names a service, and this list takes entities, such as lock.*.`,
	}})
	s.equal("mended", ask[api.CheckedToken](s.admin, "PATCH"+route, object{"grant": object{"read": list{"*"}, "deny": list{"lock.*"}}}).Warnings, []api.GrantWarning{})
}

func TestAWarningTellsHiddenFromMissingToNobody(t *testing.T) {
	s := newSite(t)
	preview := ask[api.GrantPreview](s.kitchenKeeper(), "POST /grants/preview", object{"grant": object{"read": list{"light.bedroom", "light.none", "light.kitchen_ceiling"}}})
	s.equal("warnings", warned(preview.Warnings), list{"grant.read[0] matches_nothing", "grant.read[1] matches_nothing"})
}

func TestStatusNamesLastingKeysToGuardedThings(t *testing.T) {
	s := newSite(t)
	want := map[string]bool{}
	for rule, risky := range map[string]bool{
		"lock.*": true, "lock.back_door": true, "area:kitchen & lock.*": true, "script.*": true, "cover.*": true,
		"area:kitchen": false, "*": false, "light.*": false, "lock.none": false,
	} {
		if key := s.key(0, policy.Grant{Control: list{rule}}); risky {
			want[key.id] = true
		}
	}
	locks := policy.Grant{Control: list{"lock.*"}}
	s.key(policy.DevicesRead, locks)
	s.key(0, policy.Grant{Control: locks.Control, Deny: locks.Control})
	s.admin.issue(object{"grant": locks, "expires_at": s.clock.Now().AddDate(0, 1, 0)})
	got := map[string]bool{}
	for _, w := range ask[api.Status](s.admin, "GET /status", nil).Warnings {
		if w.Code == "lasting_guarded" {
			got[*w.KeyID] = true
		}
	}
	s.equal("the keys", got, want)
}
