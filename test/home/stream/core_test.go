//go:build !quick

package stream

import (
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/gorilla/websocket"

	"latchkey/internal/config"
	"latchkey/internal/home/feed"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

func TestStateChanges(t *testing.T) {
	eachTransport(t, func(t *testing.T, open transport) {
		call(t, "light", "turn_off", fixture.BedLight)
		g := startOnCore(t, func(c *config.Config) { c.LogLevel = slog.LevelDebug })
		secret := g.Token(t, wholeHome)
		s := open(t, g, "token="+secret+"&type=device_state_changed&device_id="+strings.ToUpper(fixture.BedLight))
		call(t, "switch", "toggle", fixture.KitchenSwitch)
		for _, brightness := range []int{200, 50} {
			verify.NoError(t, core.Client().CallService(t.Context(), "light", "turn_on", haclient.Object{"entity_id": fixture.BedLight, "brightness": brightness}))
		}

		on, dimmed := s.first(), s.first()
		verify.Same(t, "turned on", []string{on.String(), on.Name, on.Previous.State, on.Changed[0], string(on.Current.Attributes["brightness"])},
			[]string{"state_changed " + fixture.BedLight + " on", "Bed Light", "off", "state", "200"})
		verify.Same(t, "dimmed", dimmed.Changed, []string{"brightness"})
		verify.Same(t, "before it was dimmed", dimmed.Previous, on.Current)

		client := haclient.New(g.URL, secret)
		verify.Same(t, "recent", recent(t, client, "device_id="+fixture.BedLight+"&type=device_added,device_state_changed"), []event{dimmed, on})
		verify.Same(t, "second page", recent(t, client, "device_id="+fixture.BedLight+"&limit=1&offset=1"), []event{on})
		verify.Same(t, "since", recent(t, client, fmt.Sprint("device_id=", fixture.BedLight, "&since=", on.Seq)), []event{dimmed})

		g.Stop()
		verify.Same(t, "the end", s.end(), "1001 Latchkey is stopping.")
		if _, hidden, _ := strings.Cut(secret, "."); strings.Contains(g.Log(), hidden) || !strings.Contains(g.Log(), streamPath) {
			t.Errorf("the log should name the route and not the token:\n%s", g.Log())
		}
	})
}

func TestRefusalsComeBeforeTheUpgrade(t *testing.T) {
	g := startOnCore(t)
	good, noScope := g.Token(t, kitchen), g.Issue(t, token.Spec{Scopes: policy.AuditRead}).Wire
	for query, want := range map[string]int{
		"":                                    401,
		"token=lk_00000000.0":                 401,
		"token=" + noScope:                    403,
		"token=" + good + "&type=nothing":     422,
		"token=" + good + "&device_id=light":  422,
		"token=" + good + "&since=yesterday":  422,
		"token=" + good + "&entity=light.bed": 422,
	} {
		reply, err := haclient.New(g.URL, "").Get(deadline(t), streamPath+"?"+query)
		verify.NoError(t, err)
		_, upgrade, _ := websocket.DefaultDialer.Dial("ws"+strings.TrimPrefix(g.URL, "http")+streamPath+"?"+query, nil)
		upgrade.Body.Close()
		verify.Same(t, query, []int{reply.Status, upgrade.StatusCode}, []int{want, want})
		if want == http.StatusForbidden && !strings.Contains(reply.String(), "devices:read") {
			t.Errorf("the refusal does not name the scope: %s", reply)
		}
	}
	await(t, g, "", "/api/v1/events?token="+good, http.StatusUnauthorized)

	conn, reply, err := websocket.DefaultDialer.Dial("ws"+strings.TrimPrefix(g.URL, "http")+streamPath, http.Header{"Authorization": {"Bearer " + good}})
	verify.NoError(t, err)
	reply.Body.Close()
	conn.Close()
}

func TestMarkerAppearsInNoByte(t *testing.T) {
	eachTransport(t, func(t *testing.T, open transport) {
		call(t, "light", "turn_off", fixture.Marker)
		call(t, "light", "turn_off", fixture.KitchenLight)
		g := startOnCore(t)
		secret := g.Token(t, policy.Grant{Read: []string{"area:kitchen", "group.*", "scene.*", "script.*", "automation.*", fixture.MarkerLightGroup}})
		owner, narrow := open(t, g, "token="+g.Token(t, wholeHome)), open(t, g, "heartbeat=true&token="+secret)
		blind := open(t, g, "token="+g.Token(t, kitchen))
		prying := open(t, g, "token="+secret+"&device_id="+fixture.Marker+"&device_id="+fixture.KitchenSwitch)
		start := narrow.first().Seq

		call(t, "scene", "turn_on", fixture.MarkerScene)
		isRun := func(e event) bool { return e.Type == feed.EventAutomationTriggered }
		seen := owner.until(isRun)
		verify.Same(t, "the source for the owner", seen[len(seen)-1].Source, "state of "+fixture.Marker)
		call(t, "script", "turn_on", fixture.MarkerScript)
		updateEntity(t, fixture.Marker, "area_id", fixture.Bedroom)
		updateEntity(t, fixture.Marker, "area_id", fixture.MarkerArea)
		verify.NoError(t, core.Client().JSON(t.Context(), "POST", "/api/states/sensor.zqxmarker_new", haclient.Object{"state": "1"}, nil))
		verify.NoError(t, core.Client().JSON(t.Context(), "DELETE", "/api/states/sensor.zqxmarker_new", nil, nil))
		call(t, "switch", "toggle", fixture.KitchenSwitch)

		end := about(fixture.KitchenSwitch)
		live := narrow.until(end)
		for _, want := range []string{
			"scene_activated " + fixture.MarkerScene, "automation_triggered " + fixture.Automation, "state_changed " + fixture.MarkerLightGroup + " on",
		} {
			if !slices.Contains(briefly(live), want) {
				t.Errorf("%q is not among %q", want, briefly(live))
			}
		}
		if events := blind.until(end); slices.ContainsFunc(events, func(e event) bool { return e.Type != feed.EventStateChanged }) {
			t.Errorf("a reader of no scene or automation got %q", briefly(events))
		}
		verify.Same(t, "asking for the marker", len(prying.until(end)), 1)
		replay := open(t, g, fmt.Sprintf("token=%s&since=%d", secret, start))
		verify.Same(t, "the replay", replay.until(end), live)

		client := haclient.New(g.URL, secret)
		if listed := recent(t, client, "limit=1000"); !slices.ContainsFunc(listed, isRun) {
			t.Errorf("the recent events are %q", briefly(listed))
		}
		verify.Same(t, "the marker's recent events", recent(t, client, "type=device_state_changed&device_id="+fixture.Marker), nil)
		for _, received := range [][]byte{narrow.received.Bytes(), blind.received.Bytes(), prying.received.Bytes(), replay.received.Bytes(), client.Received()} {
			if leak := fixture.Leak(received); leak != "" {
				t.Errorf("the marker leaked: %s", leak)
			}
		}
		if fixture.Leak(owner.received.Bytes()) == "" {
			t.Error("the owner saw no marker, so the test shows nothing")
		}
	})
}

func TestStreamsFollowTheGrant(t *testing.T) {
	eachTransport(t, func(t *testing.T, open transport) {
		call(t, "light", "turn_off", fixture.GarageLight)
		g := startOnCore(t)
		issued := g.Issue(t, token.Spec{Grant: kitchen})
		s := open(t, g, "token="+issued.Wire+"&device_id="+fixture.GarageLight)
		came, went := "added "+fixture.GarageLight+" off", "removed "+fixture.GarageLight

		updateEntity(t, fixture.GarageLight, "area_id", fixture.Kitchen)
		verify.Same(t, "moved in", s.first().String(), came)
		updateEntity(t, fixture.GarageLight, "area_id", fixture.Garage)
		verify.Same(t, "moved out", s.first().String(), went)
		g.Regrant(t, issued.Token.KeyID, policy.Grant{Read: []string{"area:garage"}})
		verify.Same(t, "granted", s.first().String(), came)
		g.Regrant(t, issued.Token.KeyID, kitchen)
		verify.Same(t, "taken away", s.first().String(), went)

		call(t, "light", "turn_on", fixture.GarageLight)
		g.Revoke(t, issued.Token.KeyID)
		last := s.position
		verify.Same(t, "the end", s.end(), "1008 The token has been revoked.")
		verify.Same(t, "the position at the end", s.position, last)
	})
}

func TestRenameNeverShowsADeniedEntity(t *testing.T) {
	const before, after = fixture.Marker, "light.zqxmarker_renamed"
	g := startOnCore(t)
	grant := policy.Grant{Read: []string{"light.*", fixture.KitchenSwitch}, Deny: []string{before}}
	secret, unused := g.Token(t, grant), g.Token(t, grant)
	narrow, owner := overSocket(t, g, "heartbeat=true&token="+secret), overSocket(t, g, "token="+g.Token(t, wholeHome))
	start := narrow.first().Seq

	call(t, "light", "toggle", before)
	updateEntity(t, before, "new_entity_id", after)
	defer updateEntity(t, after, "new_entity_id", before)
	if seen := briefly(owner.until(about(after))); !slices.Contains(seen, "removed "+before) {
		t.Errorf("the owner saw %q", seen)
	}
	call(t, "light", "toggle", after)
	call(t, "switch", "toggle", fixture.KitchenSwitch)
	narrow.until(about(fixture.KitchenSwitch))

	received := narrow.received.Bytes()
	for _, secret := range []string{secret, unused} {
		client := haclient.New(g.URL, secret)
		recent(t, client, fmt.Sprint("since=", start))
		recent(t, client, "limit=1000")
		received = append(received, client.Received()...)
	}
	if leak := fixture.Leak(received); leak != "" {
		t.Errorf("the marker leaked: %s", leak)
	}
}
