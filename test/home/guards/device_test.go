//go:build !quick

package guards

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

func TestEachKindOfGuardGuardsItsDevice(t *testing.T) {
	s := newStage(t)
	for guard, settings := range map[string]object{
		"lock.plain": {}, "alarm_control_panel.panel": {}, "valve.mains": {},
		"cover.carport": {"class": "garage"}, "cover.drive": {"class": "gate"},
		"lock.asleep": {"available": false}, "cover.retired": {"class": "garage", "enabled": false},
	} {
		_, name, _ := strings.Cut(guard, ".")
		button := "button." + name
		settings["device"] = name
		s.add(guard, settings)
		s.add(button+" light."+name+" sensor."+name, object{"device": name})
		// A gateway that starts later must know as much as one that saw them arrive.
		for _, s := range []*stage{s, newStage(t)} {
			s.try("control *, button.*, device:"+name+", "+guard, "button.press "+button, "guarded")
			s.try("control "+button, "button.press "+button, sent)
			s.try("control whole_home", "button.press "+button, sent)
			s.try("control whole_home; deny "+guard, "button.press "+button, "denied")
			s.try("control *; deny "+guard, "light.turn_on light."+name, sent)
			s.expect(s.key("read *; deny "+guard).ask("GET /api/states"), `"sensor.`+name+`"`, `!"`+button+`"`)
		}
	}
	s.add("cover.awning button.awning", object{"device": "awning"})
	s.try("control *", "button.press button.awning", sent)
}

func TestGuardsOnOneDeviceAreGrantedOneByOne(t *testing.T) {
	s := newStage(t)
	s.add("valve.lawn valve.beds button.water_all", object{"device": "sprinkler"})
	s.try("control valve.*; deny valve.beds", "homeassistant.update_entity valve.lawn", sent)
	s.try("control button.water_all; deny valve.beds", "button.press button.water_all", "denied")
	s.try("control button.water_all; deny valve.lawn", "button.press button.water_all", "denied")
}

// The oldest Core has no child devices, so there these are devices apart.
func TestGuardsOfParentAndChildDevices(t *testing.T) {
	s := newStage(t)
	s.add("lock.controller", object{"device": "controller"})
	s.add("button.keypad", object{"device": "keypad", "parent": "controller"})
	s.add("button.board", object{"device": "board"})
	s.add("lock.channel_1", object{"device": "channel 1", "parent": "board"})
	s.add("button.channel_2", object{"device": "channel 2", "parent": "board"})
	s.try("control *", "button.press button.keypad", onCurrent("guarded"))
	s.try("control *", "button.press button.board", onCurrent("guarded"))
	s.try("control *", "button.press button.channel_2", sent)
}

func TestAGuardIsFollowedLive(t *testing.T) {
	s := newStage(t)
	const press, grant = "button.press button.shed", "control *; deny area:bedroom"
	s.add("button.shed", object{"device": "shed"})
	s.try(grant, press, sent)
	watcher := s.key(grant).MustConnect(t).MustSubscribe(t, object{"type": "subscribe_entities", "entity_ids": []string{"button.shed"}})
	sees := func(change string) {
		t.Helper()
		_, err := watcher.WaitFor(t.Context(), func(m haclient.Message) bool { return strings.Contains(string(m.Event), change) })
		verify.NoError(t, err)
	}
	const added, removed = `"a":{"button.shed"`, `"r":["button.shed"]`
	sees(added)

	s.add("lock.shed", object{"device": "shed"})
	s.try(grant, press, "guarded")
	watcher.Drain()
	s.edit("lock.shed", "area_id", "bedroom")
	sees(removed)
	s.try(grant, press, "denied")
	s.edit("lock.shed", "area_id", "kitchen")
	sees(added)

	named := s.key("control button.shed; deny lock.shed")
	s.edit("lock.shed", "new_entity_id", "lock.barn")
	s.expect(named.ask(`POST /api/services/button/press {"entity_id":"button.shed"}`), "403")
	s.try(grant, press, "guarded")

	verify.NoError(t, s.socket.Call(t.Context(), object{"type": "config/entity_registry/remove", "entity_id": "lock.barn"}, new(any)))
	s.settle()
	s.try(grant, press, sent)
}

func TestAGuardedButtonByEveryRoad(t *testing.T) {
	s := newStage(t)
	const button, why = "button.porch_unlatch", "same device as a lock"
	s.add("lock.porch light.porch "+button, object{"device": "porch"})
	s.edit(button, "area_id", "kitchen")
	s.try("control *", "button.press button.door_buttons", "group")
	s.try("control *, "+button, "button.press button.door_buttons", sent)

	k := s.key("control area:kitchen; set button.*")
	byMCP := func() string {
		request, err := k.NewRequest(t.Context(), http.MethodPost, "/mcp", fmt.Sprintf(`{"jsonrpc":"2.0","id":1,"method":"tools/call",
			"params":{"name":"perform_action","arguments":{"action":"button.press","entity_ids":[%q]}}}`, button))
		verify.NoError(t, err)
		request.Header.Set("Accept", "application/json, text/event-stream")
		reply, err := k.Send(request)
		verify.NoError(t, err)
		return reply.String()
	}
	bySocket := func() string {
		reply, err := k.MustConnect(t).Command(t.Context(), object{"type": "call_service", "domain": "button", "service": "press", "target": object{"entity_id": button}})
		verify.NoError(t, err)
		return reply.String()
	}
	roads := []func() string{
		byMCP, bySocket,
		func() string { return k.ask(`POST /api/services/button/press {"entity_id":%q}`, button) },
		func() string { return k.ask(`PATCH /api/v1/devices/%s/state {"state":"pressed"}`, button) },
	}
	s.heard()
	for _, road := range roads {
		s.expect(road(), why, "!lock.porch")
	}
	k.ask(`POST /api/services/button/press {"area_id":"kitchen"}`)
	k.ask(`POST /api/services/button/press {"entity_id":"all"}`)
	s.expect(s.heard(), "!"+button)
	s.expect(k.ask(`POST /api/states/%s {"state":"x"}`, button), "403", "guarded")
	s.expect(k.ask("GET /api/v1/devices/%s", button), `"guarded":true`, `"controllable":false`)

	s.expect(s.admin.ask(`POST /api/v1/grants/preview {"grant":{"control":["device:porch & button.*"]}}`), `"withheld":[{"id":"`+button, `"rule":"guarded"`)
	s.expect(s.admin.ask("GET /api/v1/api-tokens/%s/check?entity_id=%s", k.id, button), why)
	s.expect(s.admin.ask("GET /api/v1/api-tokens/refusals?key_id=%s", k.id), why, `"missing_value":"`+button, `"can_allow":true`, `"shares_device":true`)
	s.expect(k.ask("GET /api/v1/grants/places"), `"area":"kitchen","guarded":true,"shares_device":true`)
	s.expect(s.admin.ask(`POST /api/v1/api-tokens/%s/allow {"kind":"control","value":%q}`, k.id, button), "200 ")
	for _, road := range roads {
		s.expect(road(), "!"+why)
		s.expect(s.heard(), button)
	}
}
