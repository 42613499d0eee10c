package insight

import (
	"net/http"
	"slices"
	"testing"

	"latchkey/internal/demo"
	"latchkey/internal/gateway"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
)

func preview(c client, draft api.GrantDraft) api.GrantPreview {
	c.site.t.Helper()
	draft.ListEntities = true
	return ask[api.GrantPreview](c, "POST /grants/preview", draft)
}

func TestPreviewCountsAndFlags(t *testing.T) {
	s := newSite(t)
	p := preview(s.admin, api.GrantDraft{Grant: policy.Grant{
		Read:    list{"sensor.garden_temperature"},
		Control: list{"area:Kitchen & light.*", "script.good_night", "*.back_door", "light.living_room_lights"},
	}})
	count := func(area, name, domain string, see, control int) api.ReachCount {
		return api.ReachCount{Area: &area, AreaName: &name, Domain: domain, See: see, Control: control}
	}
	s.equal("totals", []int{p.See, p.Control}, []int{3, 3})
	s.equal("counts", p.Counts, []api.ReachCount{
		{Domain: "script", Control: 1},
		count("garden", "Garden", "sensor", 1, 0), count("kitchen", "Kitchen", "light", 0, 2),
		count("kitchen", "Kitchen", "lock", 1, 0), count("living_room", "Living room", "light", 1, 0),
	})
	s.equal("guarded", p.Guarded, []api.FlaggedEntity{{ID: "script.good_night", Name: "Good night"}})
	s.equal("withheld", p.Withheld, []api.FlaggedEntity{
		{ID: "light.living_room_lights", Name: "Living room lights", Rule: policy.RuleGroupMember},
		{ID: "lock.back_door", Name: "Back door", Rule: policy.RuleGuarded},
	})
}

func TestPreviewAgreesWithTheSavedToken(t *testing.T) {
	s := newSite(t)
	for _, maker := range []client{s.admin, s.kitchenKeeper()} {
		for _, grant := range []policy.Grant{
			{},
			{Control: list{"*"}, Deny: list{"media_player.*"}},
			{Read: list{"floor:ground_floor"}, Control: list{"label:security & lock.*", "group.*", "light.*"}},
		} {
			p := preview(maker, api.GrantDraft{Grant: grant})
			var see, control list
			for _, d := range ask[[]api.Device](maker.issue(object{"grant": grant}), "GET /devices?limit=1000", nil) {
				if d.Controllable {
					control = append(control, d.ID)
				} else {
					see = append(see, d.ID)
				}
			}
			s.equal("see", slices.Sorted(slices.Values(p.SeeIDs)), see)
			s.equal("control", slices.Sorted(slices.Values(p.ControlIDs)), control)
		}
	}
}

func TestPreviewAndPlacesRevealNothingHidden(t *testing.T) {
	s := newSite(t)
	keeper := s.kitchenKeeper()
	p := preview(keeper, api.GrantDraft{Grant: policy.Grant{Control: list{policy.WholeHome}}})
	s.equal("exceeds", []any{len(p.Exceeds), p.Exceeds[0].Field, len(p.Guarded)}, []any{1, "grant.control[0]", 0})
	s.equal("a hidden entity", preview(keeper, api.GrantDraft{Grant: policy.Grant{Read: list{"lock.front_door"}}}),
		preview(keeper, api.GrantDraft{Grant: policy.Grant{Read: list{"lock.no_door"}}}))
	refusal := func(selector string) string {
		return keeper.send("POST /grants/preview", object{"grant": object{"read": list{selector}}}, http.StatusUnprocessableEntity).String()
	}
	s.equal("a hidden area", refusal("area:bedroom"), refusal("area:attic"))
	keeper.send("POST /grants/preview", api.GrantDraft{KeyID: s.key(0, policy.Grant{}).id}, http.StatusNotFound)

	places := ask[api.Places](keeper, "GET /grants/places", nil)
	s.equal("areas", places.Areas, []api.Place{{ID: "kitchen", Name: "Kitchen", Floor: "ground_floor"}})
	s.equal("the lock", slices.Contains(places.Entities, api.PlacedEntity{ID: "lock.back_door", Name: "Back door", Area: "kitchen", Guarded: true}), true)
	keeper.neverSaw("edroom", "pstairs", "ront", "utdoor")

	all := ask[api.Places](s.admin, "GET /grants/places", nil)
	s.equal("all places", []int{len(all.Floors), len(all.Areas), len(all.Labels)}, []int{2, 8, 4})
}

func TestPreviewIsBoundedAsTheTokenWouldBe(t *testing.T) {
	s := newSite(t)
	lights := policy.Grant{Control: list{"light.*"}}
	made := s.kitchenKeeper().issue(object{})
	s.equal("under a maker", preview(s.admin, api.GrantDraft{Grant: lights, KeyID: made.id}).Control, 2)

	_, err := s.Tenants.Create(t.Context(), gateway.Operator(), tenant.Draft{Name: "Flat", Grant: policy.Grant{Control: list{"area:guest_room"}}})
	s.must(err)
	s.equal("in a tenant", preview(s.admin, api.GrantDraft{Grant: lights, Tenant: "flat"}).ControlIDs, list{"light.guest_room"})
	s.person("outsider", policy.RoleGuest).send("POST /grants/preview", api.GrantDraft{Tenant: "flat"}, http.StatusUnprocessableEntity)
}

func BenchmarkPreview(b *testing.B) {
	s := siteWith(b, demo.Options{Entities: 10_000})
	draft := api.GrantDraft{Grant: policy.Grant{Read: list{"floor:upstairs"}, Control: list{"area:kitchen", "light.*"}}, ListEntities: true}
	for name, request := range map[string]func(){
		"states":  func() { s.admin.send("GET /api/states", nil, http.StatusOK) },
		"places":  func() { s.admin.send("GET /grants/places", nil, http.StatusOK) },
		"preview": func() { s.admin.send("POST /grants/preview", draft, http.StatusOK) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				request()
			}
		})
	}
}
