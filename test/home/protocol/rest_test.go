//go:build !quick

package protocol

import (
	"bytes"
	"image"
	_ "image/jpeg"
	_ "image/png"
	"strings"
	"testing"
	"time"

	"latchkey/test/harness/haclient"
)

func (s *session) noteResponse(label string, response *haclient.Response) {
	var body any = string(response.Body)
	if response.Header.Get("Content-Type") == "application/json" {
		body = s.masked(s.decode(response.Body))
	}
	s.note(label, object{"body": body, "location": response.Header.Get("Location")})
}

func TestRESTReplies(t *testing.T) {
	onBoth(t, func(s *session) {
		changes := s.subscribe(`{"type":"subscribe_events","event_type":"state_changed"}`)
		for _, tc := range []struct {
			request, body string
			status        int
		}{
			{"GET /api/", ``, 200},
			{"GET /api", ``, 404},
			{"GET /api/nothing", ``, 404},
			{"POST /api/config", ``, 405},
			{"GET /api/core/state", ``, 200},
			{"GET /api/states/sensor.written", ``, 404},
			{"POST /api/states/sensor.written", `{"state":1.0,"attributes":{"whole":1.0,"big":18446744073709551615}}`, 201},
			{"POST /api/states/sensor.written", `{"state":"1.0","attributes":{"big":18446744073709551615,"whole":1.0}}`, 200},
			{"POST /api/states/sensor.WRITTEN", `{"state":true,"attributes":[["pair",1]]}`, 200},
			{"POST /api/states/sensor.written", `{"state":"True","attributes":{"pair":1},"force_update":true}`, 200},
			{"GET /api/states/SENSOR.written", ``, 200},
			{"POST /api/states/sensor.written", `{"state":"` + strings.Repeat("x", 256) + `"}`, 400},
			{"POST /api/states/sensor.written", `{"attributes":{}}`, 400},
			{"POST /api/states/sensor.written", `{"state":1e999}`, 400},
			{"POST /api/states/sensor.written", `[]`, 400},
			{"POST /api/states/sensor.written", `{"state":"x","attributes":3}`, 500},
			{"POST /api/states/no_dot", `{"state":"x"}`, 400},
			{"POST /api/states/sensor._x", `{"state":"x"}`, 400},
			{"DELETE /api/states/sensor.written", ``, 200},
			{"DELETE /api/states/sensor.written", ``, 404},
			{"POST /api/events/knock", `{"times":3}`, 200},
			{"POST /api/events/knock", `[]`, 400},
			{"POST /api/events/knock", `{`, 400},
			{"POST /api/services/light/turn_on", `{`, 400},
			{"POST /api/services/light/turn_on", `{"target":{"entity_id":"light.hall"}}`, 400},
			{"POST /api/services/input_boolean/toggle", `{"entity_id":"input_boolean.missing"}`, 200},
			{"POST /api/services/input_text/set_value", `{"entity_id":"input_text.welcome_message","value":"Hello"}`, 200},
			{"POST /api/template", `{"template":"{{ who }} ","variables":{"who":"guest"}}`, 200},
			{"POST /api/template", `[]`, 400},
			{"GET /api/history/period", ``, 400},
			{"GET /api/history/period/soon?filter_entity_id=light.hall", ``, 400},
			{"GET /api/history/period?filter_entity_id=light", ``, 400},
			{"GET /api/history/period?filter_entity_id=light.hall&end_time=soon", ``, 400},
			{"GET /api/history/period?filter_entity_id=light.missing", ``, 200},
			{"GET /api/history/period/2999-01-01T00:00:00Z?filter_entity_id=light.hall", ``, 200},
			{"GET /api/logbook/soon", ``, 400},
			{"GET /api/logbook?entity=light.hall&context_id=x", ``, 400},
			{"GET /api/logbook?entity=light", ``, 500},
			{"GET /api/calendars/$calendar", ``, 400},
			{"GET /api/calendars/calendar.missing?start=2020-01-01&end=2020-01-02", ``, 400},
			{"GET /api/camera_proxy/camera.missing", ``, 404},
			{"GET /api/camera_proxy/light.hall", ``, 404},
			{"GET /api/image_proxy/image.missing", ``, 404},
			{"GET /api/media_player_proxy/media_player.missing", ``, 404},
		} {
			method, path, _ := strings.Cut(tc.request, " ")
			response := s.request(method, path, tc.body)
			s.want(tc.request+" "+tc.body, response.Status, tc.status)
			s.noteResponse(tc.request+" "+tc.body, response)
		}
		var written []any
		for _, event := range s.events(changes) {
			if at(event, "data", "entity_id") == "sensor.written" {
				written = append(written, event)
			}
		}
		s.want("events of the written state", len(written), 4)
		s.note("events", s.masked(written))
	})
}

func TestRESTShapes(t *testing.T) {
	period := "?start=" + time.Now().AddDate(0, 0, -1).Format(time.DateOnly) + "&end=" + time.Now().AddDate(0, 0, 7).Format(time.DateOnly)
	onBoth(t, func(s *session) {
		for _, path := range []string{"/api/config", "/api/components", "/api/states", "/api/events", "/api/calendars", "/api/calendars/$calendar" + period} {
			response := s.request("GET", path, "")
			s.want(path, response.Status == 200 && len(response.Body) > 2, true)
			s.note(path, shape(s.decode(response.Body)))
		}
		s.want("a row of services", keysOf(s.decode(s.request("GET", "/api/services", "").Body).([]any)[0]), []string{"domain", "services"})
		s.want("a broken template", s.request("POST", "/api/template", `{"template":"{{ 1 +"}`).Status, 400)
	})
}

func TestLoginAndPictureTokens(t *testing.T) {
	onBoth(t, func(s *session) {
		camera := s.state("$camera").Attributes
		s.want("picture", camera["entity_picture"], s.expand("/api/camera_proxy/$camera?token=")+camera["access_token"].(string))
		player := s.state("$player").Attributes
		artwork, isLocal := player["entity_picture_local"].(string)
		if !isLocal {
			artwork = player["entity_picture"].(string)
		}
		for _, tc := range []struct {
			token, path string
			status      int
		}{
			{"", "/api/", 401},
			{"wrong", "/api/states", 401},
			{s.token, "/api/camera_proxy/$camera", 200},
			{"", camera["entity_picture"].(string), 200},
			{"", "/api/camera_proxy/$camera?token=wrong", 403},
			{"", "/api/camera_proxy/$camera?token=", 403},
			{"wrong", "/api/camera_proxy/$camera", 401},
			{s.token, "/api/media_player_proxy/$player", 200},
			{"", artwork, 200},
			{"", "/api/media_player_proxy/$player?token=wrong", byRelease(401, 403)},
			{"wrong", "/api/media_player_proxy/$player", 401},
			{"", "/api/media_player_proxy/media_player.missing", 401},
		} {
			response, err := haclient.New(s.url, tc.token).Get(t.Context(), s.expand(tc.path))
			s.must(err)
			s.want(tc.path, response.Status, tc.status)
			if tc.status != 200 {
				s.noteResponse(tc.path, response)
				continue
			}
			_, _, err = image.DecodeConfig(bytes.NewReader(response.Body))
			s.must(err)
			s.want(tc.path+" type", strings.HasPrefix(response.Header.Get("Content-Type"), "image/"), true)
		}
	})
}
