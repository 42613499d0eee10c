//go:build !quick

package access

import (
	"strings"
	"testing"

	"latchkey/test/harness/fixture"
)

func TestServicesThatReachFurther(t *testing.T) {
	s := onCore(t)
	const (
		wholeHome = "control whole_home"
		players   = "control media_player.bedroom, media_player.walkman, media_player.group, camera.demo_camera, tts.*"
		play      = `media_player.play_media "entity_id":"media_player.bedroom","media_content_type":"video",`
		playing   = "sends media_player.bedroom"
		notifier  = "services notify.household; control camera.demo_camera"

		vacuum      = "vacuum.demo_vacuum_0_ground_floor"
		sendCommand = `vacuum.send_command "entity_id":"` + vacuum + `","command":"spin"`
	)
	// The demo integration has no speech entity.
	s.owner.request(t, `POST /api/states/tts.voice {"state":"unknown"}`)
	s.settle(t)
	for trap, trials := range map[string][]trial{
		"toggling an area opens its garage door": {
			{"control area:garage", `homeassistant.toggle "area_id":"garage"`, "sends light.workbench"},
			{"control area:garage", `homeassistant.toggle "entity_id":"cover.garage_door"`, "guarded"},
			{"control area:garage", `homeassistant.toggle "entity_id":"all"`, "invalid"},
		},
		"homeassistant.turn_on passes on all other data": {
			{kitchen, `homeassistant.turn_on "entity_id":"light.kitchen_lights","brightness":9`, "sends light.kitchen_lights"},
			{"control script.flash", `homeassistant.turn_on "entity_id":"script.flash","variables":{"lamp":"light.bed_light"}`, "not_granted"},
		},
		"reload_config_entry reloads a whole integration": {
			{kitchen, `homeassistant.update_entity "entity_id":"light.kitchen_lights"`, "sends light.kitchen_lights"},
			{kitchen + "; services homeassistant.reload_config_entry", `homeassistant.reload_config_entry "entity_id":"light.kitchen_lights"`, "needs_whole_home"},
		},
		"the keys of scene.apply are entities of any domain": {
			{kitchen, `scene.apply "entities":{"light.kitchen_lights":"on"}`, "sends"},
			{kitchen, `scene.apply "entities":{"light.kitchen_lights":"on","LIGHT.Bed_Light":"on"}`, "not_granted"},
			{kitchen, `scene.apply "entities":{"lock.back_door":"unlocked"}`, "guarded"},
			{allButMarker, `scene.apply "entities":{"group.mixed":"on"}`, "group"},
		},
		"scene.create also takes snapshots": {
			{wholeHome, `scene.create "scene_id":"made","snapshot_entities":["light.kitchen_lights"]`, "sends"},
			{kitchen + ", scene.*", `scene.create "scene_id":"made","snapshot_entities":["light.bed_light"]`, "needs_whole_home"},
		},
		"a script's own service has no target, and its data are variables": {
			{"control script.greet", `script.greet? "who":"you"`, "sends"},
			{"control script.flash, light.bed_light", `script.flash "lamp":"light.bed_light"`, "sends"},
			{"control script.flash", `script.flash "lamp":"light.bed_light"`, "not_granted"},
			{"control script.greet", `script.greet "reply":"mine"`, "unsupported"},
			{"control script.greet", `script.toggle_lamp "entity_id":"script.greet"`, "not_granted"},
			{"control *", `script.greet`, "guarded"},
		},
		"script.turn_on and automation.trigger take free variables": {
			{"control script.greet", `script.turn_on "entity_id":"script.greet","variables":{"who":"you"}`, "sends script.greet"},
			{"control automation.*", `automation.trigger "entity_id":"automation.follow_lamp"`, "sends automation.follow_lamp"},
			{"control script.greet", `script.turn_on "entity_id":"script.greet","variables":{"who":"lock.front_door"}`, "not_granted"},
			{"control automation.*", `automation.trigger "entity_id":"automation.follow_lamp","variables":{"trigger":{}}`, "unsupported"},
		},
		"group.set chooses a group's members": {
			{wholeHome + "; services group.set", `group.set "object_id":"made","entities":["light.bed_light"]`, "sends"},
			{allButMarker + "; services group.set", `group.set "object_id":"made","entities":["light.bed_light"]`, "needs_whole_home"},
		},
		"media_player.join names other players": {
			{players, `media_player.join "entity_id":"media_player.walkman","group_members":["media_player.bedroom"]`, "sends media_player.walkman"},
			{players, `media_player.join "entity_id":"media_player.walkman","group_members":["media_player.kitchen"]`, "not_granted"},
		},
		"tts and camera.play_stream name a player": {
			{players, `tts.speak "entity_id":"tts.voice","media_player_entity_id":"media_player.bedroom","message":"Hello"`, "sends tts.voice"},
			{players, `tts.speak "entity_id":"tts.voice","media_player_entity_id":"media_player.kitchen","message":"Hello"`, "not_granted"},
			{players, `camera.play_stream "entity_id":"camera.demo_camera","media_player":"media_player.kitchen"`, "not_granted"},
		},
		"a media id can name a camera or a path of Core's": {
			{players, play + `"media_content_id":"/api/camera_proxy/camera.demo_camera"`, playing},
			{players, play + `"media_content_id":"/local/porch.png"`, playing},
			{players, play + `"media_content_id":"media-source://camera/camera.demo_camera_png"`, "not_granted"},
			{players, play + `"media_content_id":"media-source://image/image.porch"`, "not_granted"},
			{players, play + `"media_content_id":"` + core.URL + `/api/states"`, "unsupported"},
			{players, play + `"media":{"media_content_id":"/api/camera_proxy/camera.demo_camera_png"}`, "not_granted"},
		},
		"a media id may be a number, or another host's": {
			{players, play + `"media_content_id":7`, playing},
			{players, play + `"media_content_id":"http://nvr.lan:5000/api/events/1/clip.mp4"`, playing},
			{players, play + `"media_content_id":"/api/nvr/clips/1.mp4"`, "needs_whole_home"},
		},
		"a notification's words are prose, and the phone fetches its links": {
			{notifier, `notify.household "message":"/api/health answered 500","title":"camera.local"`, "sends"},
			{notifier, `notify.household "message":"Motion","data":{"image":"/api/nvr/thumb/1.jpg"}`, "sends"},
			{notifier, `notify.household "message":"Motion","data":{"image":"/api/camera_proxy/camera.demo_camera_png"}`, "not_granted"},
		},
		"reading is enough for a sensor in data": {
			{notifier + "; read sensor.outside_temperature", `notify.household "message":"Cold","data":{"entity_id":"sensor.outside_temperature"}`, "sends"},
			{"control script.flash; read sensor.outside_temperature", `script.flash "lamp":"sensor.outside_temperature"`, "sends"},
			{"control script.flash", `script.flash "lamp":"sensor.outside_temperature"`, "not_granted"},
			{"control script.flash; read light.bed_light", `script.flash "lamp":"light.bed_light"`, "not_granted"},
		},
		"a missing entity is skipped only where nothing is hidden": {
			{kitchen + "; read *", `light.turn_off "entity_id":["light.kitchen_lights","light.gone"]`, "sends light.kitchen_lights"},
			{kitchen + "; read *", `light.turn_off "entity_id":"light.gone"`, "sends"},
			{kitchen, `light.turn_off "entity_id":["light.kitchen_lights","light.gone"]`, "no_such_entity"},
		},
		"camera.snapshot renders its filename and writes a file": {
			{players, `camera.turn_on "entity_id":"camera.demo_camera"`, "sends camera.demo_camera"},
			{players, `camera.snapshot "entity_id":"camera.demo_camera","filename":"{{ states('text.zqxmarker_note') }}"`, "template_syntax"},
			{wholeHome, `camera.snapshot "entity_id":"camera.demo_camera","filename":"a.jpg"`, "not_granted"},
			{players + "; services camera.record", `camera.record "entity_id":"camera.demo_camera","filename":"a.mp4"`, "needs_whole_home"},
		},
		"a notifier has its own target and free data": {
			{notifier, `notify.household "message":"Hello","target":["hall"],"data":{"entity_id":"camera.demo_camera"}`, "sends"},
			{notifier, `notify.household "message":"Hello","data":{"entity_id":"camera.demo_camera_png"}`, "not_granted"},
			{notifier, `notify.persistent_notification "message":"Hello"`, "not_granted"},
			{wholeHome, `notify.household "message":"Hello"`, "not_granted"},
		},
		"conversation.process controls whatever is exposed": {
			{wholeHome + "; services conversation.process", `conversation.process "text":"nevermind"`, "sends"},
			{allButMarker + "; services conversation.process", `conversation.process "text":"nevermind"`, "needs_whole_home"},
		},
		"recorder.get_statistics and logbook.log name entities in plain fields": {
			{wholeHome + "; services logbook.log", `logbook.log "name":"A","message":"B","entity_id":"light.bed_light"`, "sends light.bed_light"},
			{kitchen + "; services logbook.log", `logbook.log "name":"A","message":"B","entity_id":"light.bed_light"`, "needs_whole_home"},
			{kitchen + "; services recorder.get_statistics", `recorder.get_statistics? "statistic_ids":["sensor.zqxmarker_temperature"]`, "needs_whole_home"},
		},
		"no entity bounds send_command": {
			{"control vacuum.*; services vacuum.send_command", sendCommand, "sends " + vacuum},
			{"control vacuum.*", sendCommand, "not_granted"},
			{"read vacuum.*; services vacuum.send_command", sendCommand, "not_granted"},
		},
		"template syntax in data": {
			{notifier, `notify.household "message":"{ plain }"`, "sends"},
			{notifier, `notify.household "message":"Hello","data":{"a":["{% if 1 %}"]}`, "template_syntax"},
		},
	} {
		t.Run(trap, func(t *testing.T) { s.try(t, trials...) })
	}

	t.Run("an older speech engine's service takes players as its target", func(t *testing.T) {
		allowed := trial{players, `tts.demo_say "entity_id":"media_player.bedroom","message":"Hello"`, playing}
		if core.Release.IsCurrent() { // Its demo integration has no such engine.
			allowed.call = `media_player.turn_on "entity_id":"media_player.bedroom"`
		}
		s.try(t, allowed, trial{players, `tts.demo_say "entity_id":"media_player.kitchen","message":"Hello"`, "not_granted"})
	})
	t.Run("Core does not render prose", func(t *testing.T) {
		const text = "{{ states('text.zqxmarker_note') }}"
		s.key(t, notifier).mustCall(t, `notify.household "message":%q,"title":%q`, text, text)
		if shown := s.owner.do(t, "persistent_notification/get", ""); strings.Count(shown, text) != 2 {
			t.Errorf("the notifications are %s", shown)
		}
	})
	t.Run("a host becomes Core's when its URL is set", func(t *testing.T) {
		const link = play + `"media_content_id":"http://hub.lan:8200/api/error_log"`
		s.key(t, players).mustCall(t, "%s", link)
		s.owner.do(t, "config/core/update", `"internal_url":"http://hub.lan:8200"`)
		t.Cleanup(func() { s.owner.do(t, "config/core/update", `"internal_url":null`) })
		s.settle(t)
		s.try(t,
			trial{players, link, "unsupported"},
			trial{players, play + `"media_content_id":"http://hub.lan:5000/api/stream"`, playing},
		)
	})
	t.Run("a script's service keeps its name through a rename", func(t *testing.T) {
		renameForNow(t, s.owner, fixture.ResponseScript, "script.welcome")
		renameForNow(t, s.owner, fixture.MarkerScript, fixture.ResponseScript)
		s.settle(t)
		s.try(t,
			trial{"control script.welcome", `script.greet "who":"you"`, "sends"},
			trial{"control script.greet", `script.greet "who":"you"`, "not_granted"},
			trial{"control script.welcome", `script.toggle_lamp`, "not_granted"},
		)
	})
	t.Run("commands that amount to full control are not offered", func(t *testing.T) {
		key := s.key(t, wholeHome)
		s.sent(t)
		reply := key.command(t, "execute_script", `"sequence":[{"action":"light.toggle","target":{"entity_id":"light.bed_light"}}]`)
		write := key.request(t, `POST /api/config/script/config/made {"sequence":[]}`)
		if reply.Success || write.Status != 404 || len(s.sent(t)) > 0 {
			t.Errorf("execute_script gave %s, and a write of a script %s", reply, write)
		}
	})
}
