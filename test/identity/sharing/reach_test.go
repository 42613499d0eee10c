package sharing

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"latchkey/internal/demo"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/answer"
	"latchkey/test/harness/haclient"
)

func TestReachIsTheUnionOfRoleAndTenants(t *testing.T) {
	s := newSite(t)
	flat, attic := s.tenant("Flat", flatGrant()), s.tenant("Attic", object{"control": list{atticLamp, flatPrivate}, "deny": list{flatLamp}})
	lodger := s.member("lodger", flat, "operator")
	lodger.wantSees(flatLamp, flatLock)
	lodger.do("POST /api/services/lock/unlock", object{"entity_id": flatLock}).Want(http.StatusOK)

	// Each deny list limits only its own tenant.
	s.seat(lodger, attic, "viewer")
	lodger.wantSees(flatLamp, flatLock, atticLamp, flatPrivate)
	lodger.turnOn(flatLamp).Want(http.StatusOK)
	for _, id := range []string{flatPrivate, atticLamp, ownLamp} {
		lodger.turnOn(id).Want(http.StatusForbidden)
	}

	reader := s.person("reader", policy.RoleReadonly)
	s.seat(reader, flat, "viewer")
	reader.turnOn(flatLamp).Want(http.StatusForbidden, "devices:write")
	s.seat(reader, flat, "operator")
	reader.wantSees(flatLamp, flatLock, flatPrivate, atticLamp, ownLamp)
	reader.turnOn(flatLamp).Want(http.StatusOK)
	reader.turnOn(ownLamp).Want(http.StatusForbidden)
	reader.get("/audit").Want(http.StatusForbidden)
}

func TestAViewerChangesNothing(t *testing.T) {
	s := newSite(t)
	s.house.PutService("notify", "flat")
	flat := s.tenant("Flat", object{
		"control": list{flatLamp}, "set": list{"sensor.flat_meter"}, "services": list{"notify.flat"}, "fire": list{"ring"}, "templates": list{"{{ 1 }}"},
	})
	operator, viewer, user := s.member("operator", flat, "operator"), s.member("viewer", flat, "viewer"), s.person("user", policy.RoleUser)
	s.seat(user, flat, "viewer")
	for route, body := range map[string]object{
		"POST /api/services/light/turn_on":   {"entity_id": flatLamp},
		"POST /api/states/sensor.flat_meter": {"state": "1"},
		"POST /api/services/notify/flat":     {},
		"POST /api/events/ring":              {},
	} {
		viewer.do(route, body).Want(http.StatusForbidden)
		if !strings.Contains(route, "light") {
			user.do(route, body).Want(http.StatusForbidden)
		}
		s.eventually(func() error {
			if got := operator.do(route, body); got.Status >= http.StatusMultipleChoices {
				return fmt.Errorf("%s: %s", route, got.Response)
			}
			return nil
		})
	}
	viewer.get("/api/states/sensor.flat_meter").Want(http.StatusOK)
	viewer.do("POST /api/template", object{"template": "{{ 1 }}"}).Want(http.StatusOK)
	for _, grant := range []object{{"control": list{flatLamp}}, {"fire": list{"ring"}}, {"services": list{"notify.flat"}}, {"set": list{"sensor.flat_meter"}}} {
		viewer.do("POST /api-tokens", object{"name": "More", "grant": grant}).Want(http.StatusForbidden, "EXCEEDS_MAKER")
		operator.token(object{"grant": grant})
	}
}

func TestRoutesInsideATenantAreNarrowedToIt(t *testing.T) {
	s := newSite(t)
	flat := s.tenant("Flat", object{"control": list{flatLamp, "area:Guest room", "scene.*"}})
	s.tenant("Attic", object{"control": list{atticLamp}})
	lodger, user := s.member("lodger", flat, "operator"), s.person("user", policy.RoleUser)
	s.seat(lodger, "attic", "operator")
	s.seat(user, flat, "viewer")
	wide := object{"grant": object{"control": list{"*", "scene.*"}}, "scopes": list{"devices:read", "devices:write", "areas:read", "scenes:read", "scenes:write"}}
	on := object{"state": "on"}

	for _, c := range []*client{lodger, lodger.token(wide), s.owner, s.owner.token(wide), user} {
		s.same("devices", c.sees("/t/flat/devices"), list{flatLamp})
		for _, route := range []string{"GET /t/flat/devices/%s", "GET /t/flat/devices/%s/history"} {
			c.do(fmt.Sprintf(route, flatLamp), nil).Want(http.StatusOK)
			c.do(fmt.Sprintf(route, atticLamp), nil).Want(http.StatusNotFound).Like(c.do(fmt.Sprintf(route, "light.missing"), nil))
		}
		c.get("/devices/" + atticLamp).Want(http.StatusOK)
		c.get("/t/flat/areas").Want(http.StatusOK, "guest_room").Without(`"hall"`)
		activate := "POST /t/flat/scenes/" + answer.As[[]api.Scene](c.get("/t/flat/scenes").Want(http.StatusOK))[0].ID + "/activate"
		if c == user {
			c.do("PATCH /t/flat/devices/"+flatLamp+"/state", on).Want(http.StatusForbidden, "MISSING_SCOPE")
			c.do(activate, nil).Want(http.StatusForbidden, "MISSING_SCOPE")
			c.do("PATCH /devices/"+flatLamp+"/state", on).Want(http.StatusOK)
			continue
		}
		c.do("PATCH /t/flat/devices/"+flatLamp+"/state", on).Want(http.StatusOK)
		c.do("PATCH /t/flat/devices/"+atticLamp+"/state", on).Want(http.StatusNotFound)
		c.do(activate, nil).Want(http.StatusOK)
		c.do("DELETE /t/flat/devices/"+flatLamp, nil).Want(http.StatusForbidden)
		c.do("POST /t/flat/areas", object{"name": "Shed"}).Want(http.StatusForbidden)
	}
	state, _, _ := s.house.State(atticLamp)
	s.same("the attic's lamp", state, "off")

	narrow := lodger.token(object{"grant": object{"read": list{atticLamp, "light.guest_room"}}})
	narrow.get("/t/flat/devices").Want(http.StatusOK, "light.guest_room").Without(atticLamp, flatLamp)
	narrow.get("/t/flat/areas").Want(http.StatusForbidden, "areas:read")
	s.stranger().get("/t/flat/devices").Want(http.StatusUnauthorized)
}

func TestEventsInsideATenantFollowItsGrant(t *testing.T) {
	s := newSite(t)
	s.tenant("Flat", flatGrant())
	plain := s.owner.token(object{"grant": object{"read": list{policy.WholeHome}}})
	streams := []*stream{s.owner.follow("/t/flat/events/stream"), plain.follow("/t/flat/events/stream")}
	whole := s.owner.follow("/events/stream")
	for _, id := range []string{ownLamp, flatPrivate, atticLamp, flatLamp} {
		s.house.SetState(id, "on", nil)
	}
	whole.await(ownLamp)
	for _, st := range streams {
		st.await(flatLamp)
		s.same("what is outside", []bool{st.has(ownLamp), st.has(flatPrivate), st.has(atticLamp)}, []bool{false, false, false})
	}
	s.owner.get("/events").Want(http.StatusOK, ownLamp)
	s.owner.get("/t/flat/events").Want(http.StatusOK, flatLamp).Without(ownLamp, flatPrivate)

	s.owner.do("PATCH /tenants/flat", object{"grant": object{"read": list{atticLamp}}}).Want(http.StatusOK)
	for _, st := range streams {
		st.await(atticLamp)
	}
	s.house.SetState(flatLamp, "afterwards", nil)
	s.house.SetState(atticLamp, "last", nil)
	for _, st := range streams {
		st.await(`"last"`)
		s.same("a change outside the new grant", st.has("afterwards"), false)
	}
	s.owner.do("DELETE /tenants/flat", nil).Want(http.StatusNoContent)
	s.tenant("Flat", object{"read": list{policy.WholeHome}})
	for _, st := range streams {
		st.await(streamEnded)
	}
}

func TestRemovingAMemberCutsTheirTokensAndStreams(t *testing.T) {
	s := newSite(t)
	flat := s.tenant("Flat", flatGrant())
	lodger, stays := s.member("lodger", flat, "operator"), s.member("stays", flat, "operator")
	lights := object{"control": list{"light.*"}}
	confined, plain := lodger.token(object{"tenant": flat, "grant": lights}), lodger.token(object{"grant": lights})
	ending := []*stream{lodger.follow("/t/flat/events/stream"), plain.follow("/t/flat/events/stream"), confined.follow("/events/stream"), confined.follow("/api/stream")}
	emptying, others := lodger.follow("/events/stream"), stays.follow("/t/flat/events/stream")
	socket := confined.socket()
	entities, err := plain.socket().Subscribe(t.Context(), object{"type": "subscribe_entities"})
	s.must(err)

	s.owner.do("DELETE /tenants/flat/members/lodger", nil).Want(http.StatusNoContent)
	confined.get("/api/states").Want(http.StatusUnauthorized, "no longer in it")
	plain.wantSees()
	plain.turnOn(flatLamp).Want(http.StatusForbidden)
	lodger.get("/api-tokens/"+confined.keyID).Want(http.StatusOK, `"status":"suspended"`)

	for _, st := range ending {
		st.await(streamEnded)
	}
	emptying.await("device_removed")
	s.house.SetState(flatLamp, "afterwards", nil)
	others.await("afterwards")
	s.same("a change after the removal", emptying.has("afterwards"), false)
	_, err = socket.WaitClosed(t.Context())
	s.must(err)
	_, err = entities.WaitFor(t.Context(), func(m haclient.Message) bool { return strings.Contains(m.String(), `"r":["`+flatLamp) })
	s.must(err)
}

func TestAGrantFollowsARename(t *testing.T) {
	s := newSite(t)
	lodger := s.member("lodger", s.tenant("Flat", object{"control": list{"light.kitchen_*", "light.hall"}, "deny": list{"light.kitchen_ceiling"}}), "admin")
	s.must(s.house.Rename("light.kitchen_ceiling", "light.kitchen_secret"))
	s.must(s.house.Rename("light.hall", "light.corridor"))
	s.eventually(func() error {
		if got := lodger.get("/api/states").Without("kitchen_secret"); !strings.Contains(string(got.Body), "light.corridor") {
			return fmt.Errorf("the lodger sees %s", got.Body)
		}
		return nil
	})
	s.owner.get("/tenants/flat").Want(http.StatusOK, `"deny":["light.kitchen_secret"]`, "light.corridor")
	s.wantRow("tenant.follow_rename", "")
	lodger.get("/tenants/flat/audit").Want(http.StatusOK).Without("follow_rename")
}

// Open streams start afresh when their access is another pointer.
func TestAccessIsTheSameUntilItChanges(t *testing.T) {
	s := newSite(t)
	flat := s.tenant("Flat", flatGrant())
	lodger := s.member("lodger", flat, "operator")
	access := func() *policy.Access {
		holding, _ := s.Tenants.Holding(lodger.user.ID)
		return holding.Access
	}
	before := access()
	s.member("other", s.tenant("Attic", object{"read": list{atticLamp}}), "viewer")
	s.member("flatmate", flat, "viewer")
	s.owner.do("PATCH /tenants/flat", object{"name": "Annexe", "grant": flatGrant()}).Want(http.StatusOK)
	s.house.PutEntity(demo.Entity{ID: "light.flat_new", State: "on"})
	s.same("after the changes of others", access() == before, true)
	s.seat(lodger, flat, "viewer")
	s.same("after their own", access() == before, false)
}
