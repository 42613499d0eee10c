package policy_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"latchkey/internal/policy"
)

func TestMediaIDs(t *testing.T) {
	const player = "media_player.den"
	for want, ids := range map[string][]string{
		player: {
			"https://radio.example/live.mp3", "https://radio.example/api/stream?key=1", "spotify:track:1", "Wait... what",
			"/local/100% wait... hits.mp3\n", "/api/states?x=1", "{\n}", "/local/bell.mp3", "/media/local/song.mp3", "/api/tts_proxy/abc.mp3",
			"media-source://media_source/local/song.mp3", "media-source://tts/cloud?message=hi",
		},
		"camera.porch " + player: {"media-source://camera/camera.porch", "/api/camera_proxy_stream/camera.porch", "camera.porch"},
		"image.porch " + player:  {"media-source://image/image.porch", "http://core.example/api/image_proxy/image.porch"},
		"denied": {
			"media-source://camera/camera.study", "MEDIA-SOURCE://Camera/Camera.Study", "camera.study",
			"/api/camera_proxy/camera.study", "/api//camera_proxy/./camera.study", "/api/%63amera_proxy/camera%2Estudy",
			"HTTP://core.example:8123/api/camera_proxy/camera.study?x=1", `{"url":"/api/camera_proxy/camera.study"}`,
		},
		"unsupported": {
			"/api/states", "/api", "/auth/token", " /api/states", "/a\tpi/states", "/api/hassio/x.mp3", "/api/states?x= ", "///api/states", "//core.example/api/states", "http:///api/states",
			"http://core.example/api/states", "http://core.example/api/states?", "http://core.example/api/states#?x=1",
			"http://core.example/%61pi/states", "/local/../api/states", "/local/%2e%2e/api/states",
			"/api/hassio/x/../../camera_proxy/camera.porch", "/api/media_player_proxy/media_player.study",
		},
		"needs_whole_home": {"media-source://frigate/clips", "media-source://", "/api/nvr/1.mp4"},
		"invalid": {
			"http:api/states", "http://[", "media-source://camera",
			"media-source://camera/camera.porch,camera.study", "/api/camera_proxy/camera.porch/x",
		},
	} {
		for _, id := range ids {
			quoted, _ := json.Marshal(id)
			cases := map[string]string{}
			for _, form := range []string{`"media_content_id":%s`, `"media":{"media_content_id":%s}`} {
				cases[`media_player.play_media "entity_id":"`+player+`",`+fmt.Sprintf(form, quoted)] = want
			}
			checkPlans(t, notStudy, cases)
		}
	}
	checkPlans(t, notStudy, map[string]string{
		`media_player.play_media "entity_id":"media_player.den","media_content_type":"music"`:                     player,
		`media_player.play_media "entity_id":"media_player.den","media_content_type":"lovelace"`:                  "needs_whole_home",
		`media_player.play_media "entity_id":"media_player.den","media":{"media_content_type":"lovelace"}`:        "needs_whole_home",
		`assist_satellite.announce "entity_id":"assist_satellite.hall","media_id":"/local/bell.mp3"`:              "assist_satellite.hall",
		`assist_satellite.announce "entity_id":"assist_satellite.hall","preannounce_media_id":"/api/states"`:      "unsupported",
		`media_player.play_media "entity_id":"media_player.den","media_content_id":["/api/states"]`:               "unsupported",
		`media_player.play_media "entity_id":"media_player.den","media_content_id":7`:                             player,
		`media_player.play_media "entity_id":"media_player.den","media":{"metadata":{"thumbnail":"/api/states"}}`: player,
		`media_player.play_media "entity_id":"media_player.den","extra":{"thumb":"/api/states"}`:                  "unsupported",
	})
	checkPlans(t, "control whole_home", map[string]string{
		`media_player.play_media "entity_id":"media_player.den","media_content_id":"media-source://frigate/clips"`: player,
		`media_player.play_media "entity_id":"media_player.den","media_content_id":"/api/nvr/1.mp4"`:               player,
		`media_player.play_media "entity_id":"media_player.den","media_content_id":"/api/hassio/1.mp4"`:            "unsupported",
		`media_player.play_media "entity_id":"media_player.den","media_content_id":"/api/states"`:                  "unsupported",
	})
}

func TestMediaIDsOnOtherHosts(t *testing.T) {
	house := testHouse()
	house.Site = policy.Site{
		URLs:         []string{"http://ha.lan:8200", "https://home.example"},
		Integrations: []string{"auth", "camera", "cloud", "nvr"},
	}
	for want, ids := range map[string][]string{
		allowed: {
			"http://nvr.lan:5000/api/events/1/clip.mp4", "http://ha.lan:5000/api/stream", "http://nvr.lan/api/nvr/../1",
			"http://192.0.2.7:5000/api/events/1/clip.mp4", "https://nvr.example/api/events/1/clip.mp4", "/mnt/music/Evening",
		},
		"needs_whole_home": {
			"http://ha.lan:8200/api/events/1/clip.mp4", "http://192.0.2.7:8200/api/events/1/clip.mp4", "http://192.0.2.7/api/a.mp4",
			"http://192.0.2.7:5000/api/nvr/clip.mp4", "https://alias.example/api/nvr_proxy/clip.mp4",
		},
		"unsupported": {
			"HTTP://HA.lan.:08200/api/states", "https://home.example:443/api/states", "http://homeassistant:81/api/states",
			"https://abc.ui.nabu.casa/api/states", "https://alias.example/api/states", "http://[2001:db8::1]:81/api/states",
			"http://\uff48a.lan:8200/api/states", "http://any.lan:8123/api/states", "//nvr.lan/api/states", "/auth/token",
		},
		"denied": {"http://192.0.2.7:5000/api/camera_proxy/camera.study"},
	} {
		for _, id := range ids {
			call := callOf(t, `media_player.play_media "entity_id":"media_player.den"`)
			call.Data["media_content_id"] = id
			if _, err := accessOf(notStudy).Plan(house, call); verdictOf(err) != want {
				t.Errorf("%s gave %v, want %s", id, err, want)
			}
		}
	}
}

func TestMentions(t *testing.T) {
	for text, want := range map[string]string{
		"light.hall":                                  "light.hall",
		"Entity light.hall is off.":                   "light.hall",
		"light.a,lock.b light.a":                      "light.a lock.b",
		"/api/camera_proxy/camera.porch?token=":       "camera.porch",
		"states.sensor.garden.state":                  "sensor.garden",
		"['binary_sensor.door']":                      "binary_sensor.door",
		"é.light.hall…":                               "light.hall",
		"Data from weather.gov, in image.png":         "",
		"Call light.turn_on":                          "",
		"spotlight.hall 1.5 light. .hall light..hall": "",
		"": "",
	} {
		if got := strings.Join(new(policy.House).Mentions(text), " "); got != want {
			t.Errorf("%q mentions %q, want %q", text, got, want)
		}
	}
}
