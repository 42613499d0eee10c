//go:build !quick

package access

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"latchkey/test/harness/fixture"
	"latchkey/test/harness/hacore"
	"latchkey/test/harness/verify"
)

// A leak is a request whose answer from Core itself holds a secret. A key with
// the narrow grant gets an answer that has kept but not the secret. One with
// the wide grant, if there is such a grant, gets the secret too.
type leak struct{ ask, secret, kept, narrow, wide string }

func (c *client) ask(t *testing.T, line string) string {
	t.Helper()
	ask := askSocket
	if strings.Contains(line, " /api/") {
		ask = askREST
	}
	reply, _ := ask(t, c, line)
	return reply
}

func (s *stage) plug(t *testing.T, l leak) {
	t.Helper()
	verify.Eventually(t, func() error {
		if reply := s.owner.ask(t, l.ask); !strings.Contains(reply, l.secret) {
			return fmt.Errorf("Core's own answer to %s lacks %q: %.600s", l.ask, l.secret, reply)
		}
		return nil
	})
	s.settle(t)
	if reply := s.key(t, l.narrow).ask(t, l.ask); strings.Contains(reply, l.secret) || !strings.Contains(reply, l.kept) {
		t.Errorf("under %q, %s should have %s and not %s: %.1500s", l.narrow, l.ask, l.kept, l.secret, reply)
	}
	if l.wide == "" {
		return
	}
	if reply := s.key(t, l.wide).ask(t, l.ask); !strings.Contains(reply, l.secret) {
		t.Errorf("under %q, %s should have %s: %.1500s", l.wide, l.ask, l.secret, reply)
	}
}

func TestWhatReadsCanLeak(t *testing.T) {
	s := onCore(t)
	start := time.Now().UTC().Format(time.RFC3339)
	resident := connect(t, core.URL, core.ResidentToken)
	resident.mustCall(t, `light.toggle "entity_id":%q`, fixture.BedLight)
	s.owner.mustCall(t, `light.turn_off "entity_id":%q`, fixture.Marker)
	s.owner.mustCall(t, `light.turn_on "entity_id":%q`, fixture.Marker)
	s.owner.mustCall(t, `script.toggle_lamp`)
	s.owner.mustCall(t, `media_player.join "entity_id":"media_player.walkman","group_members":["media_player.bedroom"]`)
	s.owner.request(t, `POST /api/states/media_player.signed {"state":"playing","attributes":{"media_content_id":"http://core/media/a.mp3?authSig=a.signed.link"}}`)
	s.owner.request(t, `POST /api/states/zone.club {"state":"1","attributes":{"persons":["person.resident"]}}`)
	playerPicture := fmt.Sprint(s.owner.state(t, fixture.MediaPlayer).Attributes["entity_picture"])
	_, playerToken, _ := strings.Cut(playerPicture, "token=")
	const all, latitude = "read whole_home", "52.373127"
	logbook := "GET /api/logbook/" + start + "?entity="

	for trap, leaks := range map[string][]leak{
		"picture tokens": {
			{"GET /api/states/" + fixture.Camera, fmt.Sprint(s.owner.state(t, fixture.Camera).Attributes["access_token"]), `"access_token":""`, all, ""},
			{"get_states", fmt.Sprint(s.owner.state(t, fixture.Image).Attributes["access_token"]), "/api/image_proxy/image.porch", all, ""},
			{"subscribe_entities", playerToken[:32], "/api/media_player_proxy/" + fixture.MediaPlayer, all, ""},
		},
		"a signed link in media_content_id": {
			{"GET /api/states/media_player.signed", "a.signed.link", "/media/a.mp3", all, ""},
			{"GET /api/history/period?filter_entity_id=media_player.signed", "a.signed.link", "/media/a.mp3", all, ""},
		},
		"attributes that name other entities": {
			{"GET /api/states/group.mixed", fixture.Marker, `"entity_id":["light.kitchen_lights"]`, "read group.*, area:kitchen", "read group.*, light.*"},
			{"GET /api/states/media_player.walkman", "media_player.bedroom", `"group_members":["media_player.walkman"]`, "read media_player.walkman", "read media_player.*"},
			{"GET /api/states/" + fixture.Person, fixture.Tracker, `"device_trackers":[]`, "read person.*", "read person.*, device_tracker.*"},
			{"GET /api/states/" + fixture.Person, `"source":"` + fixture.Tracker, `"source":""`, "read person.*", "read person.*, device_tracker.*"},
			{"GET /api/states/zone.club", fixture.Person, `"persons":[]`, "read zone.*", "read zone.*, person.*"},
		},
		"the ids of Core's users": {
			{"GET /api/states/" + fixture.BedLight, core.ResidentID, `"user_id":null`, all, ""},
			{"GET /api/states/" + fixture.Person, core.ResidentID, `"user_id":null`, all, ""},
			{"GET /api/history/period?filter_entity_id=" + fixture.Person, core.ResidentID, `"user_id":null`, all, ""},
			{logbook + fixture.BedLight, core.ResidentID, `"context_user_id":null`, all, ""},
			{logbook + fixture.BedLight, core.ResidentID, `"context_service":"toggle"`, "read light.*", ""},
			{"auth/current_user", core.OwnerID, `"is_admin":false`, all, ""},
		},
		"config has coordinates, folders and integrations": {
			{"GET /api/config", latitude, `"latitude":52.4`, "read *; deny zone.home", "read zone.home"},
			{"get_config", "4.890342", `"longitude":4.9`, "read light.*", "read zone.*"},
			{"get_config", core.Dir, `"config_dir":""`, all, ""},
			{"GET /api/components", `"demo`, `"light"`, "read light.*", all},
		},
		"zone.home repeats the coordinates": {
			{"get_states", latitude, fixture.Zone, "read zone.*; deny zone.home", "read zone.*"},
		},
		"logbook rows name the cause": {
			{logbook + fixture.Automation, fixture.Marker, `"name":"Follow Lamp"`, "read automation.*", "read automation.*, light.*"},
			{logbook + fixture.CeilingLight, "Follow Lamp", `"context_entity_id":null`, "read light.*", "read light.*, automation.*"},
			{logbook + fixture.Marker, "toggle_lamp", `"state":"off"`, "read light.*", all},
		},
		"registry rows": {
			{"config/area_registry/list", fixture.MarkerSensor, `"temperature_entity_id":null`, "read area:kitchen", "read area:kitchen, sensor.*"},
			{`config/entity_registry/get "entity_id":"lock.back_door"`, fixture.WrappedSwitch, `"options":{`, "read lock.*", all},
			{"config/entity_registry/list", `"unique_id":"light_1"`, `"unique_id":""`, "read light.*", all},
			{"config/device_registry/list", `"identifiers":[[`, `"identifiers":[]`, "read light.*", all},
		},
		"errors name entities": {
			{`call_service "domain":"script","service":"fail"`, fixture.MarkerText, `"success":false`, "control script.fail", all + "; control script.fail"},
		},
		"get_services names every script and notifier": {
			{"get_services", "toggle_lamp", `"greet"`, "control script.greet", "control script.*"},
			{"GET /api/services", `"household"`, `"homeassistant"`, all, "services notify.household"},
		},
		"a state also appears in history and in the reply to a call": {
			{"GET /api/history/period?filter_entity_id=scene.evening", fixture.Marker, fixture.KitchenLight, "read scene.*, area:kitchen", all},
			{`POST /api/services/script/toggle_lamp`, fixture.Marker, fixture.MarkerScript, "control script.*", all + "; control script.*"},
		},
	} {
		t.Run(trap, func(t *testing.T) {
			for _, l := range leaks {
				s.plug(t, l)
			}
		})
	}
}

func TestWhatEventsCanLeak(t *testing.T) {
	s := onCore(t)
	t.Run("render_template lists the entities that it read", func(t *testing.T) {
		for grant, want := range map[string]bool{"read area:kitchen": false, "read light.*": true} {
			key := s.key(t, grant+"; templates "+markerTemplate)
			event, err := key.subscribe(t, fmt.Sprintf(`"type":"render_template","template":%q`, markerTemplate)).Next(t.Context())
			verify.NoError(t, err)
			if text := string(event.Event); strings.Contains(text, fixture.Marker) != want || !strings.Contains(text, fixture.KitchenLight) {
				t.Errorf("under %q: %s", grant, text)
			}
		}
	})
	t.Run("call_service events carry codes, and state_changed a user", func(t *testing.T) {
		l := s.listen(t, "control whole_home")
		l.subscribe(t, `"type":"subscribe_events","event_type":"call_service"`)
		s.owner.mustCall(t, `light.toggle "entity_id":%q,"effect":"a-secret-code"`, fixture.GarageLight)
		l.expect(t, "change "+fixture.GarageLight)
		l.neverReceived(t, "a-secret-code", core.OwnerID)
		if !slices.ContainsFunc(s.sent(t), func(call sentCall) bool { return call.Data.ServiceData["effect"] != nil }) {
			t.Error("Core's own event did not have the data")
		}
	})
	t.Run("core_config_updated carries the coordinates", func(t *testing.T) {
		narrow, wide := s.listen(t, "read light.*"), s.listen(t, "read zone.home")
		for _, latitude := range []float64{51.987654, hacore.Latitude} {
			s.owner.mustCall(t, `homeassistant.set_location "latitude":%v,"longitude":%v`, latitude, hacore.Longitude)
			narrow.expect(t, "core_config_updated")
			wide.expect(t, "core_config_updated")
		}
		narrow.neverReceived(t, "51.987654", "4.890342")
		if !strings.Contains(string(wide.Received()), `"data":{"latitude":51.987654`) {
			t.Error("a key that reads zone.home did not get the new place")
		}
	})
	t.Run("commands that are never passed on", func(t *testing.T) {
		key := s.key(t, "control whole_home")
		for name := range strings.FieldsSeq(`auth/long_lived_access_token auth/sign_path auth/refresh_tokens
			subscribe_trigger camera/stream media_player/browse_media media_source/browse_media`) {
			unknown := func(c *client) bool {
				reply := c.command(t, name, `"unfit":1`)
				return reply.Error != nil && reply.Error.Code == "unknown_command"
			}
			if !unknown(key) || unknown(s.owner) {
				t.Errorf("%s should be known to Core alone", name)
			}
		}
	})
}
