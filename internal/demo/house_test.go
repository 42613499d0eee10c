package demo

import (
	"context"
	"image"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestSize(t *testing.T) {
	furnished := New(Options{}).states.size()
	if furnished < 55 || furnished > 80 {
		t.Errorf("the house has %d states", furnished)
	}
	for options, size := range map[Options]int{
		{Entities: 5}: furnished, {Entities: 500}: 500, {Empty: true}: 0, {Empty: true, Entities: 7}: 7,
	} {
		want(t, "states", New(options).states.size(), size)
	}
}

func TestSeedFixesGeneratedValues(t *testing.T) {
	values := func(seed int64) (all string) {
		for s := range New(Options{Empty: true, Entities: 40, Seed: seed}).states.all() {
			all += s.value
		}
		return all
	}
	first := values(1)
	want(t, "same seed, other seed", []bool{first == values(1), first == values(2)}, []bool{true, false})
}

func TestHouseRefersOnlyToWhatExists(t *testing.T) {
	h := New(Options{})
	for e := range h.entities.all() {
		ids := append(e.follows(), textsOf(e.attributes["entity_id"])...)
		for _, a := range e.actions {
			ids = append(ids, textsOf(a.data["entity_id"])...)
		}
		for _, id := range ids {
			if h.states.get(id) == nil {
				t.Errorf("%s refers to the missing %s", e.id, id)
			}
		}
	}
	for e := range h.entries.all() {
		if area := h.areaOfEntry(e); area != "" && h.areas.rows.get(area) == nil {
			t.Errorf("%s is in the missing area %s", e.entityID, area)
		}
	}
}

func TestHouseObeys(t *testing.T) {
	h := New(Options{})
	for _, tc := range []struct {
		service, data string
		status        int
		entity, value string
	}{
		{"cover.open_cover", `{"area_id":"garage"}`, 200, "cover.garage_door", "open"},
		{"homeassistant.toggle", `{"area_id":"garage"}`, 200, "cover.garage_door", "closed"},
		{"valve.toggle", `{"label_id":"outdoor"}`, 200, "valve.garden_sprinkler", "open"},
		{"lock.unlock", `{"entity_id":"lock.garden_gate"}`, 200, "switch.garden_gate", "on"},
		{"switch.turn_off", `{"area_id":"garden"}`, 200, "lock.garden_gate", "unlocked"},
		{"switch.turn_off", `{"entity_id":"switch.garden_gate"}`, 200, "lock.garden_gate", "locked"},
		{"switch.turn_on", `{"area_id":"kitchen"}`, 200, "switch.coffee_maker_child_lock", "off"},
		{"alarm_control_panel.alarm_arm_away", `{"entity_id":"all"}`, 200, "alarm_control_panel.home", "armed_away"},
		{"alarm_control_panel.alarm_disarm", `{"entity_id":"all","code":"0000"}`, 400, "alarm_control_panel.home", "armed_away"},
		{"alarm_control_panel.alarm_disarm", `{"entity_id":"all","code":1234}`, 200, "alarm_control_panel.home", "disarmed"},
		{"vacuum.start", `{"entity_id":"vacuum.robot"}`, 200, "vacuum.robot", "cleaning"},
		{"vacuum.return_to_base", `{"entity_id":"vacuum.robot"}`, 200, "vacuum.robot", "docked"},
		{"scene.turn_on", `{"entity_id":"scene.movie_night"}`, 200, "cover.living_room_blinds", "closed"},
		{"media_player.play_media", `{"area_id":"kitchen","media_content_id":"x"}`, 400, "media_player.living_room_tv", "playing"},
		{"script.good_night", ``, 200, "light.living_room_lights", "off"},
		{"homeassistant.turn_off", `{"entity_id":"group.downstairs"}`, 200, "group.downstairs", "off"},
		{"calendar.create_event", `{"entity_id":"calendar.family","summary":"Visit","in":{"days":0}}`, 200, "calendar.family", "on"},
	} {
		want(t, tc.service+" status", callService(h, tc.service, tc.data).Code, tc.status)
		want(t, tc.entity+" after "+tc.service, valueOf(h, tc.entity), tc.value)
	}
}

func TestEachSubjectHasItsOwnPicture(t *testing.T) {
	h, seen := New(Options{}), map[string]bool{}
	for _, id := range []string{"camera.front_door", "camera.garden", "image.last_visitor", "media_player.kitchen_speaker"} {
		response := ask(h, "GET", textOf(attributeOf(h, id, "entity_picture")), "")
		seen[response.Body.String()] = true
		_, format, err := image.Decode(response.Body)
		must(t, err)
		want(t, id, response.Header().Get("Content-Type"), "image/"+format)
	}
	want(t, "different pictures", len(seen), 4)
}

func TestNothingChangesUntilRun(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := New(Options{})
		before, token := ask(h, "GET", "/api/states", "").Body.String(), attributeOf(h, "camera.garden", "access_token")
		time.Sleep(time.Hour)
		want(t, "states without Run", ask(h, "GET", "/api/states", "").Body.String(), before)

		start := isoTime(time.Now())
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		go h.Run(ctx)
		synctest.Wait()
		callService(h, "cover.open_cover", `{"entity_id":"cover.garage_door"}`)
		want(t, "door at first", valueOf(h, "cover.garage_door"), "opening")
		time.Sleep(10 * time.Minute)
		want(t, "door later", valueOf(h, "cover.garage_door"), "open")
		want(t, "token rotated", attributeOf(h, "camera.garden", "access_token") != token, true)
		for _, id := range []string{"sensor.power", "binary_sensor.hall_motion", "light.hall", "person.guest"} {
			history := ask(h, "GET", "/api/history/period/"+start+"?skip_initial_state&filter_entity_id="+id, "").Body.String()
			want(t, id+" changed", strings.Contains(history, id), true)
		}
	})
}

func TestSunRisesAndSets(t *testing.T) {
	for at, value := range map[string]string{"2026-03-20T13:30:00Z": "above_horizon", "2026-03-20T01:30:00Z": "below_horizon"} {
		moment, _ := parseTime(at)
		got, _ := sunAt(moment)
		want(t, at, got, value)
	}
	// The search for the next rising ends only if every day has one.
	for _, solstice := range []string{"2026-06-21", "2026-12-21"} {
		moment, _ := parseTime(solstice)
		_, attributes := sunAt(moment)
		want(t, solstice, textOf(attributes["next_rising"])[:10], solstice)
	}
}

func TestTemplatesBeyondTheSubsetAreErrors(t *testing.T) {
	h := New(Options{})
	for _, template := range []string{
		`{% if true %}x{% endif %}`, `{{ 1 + 1 }}`, `{{ now() }}`, `{{ states }}`, `{{ states() }}`, `{{ }}`, `{{ 1 | }}`,
		`{{ states.light | first }}`, `{{ states('light.hall') | int }}`, `{{ undefined }}`, `{{ 1`,
	} {
		want(t, template, ask(h, "POST", "/api/template", string(encode(object{"template": template}))).Code, 400)
	}
}
