package policy_test

import (
	"encoding/json"
	"strings"
	"testing"

	"latchkey/internal/policy"
)

// notStudy controls all that is not guarded, but for the study.
const notStudy = "control *; deny area:study"

// callOf reads `light.turn_on DATA` or `light.turn_on DATA | TARGET`, each the members of a JSON object.
func callOf(t *testing.T, text string) policy.Call {
	t.Helper()
	var call policy.Call
	name, rest, _ := strings.Cut(text, " ")
	call.Domain, call.Service, _ = strings.Cut(name, ".")
	data, target, _ := strings.Cut(rest, "|")
	for into, members := range map[*map[string]any]string{&call.Data: data, &call.Target: target} {
		if err := json.Unmarshal([]byte("{"+members+"}"), into); err != nil {
			t.Fatalf("%s: %v", text, err)
		}
	}
	return call
}

// checkPlans wants, for each call, a verdict or all the entities that its plan names.
func checkPlans(t *testing.T, grant string, cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		plan, err := accessOf(grant).Plan(testHouse(), callOf(t, text))
		got := verdictOf(err)
		if len(plan.Entities) > 0 {
			got = strings.Join(plan.Entities, " ")
		}
		if got != want {
			t.Errorf("under %q, %s gave %q (%v), want %q", grant, text, got, err, want)
		}
	}
}

func TestPlanGathersTargets(t *testing.T) {
	checkPlans(t, notStudy, map[string]string{
		`LIGHT.Turn_On "entity_id":" Light.Hall , light.kitchen"`:            "light.hall light.kitchen",
		`light.turn_on "entity_id":{"light.hall":1}`:                         "light.hall",
		`light.turn_on "entity_id":{"light.study":1}`:                        "denied",
		`light.turn_on "entity_id":["light.hall","light.gone"]`:              "no_such_entity",
		`light.turn_on "entity_id":"light.study" | "entity_id":"light.hall"`: "light.hall",
		`light.turn_on "entity_id":"light.study" | "area_id":"hall"`:         "denied",
		`light.turn_on "area_id":"kitchen" | "entity_id":"light.hall"`:       "light.hall light.kitchen",
		`light.turn_on "entity_id":"ALL"`:                                    "light.hall light.kitchen light.strip",
		`light.turn_on "entity_id":"None","floor_id":["ground","upper"]`:     "light.hall light.kitchen",
		`light.turn_on "device_id":"composite"`:                              "light.hall light.kitchen",
		`light.turn_on "entity_id":"group.loop"`:                             "light.hall",
		`light.turn_on "entity_id":"group.nested"`:                           "group",
		`switch.turn_on "label_id":"tools"`:                                  "switch.led",
		`switch.turn_on "label_id":"cosy","area_id":"kitchen"`:               "empty_target",
		`cover.set_cover_position "area_id":"kitchen","position":1`:          "cover.blind",
		`homeassistant.toggle "area_id":"kitchen"`:                           "cover.blind cover.window light.kitchen",
		`homeassistant.toggle "entity_id":"all"`:                             "invalid",
		`light.turn_on "area_id":"study"`:                                    "empty_target",
		`light.turn_on "entity_id":[]`:                                       "empty_target",
		`light.turn_on`:                                                      "invalid",
		`light.turn_on "entity_id":["all"]`:                                  "invalid",
		`light.turn_on "entity_id":[["light.hall"]]`:                         "invalid",
		`light.turn_on "area_id":""`:                                         "empty_target",
		`light.turn_on "area_id":{"hall":1}`:                                 "invalid",
		`light.turn_on | "entity_id":"light.hall","zone_id":"x"`:             "invalid",
		`light/turn.on "entity_id":"light.hall"`:                             "no such service",
	})
}

func TestPlanExcludes(t *testing.T) {
	checkPlans(t, "control *, lock.*; deny area:study", map[string]string{
		`light.turn_on "entity_id":"all","exclude":{"area_id":"kitchen"}`:          "light.hall",
		`light.turn_on "entity_id":"all","exclude":{"entity_id":"group.lights"}`:   "light.strip",
		`light.turn_on "entity_id":"group.lights","exclude":{"label_id":"guest"}`:  "light.kitchen",
		`lock.unlock "entity_id":"lock.both"`:                                      "lock.both",
		`lock.unlock "entity_id":"lock.both","exclude":{"entity_id":"lock.front"}`: "lock.door",
		`lock.unlock "entity_id":"all","exclude":{"entity_id":"lock.both"}`:        "empty_target",
		`light.turn_on "entity_id":"light.hall","exclude":{"entity_id":"all"}`:     "empty_target",
		`light.turn_on "entity_id":"all","exclude":{"entity_id":"light.study"}`:    "denied",
		`light.turn_on "entity_id":"all","exclude":"light.hall"`:                   "invalid",
		`light.turn_on "entity_id":"all","exclude":{"exclude":{"area_id":"hall"}}`: "invalid",
		`light.turn_on "exclude":{"area_id":"hall"}`:                               "invalid",
	})
}

func TestPlanChecksFields(t *testing.T) {
	const join, den = `media_player.join "entity_id":"media_player.den",`, "media_player.den"
	checkPlans(t, notStudy, map[string]string{
		`light.turn_on "entity_id":"light.hall","brightness":1`:                       "light.hall",
		`light.turn_on "entity_id":"light.hall","target":{}`:                          "unsupported",
		`light.turn_on "entity_id":"light.hall","effect":"{{ 1 }}"`:                   "template_syntax",
		`light.turn_on "entity_id":"light.hall","effect":[{"{% x":1}]`:                "template_syntax",
		`homeassistant.turn_on "entity_id":"light.hall","brightness":1`:               "light.hall",
		`homeassistant.turn_on "entity_id":"light.hall,switch.led","brightness":1`:    "unsupported",
		`homeassistant.turn_on "entity_id":"custom.thing"`:                            "unsupported",
		join + `"group_members":["media_player.hall"]`:                                den + " media_player.hall",
		join + `"group_members":["media_player.study"]`:                               "denied",
		join + `"group_members":"all"`:                                                "invalid",
		`tts.speak "entity_id":"tts.voice","media_player_entity_id":"` + den + `"`:    den + " tts.voice",
		`tts.speak "entity_id":"tts.voice","media_player_entity_id":"all"`:            "invalid",
		`tts.cloud_say "entity_id":"all","message":"Hello"`:                           den + " media_player.hall",
		`tts.cloud_say "entity_id":"media_player.study"`:                              "denied",
		`camera.play_stream "entity_id":"camera.porch","media_player":"` + den + `"`:  "camera.porch " + den,
		`camera.play_stream "entity_id":"camera.porch","media_player":"camera.study"`: "denied",
		`scene.apply "entities":{"Light.Hall":"on"}`:                                  "light.hall",
		`scene.apply "entities":{"light.hall":"on","lock.door":"unlocked"}`:           "guarded",
		`scene.apply "entities":{"` + den + `":{"media_content_id":"/api/states"}}`:   "unsupported",
		`scene.apply "entities":{}`:                                                   "empty_target",
		`scene.apply "entities":{"light.hall":"on"},"area_id":"study"`:                "invalid",
		`scene.create "scene_id":"x","snapshot_entities":"light.hall"`:                "needs_whole_home",
		`remote.send_command "entity_id":"remote.tv","command":"x"`:                   "not_granted",
	})
	checkPlans(t, "control remote.tv; services remote.send_command", map[string]string{
		`remote.send_command "entity_id":"remote.tv","command":"x"`: "remote.tv",
	})
	checkPlans(t, "control whole_home; services camera.snapshot", map[string]string{
		`scene.create "scene_id":"x","snapshot_entities":"light.hall"`:    "light.hall",
		`camera.snapshot "entity_id":"camera.porch","filename":"{{ 1 }}"`: "camera.porch",
		`custom.turn_on "entity_id":"custom.thing"`:                       "not_granted",
		`homeassistant.turn_on "entity_id":"custom.thing","speed":1`:      "custom.thing",
		`light.explode "entity_id":"light.hall"`:                          "no such service",
	})
}

func TestPlanOfACallThatOnlyReads(t *testing.T) {
	checkPlans(t, "read *; deny area:study", map[string]string{
		`calendar.get_events "entity_id":"all"`:               "calendar.family",
		`calendar.get_events "entity_id":"group.calendars"`:   "calendar.family",
		`calendar.get_events "entity_id":"calendar.study"`:    "denied",
		`calendar.create_event "entity_id":"calendar.family"`: "not_granted",
	})
	for text, want := range map[string]policy.Scopes{"todo.get_items": policy.DevicesRead, "todo.add_item": policy.DevicesWrite, "a.b": policy.DevicesWrite} {
		if got := callOf(t, text).Scope(); got != want {
			t.Errorf("%s needs %s", text, got)
		}
	}
}

func TestPlanOfAScript(t *testing.T) {
	const turnOn = `script.turn_on "entity_id":"script.greet","variables":`
	checkPlans(t, "control script.*, automation.*, light.hall", map[string]string{
		`script.greet "who":"the guest, of light.study fame"`: "script.greet",
		`script.greet "lamp":"light.hall"`:                    "light.hall script.greet",
		`script.greet "lamp":"light.study"`:                   "not_granted",
		`script.greet "lamp":"all"`:                           "invalid",
		`script.greet "who":"LOC\u212a.front"`:                "not_granted",
		`script.greet "who":"\u001flock.front"`:               "not_granted",
		`script.greet "who":[{"lock.front":1}]`:               "not_granted",
		`script.greet "who":{"area_id":"study"}`:              "needs_whole_home",
		`script.greet "room":"study"`:                         "needs_whole_home",
		`script.greet "sound":"/api/states"`:                  "unsupported",
		`script.greet "other":1`:                              "unsupported",
		`script.greet | "area_id":"study"`:                    "unsupported",
		`script.old_name`:                                     "script.new_name",
		`script.new_name`:                                     "no_such_entity",
		turnOn + `{"who":"me"}`:                               "script.greet",
		turnOn + `{"other":1}`:                                "unsupported",
		turnOn + `[]`:                                         "invalid",

		`homeassistant.turn_on "entity_id":"script.greet","variables":{"lamp":"light.study"}`: "not_granted",
		`automation.trigger "entity_id":"automation.dusk"`:                                    "automation.dusk",
		`automation.trigger "entity_id":"automation.dusk","variables":{"who":"me"}`:           "unsupported",
	})
	checkPlans(t, "control *", map[string]string{`script.greet`: "guarded"})
	checkPlans(t, "control whole_home", map[string]string{`script.greet "other":{"area_id":"study"}`: "script.greet"})
}

func TestPlanOfANamedService(t *testing.T) {
	const services = "; services notify.phone, notify.gone, logbook.log, conversation.process, camera.snapshot"
	checkPlans(t, notStudy+services, map[string]string{
		`notify.phone "message":"Hello","target":["a"]`:                  allowed,
		`notify.phone "data":{"entity_id":"camera.porch"}`:               "camera.porch",
		`notify.phone "data":{"entity_id":"camera.study"}`:               "denied",
		`notify.phone "data":{"image":"/api/camera_proxy/camera.study"}`: "denied",
		`notify.phone "title":"x"`:                                       "unsupported",
		`notify.gone`:                                                    "no such service",
		`notify.other`:                                                   "not_granted",
		`logbook.log "message":"x"`:                                      "needs_whole_home",
		`conversation.process "text":"x"`:                                "needs_whole_home",
		`camera.snapshot "entity_id":"camera.porch"`:                     "needs_whole_home",
	})
	checkPlans(t, "control whole_home"+services, map[string]string{`conversation.process "text":"x"`: allowed})
	checkPlans(t, "control whole_home", map[string]string{`notify.phone "message":"x"`: "not_granted"})
}

func TestPlanSkipsMissingEntitiesForAKeyThatReadsEverything(t *testing.T) {
	const join = `media_player.join "entity_id":"media_player.den","group_members":`
	checkPlans(t, "read whole_home; control light.hall, media_player.den, script.greet", map[string]string{
		`light.turn_on "entity_id":["light.hall","light.gone"]`:                       "light.hall",
		`light.turn_on "entity_id":["light.study","light.gone"]`:                      "not_granted",
		`light.turn_on "entity_id":"light.hall","exclude":{"entity_id":"light.gone"}`: "light.hall",
		`light.turn_on "entity_id":"light.gone"`:                                      allowed,
		`light.turn_on "area_id":"nowhere"`:                                           allowed,
		`light.turn_on "area_id":"study"`:                                             "empty_target",
		`script.greet "lamp":"light.gone"`:                                            "no_such_entity",
	})
	house := testHouse()
	house.Services["media_player.join"], house.Services["scene.apply"] = &policy.Service{}, &policy.Service{}
	for text, want := range map[string]string{`light.turn_on "entity_id":"light.gone"`: "no_such_entity", `light.turn_on "area_id":"nowhere"`: "empty_target"} {
		call := callOf(t, text)
		call.Strict = true
		if _, err := policy.Everything().Plan(house, call); verdictOf(err) != want {
			t.Errorf("%s, when strict, gave %v", text, err)
		}
	}
	// What is skipped is not sent, since it may have appeared by the time that Core looks.
	for text, want := range map[string]string{
		`light.turn_on "entity_id":"light.gone"`:   `[[],{}]`,
		join + `["media_player.gone"]`:             `[["media_player.den"],{"group_members":[]}]`,
		`scene.apply "entities":{"lock.gone":"a"}`: `[null,{"entities":{}}]`,
	} {
		plan, err := accessOf("read whole_home; control media_player.den").Plan(house, callOf(t, text))
		if got, _ := json.Marshal([]any{plan.Targets, plan.Data}); string(got) != want || err != nil {
			t.Errorf("%s gave %s, %v; want %s", text, got, err, want)
		}
	}
}

func TestPlanJudgesAFieldByItsMeaning(t *testing.T) {
	checkPlans(t, "read sensor.garden, camera.porch, light.hall; control script.greet, calendar.family; services notify.phone", map[string]string{
		`notify.phone "message":"/api/states"`:                               allowed,
		`notify.phone "message":"{{ 1 }}"`:                                   allowed,
		`notify.phone "message":"light.study"`:                               allowed,
		`notify.phone "data":{"tag":"{{ 1 }}"}`:                              "template_syntax",
		`notify.phone "data":{"tag":"camera.local"}`:                         allowed,
		`notify.phone "data":{"image":"/api/nvr/thumb/1.jpg"}`:               allowed,
		`notify.phone "data":{"image":"/api/camera_proxy/camera.porch"}`:     "camera.porch",
		`notify.phone "data":{"image":"/api/%63amera_proxy/camera.study"}`:   "not_granted",
		`notify.phone "data":{"file":"media-source://nvr/clips"}`:            "needs_whole_home",
		`notify.phone "data":{"entity_id":"sensor.garden"}`:                  "sensor.garden",
		`notify.phone "data":{"entity_id":"sensor.gone"}`:                    "no_such_entity",
		`notify.phone "data":{"entity_id":"light.hall"}`:                     "not_granted",
		`notify.phone "data":{"entity_id":"","area_id":null,"exclude":true}`: allowed,
		`script.greet "lamp":"sensor.garden"`:                                "script.greet sensor.garden",
		`script.greet "lamp":"light.hall"`:                                   "not_granted",
		`script.greet "who":"camera.porch"`:                                  "not_granted",
		`script.greet "who":"/api/health answered 500"`:                      "script.greet",
		`script.greet "who":"/api/states# answered"`:                         "unsupported",
		`script.greet "who":"/api/a b/../states"`:                            "unsupported",
		`script.greet "who":"{{ 1 }}"`:                                       "template_syntax",
		`calendar.create_event "entity_id":"calendar.family","summary":"{#"`: "calendar.family",
		`calendar.create_event "entity_id":"calendar.family","in":"{#"`:      "template_syntax",
	})
}

func TestPlanOfAWholeHomeGrant(t *testing.T) {
	checkPlans(t, "control whole_home; services notify.phone, custom.turn_on", map[string]string{
		`notify.phone "undescribed":1,"device_id":7`:        allowed,
		`notify.phone | "device_id":7`:                      "invalid",
		`light.turn_on "entity_id":"light.hall","future":1`: "light.hall",
		`custom.turn_on | "area_id":"hall"`:                 "light.hall",
		`script.greet "who":"/api/nvr/1.jpg"`:               "script.greet",
		`script.greet "who":"/api/error_log"`:               "unsupported",
	})
}

func TestPlanHoldsOnlyWhatWasChecked(t *testing.T) {
	call := callOf(t, `Media_Player.JOIN "area_id":"study","group_members":"MEDIA_PLAYER.hall" | "entity_id":"media_player.den"`)
	plan, err := accessOf(notStudy).Plan(testHouse(), call)
	got, _ := json.Marshal([]any{plan.Domain, plan.Service, plan.Targets, plan.Data})
	if want := `["media_player","join",["media_player.den"],{"group_members":["media_player.hall"]}]`; string(got) != want || err != nil {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}

func TestOffers(t *testing.T) {
	for _, tc := range []struct{ grant, offered, withheld string }{
		{"", "homeassistant.turn_on", "light.turn_on script.greet notify.phone calendar.get_events"},
		{"read *", "calendar.get_events", "light.turn_on"},
		{"control *", "light.turn_on", "lock.unlock script.greet scene.create remote.send_command camera.snapshot light.turn_off"},
		{"control script.new_name; services notify.phone, logbook.log", "script.old_name notify.phone", "script.greet logbook.log"},
		{"control whole_home; services logbook.log", "scene.create logbook.log", "notify.phone"},
	} {
		access, house := accessOf(tc.grant), testHouse()
		offers := access.Offers(house, policy.NewIndex(house).Readable(access))
		for want, names := range map[bool]string{true: tc.offered, false: tc.withheld} {
			for name := range strings.FieldsSeq(names) {
				if offers(name) != want {
					t.Errorf("under %q, %s is offered: %v", tc.grant, name, !want)
				}
			}
		}
	}
}
