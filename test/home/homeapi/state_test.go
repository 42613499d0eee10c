//go:build !quick

package homeapi

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/verify"
)

func TestEveryCommonDomainReachesTheWantedValues(t *testing.T) {
	s := newSite(t)
	for _, c := range []struct {
		id, body, state string
		attributes      object
	}{
		{fixture.BedLight, `{"state":"on","brightness":200}`, "on", object{"brightness": 200}},
		{fixture.BedLight, `{"state":false,"transition":0}`, "off", nil},
		{fixture.BedLight, `{"brightness_pct":100,"hs_color":[120,50],"effect":"RAINBOW"}`, "on", object{"brightness": 255, "hs_color": []int{120, 50}, "effect": "rainbow"}},
		{fixture.BedLight, `{"color_temp_kelvin":3000}`, "on", object{"color_temp_kelvin": 3000}},
		{fixture.BedLight, `{"state":"toggle"}`, "off", nil},
		{"switch.ac", `{"state":"ON"}`, "on", nil},
		{"switch.ac", `{"state":"off"}`, "off", nil},
		{fixture.Group, `{"state":"off"}`, "off", nil},
		{fixture.Group, `{"state":"on"}`, "on", nil},
		{"fan.percentage_full_fan", `{"state":"on","percentage":66,"oscillating":true,"direction":"reverse"}`, "on", object{"percentage": 66, "oscillating": true, "direction": "reverse"}},
		{"fan.percentage_full_fan", `{"preset_mode":"sleep"}`, "on", object{"preset_mode": "sleep"}},
		{"fan.percentage_full_fan", `{"state":"off","oscillating":false}`, "off", object{"oscillating": false}},
		{fixture.KitchenWindow, `{"state":"closed"}`, "closed", nil},
		{fixture.KitchenWindow, `{"state":"open"}`, "open", nil},
		{"cover.living_room_window", `{"state":"open","position":80,"current_tilt_position":60}`, "open", object{"current_position": 80, "current_tilt_position": 60}},
		{"valve.orchard", `{"state":"open"}`, "opening open", nil},
		{"valve.back_garden", `{"position":80}`, "", object{"current_position": 80}},
		{fixture.WrapperLock, `{"state":"unlocked"}`, "unlocked", nil},
		{fixture.WrapperLock, `{"state":"locked"}`, "locked", nil},
		{fixture.Alarm, `{"state":"armed_home","code":1234}`, "arming armed_home", nil},
		{fixture.Alarm, `{"state":"disarmed","code":"1234"}`, "disarmed", nil},
		{"climate.hvac", `{"temperature":21}`, "cool", object{"temperature": 21}},
		{"climate.hvac", `{"state":"heat","temperature":22.5,"humidity":50,"fan_mode":"on_low","swing_mode":"auto"}`, "heat", object{"temperature": 22.5, "humidity": 50, "fan_mode": "on_low", "swing_mode": "auto"}},
		{"climate.hvac", `{"state":"off"}`, "off", nil},
		{"climate.ecobee", `{"target_temp_low":18,"target_temp_high":25,"preset_mode":"eco"}`, "heat_cool", object{"target_temp_low": 18, "target_temp_high": 25, "preset_mode": "eco"}},
		{"humidifier.hygrostat", `{"state":"off","humidity":41,"mode":"eco"}`, "off", object{"humidity": 41, "mode": "eco"}},
		{"water_heater.demo_water_heater_celsius", `{"state":"gas","temperature":50,"away_mode":false}`, "gas", object{"temperature": 50, "away_mode": "off"}},
		{"water_heater.demo_water_heater_celsius", `{"state":"off"}`, "off", nil},
		{"media_player.walkman", `{"state":"paused","volume_level":0.25,"is_volume_muted":true,"shuffle":true,"repeat":"all"}`, "paused", object{"volume_level": 0.25, "is_volume_muted": true, "shuffle": true, "repeat": "all"}},
		{"media_player.lounge_room", `{"state":"playing","source":"youtube","sound_mode":"Movie"}`, "playing", object{"source": "youtube", "sound_mode": "Movie"}},
		{"media_player.walkman", `{"state":"off"}`, "off", nil},
		{"vacuum.demo_vacuum_0_ground_floor", `{"state":"cleaning","fan_speed":"max"}`, "cleaning", object{"fan_speed": "max"}},
		{"vacuum.demo_vacuum_0_ground_floor", `{"state":"docked"}`, "returning", nil},
		{"siren.siren_with_all_features", `{"state":"off"}`, "off", nil},
		{"siren.siren_with_all_features", `{"state":"on","tone":"fire","volume_level":0.5,"duration":3}`, "on", nil},
		{fixture.Camera, `{"state":"off"}`, "idle", nil},
		{fixture.Camera, `{"state":"on"}`, "streaming", nil},
		{"number.volume", `{"value":12}`, "12.0", nil},
		{"select.speed", `{"state":"light_speed"}`, "light_speed", nil},
		{"text.text", `{"value":"Good day"}`, "Good day", nil},
		{"date.date", `{"state":"2027-03-14"}`, "2027-03-14", nil},
		{"time.time", `{"time":"07:30"}`, "07:30:00", nil},
		{"datetime.date_and_time", `{"state":"2027-03-14T18:30:00Z"}`, "2027-03-14T18:30:00+00:00", nil},
		{fixture.InputBoolean, `{"state":true}`, "on", nil},
		{fixture.InputNumber, `{"state":"42"}`, "42.0", nil},
		{fixture.InputSelect, `{"option":"Night"}`, "night", nil},
		{fixture.InputText, `{"state":"off"}`, "off", nil},
		{fixture.InputDatetime, `{"time":"06:45:00"}`, "06:45:00", nil},
		{fixture.InputDatetime, `{"state":"06:50"}`, "06:50:00", nil},
		{fixture.Counter, `{"value":7}`, "7", nil},
		{fixture.Timer, `{"state":"active","duration":600}`, "active", object{"duration": "0:10:00"}},
		{fixture.Timer, `{"state":"idle"}`, "idle", nil},
		{fixture.Automation, `{"state":"off"}`, "off", nil},
		{fixture.Automation, `{"state":"on"}`, "on", nil},
	} {
		t.Run(c.id+" "+c.body, func(t *testing.T) {
			s := s.in(t)
			got := s.do("PATCH /devices/"+c.id+"/state", c.body, http.StatusOK)
			want := object{}
			for name, value := range c.attributes {
				want["attributes/"+name] = value
			}
			s.awaitState(c.id, want)
			// Those that take a while may be on their way, or there.
			if states := strings.Fields(c.state); len(states) == 1 || c.id == "text.text" {
				s.awaitState(c.id, object{"state": c.state})
				if policy.Domain(c.id) != "cover" {
					got.has(want).has(object{"state": c.state})
				}
			} else if now := s.inCore("states/" + c.id).text("state"); len(states) > 1 && !slices.Contains(states, now) {
				t.Errorf("its state is %s", now)
			}
		})
	}
}

func TestThingsThatArePressedOrRun(t *testing.T) {
	s := newSite(t)
	for _, c := range []struct{ id, state, stamp string }{
		{"button.push", "pressed", "state"},
		{fixture.InputButton, "pressed", "state"},
		{fixture.MarkerScene, "on", "state"},
		{fixture.ResponseScript, "on", "attributes/last_triggered"},
	} {
		before := time.Now()
		s.do("PATCH /devices/"+c.id+"/state", object{"state": c.state}, http.StatusOK)
		verify.Eventually(t, func() error {
			at, err := time.Parse(time.RFC3339, s.inCore("states/"+c.id).text(c.stamp))
			if err == nil && at.Before(before) {
				err = fmt.Errorf("%s was last used at %s", c.id, at)
			}
			return err
		})
	}
}

func TestABadRequestMakesNoCall(t *testing.T) {
	s := newSite(t)
	for _, c := range []struct{ id, body, field, code, says string }{
		{fixture.BedLight, `{"state":"on","brightnes":200}`, "brightnes", "UNKNOWN_FIELD", "brightness_pct"},
		{fixture.BedLight, `{"state":"on","entity_id":"lock.front_door"}`, "entity_id", "UNKNOWN_FIELD", ""},
		{fixture.BedLight, `{"state":"on","brightness":256}`, "brightness", "INVALID", "0 to 255"},
		{fixture.BedLight, `{"state":"off","brightness":20}`, "brightness", "INVALID", "state off"},
		{fixture.BedLight, `{"state":"dim"}`, "state", "INVALID", "off, on, toggle"},
		{fixture.GarageLight, `{"brightness":20}`, "brightness", "INVALID", "dimmed"},
		{"climate.hvac", `{"state":"dry","temperature":99}`, "temperature", "INVALID", "7 to 35"},
		{"climate.hvac", `{"temperature":20,"fan_mode":"gale"}`, "fan_mode", "INVALID", "on_low"},
		{"climate.ecobee", `{"target_temp_low":18}`, "target_temp_low", "INVALID", "both"},
		{"climate.heatpump", `{"temperature":20,"humidity":50}`, "humidity", "INVALID", "does not support"},
		{fixture.KitchenWindow, `{"state":"open","position":50}`, "position", "INVALID", "does not support"},
		{fixture.FrontDoor, `{"code":"1234"}`, "code", "INVALID", "needs a state"},
		{fixture.InputNumber, `{"value":101}`, "value", "INVALID", "0 to 100"},
	} {
		s.do("PATCH /devices/"+c.id+"/state", c.body, http.StatusUnprocessableEntity).
			has(object{"details/*/field": []string{c.field}, "details/0/code": c.code}).mentions(c.says)
	}
	verify.NoError(t, s.direct.JSON(t.Context(), http.MethodPost, "/api/states/switch.unplugged", object{"state": "unavailable"}, nil))
	eventually(t, func() reply { return s.try("GET /devices/switch.unplugged", nil) }, object{"available": false})
	for _, c := range []struct {
		id, body string
		status   int
	}{
		{fixture.Thermometer, `{"state":"20"}`, http.StatusUnprocessableEntity},
		{fixture.BedLight, `{}`, http.StatusUnprocessableEntity},
		{fixture.BedLight, `["on"]`, http.StatusUnprocessableEntity},
		{fixture.BedLight, `{"brightness":1e999}`, http.StatusBadRequest},
		{fixture.BedLight, `{"state":"on","state":"off"}`, http.StatusBadRequest},
		{fixture.BedLight, `{"effect":"\ud800"}`, http.StatusBadRequest},
		{"switch.unplugged", `{"state":"on"}`, http.StatusConflict},
		{"light.none", `{"state":"on"}`, http.StatusNotFound},
	} {
		s.do("PATCH /devices/"+c.id+"/state", c.body, c.status)
	}
	s.key(t, policy.DevicesWrite, policy.Grant{Control: []string{fixture.BedLight}}).
		do("PATCH /devices/"+fixture.BedLight+"/state", object{"color_name": "{{ 1 }}"}, http.StatusForbidden)
	same(t, "the calls", 0, len(s.audited(audit.Filter{Action: "call_service", Outcome: audit.Allowed})))

	// What only Core can judge comes back in its words.
	s.do("PATCH /devices/"+fixture.Alarm+"/state", object{"state": "armed_away", "code": "0000"}, http.StatusUnprocessableEntity).mentions("code")
	same(t, "the outcome", audit.Failed, s.audited(audit.Filter{Action: "call_service"})[0].Outcome)
}

func TestStateFollowsTheGrant(t *testing.T) {
	s := newSite(t)
	grant := policy.Grant{Control: []string{"area:kitchen", fixture.MarkerGroup}, Read: []string{fixture.BedLight}}
	narrow := s.key(t, 0, grant)
	s.call("light.turn_off", object{"entity_id": []string{fixture.KitchenLight, fixture.BedLight}})
	for id, c := range map[string]struct {
		state  string
		status int
	}{
		fixture.BedLight:      {"on", http.StatusForbidden},
		fixture.WrapperLock:   {"unlocked", http.StatusForbidden},
		fixture.WrappedSwitch: {"on", http.StatusForbidden},
		fixture.MarkerGroup:   {"on", http.StatusForbidden},
		fixture.FrontDoor:     {"unlocked", http.StatusNotFound},
	} {
		before := s.inCore("states/" + id).at("state")
		narrow.do("PATCH /devices/"+id+"/state", object{"state": c.state}, c.status)
		s.inCore("states/" + id).has(object{"state": before})
		same(t, "refusals of "+id, 1, len(s.audited(audit.Filter{Action: "device.set", EntityID: id, Outcome: audit.Refused})))
	}
	narrow.do("PATCH /devices/"+fixture.KitchenLight+"/state", object{"state": "on"}, http.StatusOK).has(object{"state": "on"})

	// A key that may not read gets no state back.
	s.key(t, policy.DevicesWrite, grant).do("PATCH /devices/"+fixture.KitchenLight+"/state", object{"state": "off"}, http.StatusNoContent)
	s.inCore("states/" + fixture.KitchenLight).has(object{"state": "off"})
}

func TestALaterFailureSaysWhatWasDone(t *testing.T) {
	s := newSite(t)
	const route, body = "PATCH /devices/fan.stuck/state", `{"state":"on","direction":"reverse"}`
	s.do(route, body, http.StatusBadGateway).has(object{"error_code": "PARTLY_DONE"}).mentions("had set state", fixture.MarkerText)
	s.inCore("states/fan.stuck").has(object{"state": "on"})

	narrow := s.key(t, 0, policy.Grant{Control: []string{"fan.stuck"}}).do(route, body, http.StatusBadGateway).mentions("had set state")
	if leak := fixture.Leak(narrow.Body); leak != "" {
		t.Errorf("the marker leaked: %s", leak)
	}
}
