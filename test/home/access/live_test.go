//go:build !quick

package access

import (
	"fmt"
	"net/http"
	"testing"

	"latchkey/internal/audit"
	"latchkey/internal/config"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/identity/token"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/grants"
	"latchkey/test/harness/verify"
)

// reaches checks whether a key can read and control a light.
func (c *client) reaches(t *testing.T, id string, want bool) {
	t.Helper()
	read, call := c.request(t, "GET /api/states/"+id), c.call(t, fmt.Sprintf(`homeassistant.update_entity "entity_id":%q`, id))
	if (read.Status == http.StatusOK) != want || call.Success != want {
		t.Errorf("%s should be within reach: %v; a read gave %.80s, and a call %s", id, want, read, call)
	}
}

func TestMembershipIsLive(t *testing.T) {
	s := onCore(t)
	const lamp = fixture.BedLight
	device := core.Devices[lamp]
	// The current Core gives an area only to an entity with a name of its own.
	s.update(t, "entity", lamp, `"name":"Reading lamp"`, `"name":null`)
	for name, tc := range map[string]struct{ grant, kind, id, change, undo string }{
		"an entity moves":        {"control area:garage", "entity", lamp, `"area_id":"garage"`, `"area_id":null`},
		"a device moves":         {"control area:garage", "device", device, `"area_id":"garage"`, `"area_id":"bedroom"`},
		"an area changes floor":  {"control floor:ground", "area", fixture.Bedroom, `"floor_id":"ground"`, `"floor_id":"upstairs"`},
		"an entity gets a label": {"control label:cosy", "entity", lamp, `"labels":["guest","cosy"]`, `"labels":["guest"]`},
		"a device gets a label":  {"control label:cosy", "device", device, `"labels":["cosy"]`, `"labels":[]`},
		"an area gets a label":   {"control label:cosy", "area", fixture.Bedroom, `"labels":["cosy"]`, `"labels":[]`},
		"it leaves a denied area": {
			"control light.*; deny area:bedroom", "entity", lamp, `"area_id":"garage"`, `"area_id":null`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			l := s.listen(t, tc.grant)
			news := func(state, row string) []string {
				return []string{
					state + " " + lamp, "entity_registry_updated " + row + " " + lamp,
					"device_registry_updated " + row + " " + device, "label_registry_updated " + row + " guest",
				}
			}
			s.owner.mustCall(t, `light.toggle "entity_id":%q`, lamp)
			s.settle(t)
			verify.NoError(t, l.socket.Ping(t.Context()))
			l.neverReceived(t, lamp)
			l.reaches(t, lamp, false)
			t.Run("inside", func(t *testing.T) {
				s.update(t, tc.kind, tc.id, tc.change, tc.undo)
				l.expect(t, news("add", "create")...)
				l.reaches(t, lamp, true)
				s.owner.mustCall(t, `light.toggle "entity_id":%q`, lamp)
				l.expect(t, "change "+lamp)
			})
			l.expect(t, news("remove", "remove")...)
			l.reaches(t, lamp, false)
		})
	}
}

func TestAChangeOfGrantReachesOpenConnections(t *testing.T) {
	s := onCore(t)
	l := s.listen(t, "control light.bed_light")
	s.Regrant(t, l.keyID, grants.Of("control cover.kitchen_window; services notify.household"))
	l.expect(t, "remove light.bed_light", "add cover.kitchen_window", "component_loaded cover",
		"service_removed light", "service_registered cover", "service_registered notify",
		"area_registry_updated remove bedroom", "area_registry_updated create kitchen",
		"floor_registry_updated remove upstairs", "floor_registry_updated create ground")
	l.reaches(t, fixture.BedLight, false)
	l.reaches(t, fixture.KitchenWindow, true)

	s.Regrant(t, l.keyID, grants.Of("read cover.kitchen_window"))
	l.expect(t, "service_removed cover", "service_removed notify")
}

func TestNarrowingAMakerNarrowsItsTokens(t *testing.T) {
	s := onCore(t)
	made, maker := s.keyMadeByAToken(t, grants.Of("control light.*"))
	l := listenAs(t, made)
	s.Regrant(t, maker, grants.Of(kitchen))
	l.expect(t, "remove "+fixture.BedLight)
	l.reaches(t, fixture.BedLight, false)
	l.reaches(t, fixture.KitchenSwitch, false)
	l.reaches(t, fixture.KitchenLight, true)
}

func TestAnIDFollowsARename(t *testing.T) {
	s := onCore(t)
	const old, renamed = fixture.GarageLight, "light.lathe"
	allows, denies := s.listen(t, "control "+old), s.listen(t, "control light.*; deny "+old)
	renameForNow(t, s.owner, old, renamed)
	allows.expect(t, "remove "+old, "add "+renamed, "entity_registry_updated remove "+old, "entity_registry_updated create "+renamed)
	s.owner.mustCall(t, `light.toggle "entity_id":[%q,%q]`, renamed, fixture.BedLight)
	denies.expect(t, "change "+fixture.BedLight)
	allows.reaches(t, renamed, true)
	denies.reaches(t, renamed, false)
	denies.neverReceived(t, old, renamed)
	if rows := s.rows(t, audit.Filter{Action: "token.follow_rename", EntityID: renamed}); len(rows) != 2 {
		t.Errorf("the rename is on record as %+v", rows)
	}

	// The grant has left the old id, so whatever takes it is not in the grant.
	renameForNow(t, s.owner, fixture.HiddenLight, old)
	s.settle(t)
	allows.reaches(t, old, false)
	denies.reaches(t, old, true)
}

func TestAnIDFollowsARenameMadeWhileStopped(t *testing.T) {
	const old, renamed = fixture.GarageLight, "light.lathe"
	first := gatewaytest.Start(t, core.URL, core.Token)
	allows := first.Issue(t, token.Spec{Grant: grants.Of("control " + old)})
	denies := first.Issue(t, token.Spec{Grant: grants.Of("control light.*; deny " + old)})
	first.Stop()

	owner := connect(t, core.URL, core.Token)
	renameForNow(t, owner, old, renamed)
	renameForNow(t, owner, fixture.HiddenLight, old)
	second := gatewaytest.Start(t, core.URL, core.Token, func(c *config.Config) { c.DataDir = first.DataDir })
	for id, allowed := range map[string]bool{renamed: true, old: false} {
		connect(t, second.URL, allows.Wire).reaches(t, id, allowed)
		connect(t, second.URL, denies.Wire).reaches(t, id, !allowed)
	}
}

func TestARenamedEntityIsNeverShownEarly(t *testing.T) {
	s := onCore(t)
	byArea, byGlob := s.listen(t, "read light.*; deny area:garage"), s.listen(t, "read light.lathe*")
	renameForNow(t, s.owner, fixture.GarageLight, "light.lathe")
	byGlob.expect(t, "add light.lathe")
	s.owner.mustCall(t, `light.toggle "entity_id":%q`, fixture.BedLight)
	byArea.expect(t, "change "+fixture.BedLight)
	byArea.neverReceived(t, "light.lathe", fixture.GarageLight)
}
