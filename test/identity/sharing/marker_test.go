//go:build !quick

package sharing

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/answer"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/hacore"
)

// tour uses every door as one who has the tenant "flat".
type tour struct {
	*client
	streams      []*stream
	socket       *haclient.Socket
	subscription *haclient.Subscription
}

func (c *client) beginTour(roots ...string) *tour {
	t := &tour{client: c, socket: c.socket(), streams: []*stream{c.follow("/api/stream")}}
	for _, root := range roots {
		t.streams = append(t.streams, c.follow(root+"/events/stream"))
	}
	for _, command := range []string{"subscribe_entities", "subscribe_events"} {
		var err error
		t.subscription, err = t.socket.Subscribe(c.site.t.Context(), object{"type": command})
		c.site.must(err)
	}
	return t
}

func (c *client) lookAround(root string) {
	for _, path := range []string{
		"/devices?limit=1000", "/devices/" + fixture.MarkerGroup, "/devices/" + fixture.MarkerLightGroup + "/history", "/areas", "/scenes", "/events?limit=1000",
	} {
		c.get(root + path).Want(http.StatusOK)
	}
	c.do("PATCH "+root+"/devices/"+fixture.MarkerLightGroup+"/state", object{"state": "on"})
}

func (t *tour) visit(roots ...string) {
	s, start := t.site, time.Now().Add(-time.Hour).UTC().Format(time.RFC3339)
	for _, root := range roots {
		t.lookAround(root)
	}
	for _, path := range []string{
		"/api/states", "/api/services", "/api/config", "/api/logbook/" + start, "/api/history/period/" + start + "?filter_entity_id=" + fixture.MarkerGroup,
		"/auth/whoami", "/tenants",
	} {
		t.get(path).Want(http.StatusOK)
	}
	// These are open to some of the callers.
	for _, path := range []string{
		"/api-tokens", "/tenants/flat", "/tenants/flat/members", "/tenants/flat/audit?limit=1000", "/tenants/flat/audit?format=csv", "/audit",
		"/audit/counts", "/api-tokens/refusals", "/api-tokens/usage", "/api-tokens/swagger-config", "/grants/places",
	} {
		t.get(path)
	}
	t.do("POST /api-tokens", object{"name": "Probe", "grant": object{"read": list{"area:nowhere", "label:nothing"}}})
	t.do("POST /grants/preview", object{"grant": everything(), "tenant": "flat", "list_entities": true})
	if listed := t.get("/api-tokens"); listed.Status == http.StatusOK {
		for _, key := range answer.As[[]api.Token](listed) {
			t.get("/api-tokens/" + key.KeyID + "/check?entity_id=" + fixture.MarkerLightGroup)
		}
	}
	t.turnOn(fixture.MarkerLightGroup)
	for _, command := range []string{"get_states", "get_services", "config/entity_registry/list", "config/device_registry/list", "config/area_registry/list", "config/label_registry/list"} {
		s.must(t.socket.Call(s.t.Context(), object{"type": command}, new(any)))
	}
	t.do("POST /mcp", toolCall("get_overview", object{})).Want(http.StatusOK, "Kitchen")
	t.do("POST /mcp", toolCall("find_entities", object{})).Want(http.StatusOK).Without(`"isError":true`)
	t.do("POST /mcp", toolCall("get_state", object{"entity_ids": list{fixture.MarkerGroup}})).Want(http.StatusOK, fixture.KitchenLight)
}

func TestTheMarkerReachesNoMember(t *testing.T) {
	t.Parallel()
	core, err := fixture.Start(t.Context(), hacore.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { core.Close() })
	s := &site{t: t, clock: gatewaytest.NewClock(), coreURL: core.URL, coreToken: core.Token}
	s.launch(t.TempDir(), nil)
	s.owner = s.person("owner", policy.RoleAdmin)
	flat := s.tenant("Flat", object{
		"read":    list{"group.*", "scene.*", "automation.*", fixture.MarkerSensor, "area:" + fixture.MarkerArea},
		"control": list{"area:kitchen", "floor:upstairs", "light.*"}, "deny": list{fixture.Marker, fixture.MarkerSensor, fixture.MarkerText},
	})
	s.member("neighbour", s.tenant("Zqxmarker tenant", object{"control": list{fixture.Marker}}), "admin").
		token(object{"tenant": "zqxmarker-tenant", "grant": everything()}).turnOn(fixture.Marker).Want(http.StatusOK)
	s.owner.token(object{"tenant": flat, "grant": object{"control": list{fixture.Marker}, "deny": list{"label:" + fixture.MarkerLabel}}}).
		turnOn(fixture.Marker).Want(http.StatusForbidden)

	admin, viewer, roots := s.member("admin", flat, "admin"), s.member("viewer", flat, "viewer"), []string{"", "/t/flat"}
	tours := map[string]*tour{}
	for name, c := range map[string]*client{
		"the admin": admin, "a viewer": viewer, "a member's plain token": admin.token(object{"grant": object{"control": list{"*"}}, "scopes": deviceScopes()}),
		"the owner's confined token": s.owner.token(object{"tenant": flat, "grant": everything(), "scopes": append(deviceScopes(), "tokens:write", "audit:read")}),
		"the owner":                  s.owner.renewed(),
	} {
		tours[name] = c.beginTour(roots...)
	}
	inside := s.owner.renewed()
	insideStream := inside.follow("/t/flat/events/stream")

	direct, err := haclient.New(core.URL, core.Token).Connect(t.Context())
	s.must(err)
	defer direct.Close()
	for _, rename := range [][2]string{{fixture.Marker, "light.zqxmarker_renamed"}, {"light.zqxmarker_renamed", fixture.Marker}} {
		s.must(direct.Call(t.Context(), object{"type": "config/entity_registry/update", "entity_id": rename[0], "new_entity_id": rename[1]}, new(any)))
		for _, each := range tours {
			each.visit(roots...)
		}
		s.owner.do("POST /api/services/light/toggle", object{"entity_id": rename[1]}).Want(http.StatusOK)
		inside.lookAround("/t/flat")
	}
	s.owner.do("POST /api/services/light/turn_on", object{"entity_id": fixture.BedLight, "brightness": 123}).Want(http.StatusOK)

	const last = `"brightness":123`
	insideStream.await(last)
	if leak := fixture.Leak(inside.Received()); leak != "" {
		t.Errorf("the owner, inside the tenant, got %s", leak)
	}
	for name, each := range tours {
		for _, st := range each.streams {
			st.await(last)
		}
		_, err := each.subscription.WaitFor(t.Context(), func(m haclient.Message) bool { return strings.Contains(m.String(), last) })
		s.must(err)
		if leak := fixture.Leak(each.Received()); (leak != "") != (name == "the owner") {
			t.Errorf("to %s, the marker appeared as %q", name, leak)
		}
	}
}

func deviceScopes() list { return list{"devices:read", "devices:write", "areas:read", "scenes:read"} }
