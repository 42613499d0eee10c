package demo

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"latchkey/test/harness/haclient"
)

func TestHooksSendCoresEvents(t *testing.T) {
	h := New(Options{Empty: true})
	socket := connect(t, serve(t, h))
	all, err := socket.Subscribe(t.Context(), object{"type": "subscribe_events"})
	must(t, err)
	for _, tc := range []struct {
		hook func()
		want string
	}{
		{func() { h.PutFloor(Floor{ID: "top"}) }, "floor create"},
		{func() { h.PutLabel(Label{ID: "guest"}) }, "label create"},
		{func() { h.PutArea(Area{ID: "den"}) }, "area create"},
		{func() { h.PutArea(Area{ID: "den", FloorID: "top"}) }, "area update"},
		{func() { h.PutDevice(Device{ID: "bulb"}) }, "device create"},
		{func() { h.PutDevice(Device{ID: "bulb", AreaID: "den"}) }, "device update"},
		{func() { h.PutEntity(Entity{ID: "light.a", State: on, Entry: &Entry{}}) }, "entity create, state_changed"},
		{func() { h.PutEntity(Entity{ID: "light.a", State: on, Entry: &Entry{AreaID: "den"}}) }, "entity update"},
		{func() { h.SetState("light.a", off, nil) }, "state_changed"},
		{func() { h.SetState("light.a", off, nil) }, ""},
		{func() { must(t, h.Rename("light.a", "light.b")) }, "entity update, state_changed, state_changed"},
		{func() { h.RemoveEntity("light.b") }, "entity remove, state_changed"},
		{func() { h.PutEntity(Entity{ID: "light.c", Entry: &Entry{DisabledBy: "user"}}) }, "entity create"},
		{func() { h.PutEntity(Entity{ID: "script.a", State: off}) }, "service_registered, state_changed"},
		{func() { h.RemoveEntity("script.a") }, "service_removed, state_changed"},
		{func() { h.PutService("notify", "tablet") }, "service_registered"},
		{func() { h.FireEvent("doorbell", nil) }, "doorbell"},
		{func() { h.SetStarting(true) }, ""},
		{func() { h.SetStarting(false) }, "core_config_updated, homeassistant_started"},
	} {
		tc.hook()
		must(t, socket.Ping(t.Context()))
		var got []string
		for _, message := range all.Drain() {
			event := objectOf(decode(message.Event))
			got = append(got, strings.Replace(textOf(event["event_type"]), "_registry_updated", " "+textOf(objectOf(event["data"])["action"]), 1))
		}
		want(t, "events", strings.Join(got, ", "), tc.want)
	}
}

func TestRename(t *testing.T) {
	h := New(Options{})
	for from, to := range map[string]string{"sun.sun": "sun.star", "light.hall": "light.garage", "light.garage": "switch.garage"} {
		if h.Rename(from, to) == nil {
			t.Errorf("renamed %s to %s", from, to)
		}
	}
	must(t, h.Rename("switch.garden_gate", "switch.relay"))
	callService(h, "lock.unlock", `{"entity_id":"lock.garden_gate"}`)
	want(t, "a renamed switch and its wrapper", []string{valueOf(h, "switch.relay"), valueOf(h, "lock.garden_gate")}, []string{on, "unlocked"})
}

func TestGroups(t *testing.T) {
	h := New(Options{Empty: true})
	h.PutEntity(Entity{ID: "light.bulb", State: off})
	h.PutEntity(Entity{ID: "light.inner", State: off, Attributes: object{"entity_id": []string{"light.bulb", "light.outer"}}})
	h.PutEntity(Entity{ID: "light.outer", State: off, Attributes: object{"entity_id": []string{"light.inner"}}})
	callService(h, "light.toggle", `{"entity_id":"light.outer"}`)
	want(t, "groups in a ring", []string{valueOf(h, "light.bulb"), valueOf(h, "light.outer")}, []string{on, on})

	h.PutEntity(Entity{ID: "light.one", State: on, Attributes: object{"entity_id": []string{"light.bulb"}}})
	h.SetState("light.bulb", unavailable, nil)
	want(t, "unavailable group", []any{valueOf(h, "light.one"), attributeOf(h, "light.one", "entity_id")}, []any{unavailable, nil})
	callService(h, "light.turn_on", `{"entity_id":"light.bulb"}`)
	want(t, "unavailable light after a call", valueOf(h, "light.bulb"), unavailable)
	h.SetState("light.bulb", off, nil)
	want(t, "members again", attributeOf(h, "light.one", "entity_id"), []any{"light.bulb"})
}

func TestCallsAreKeptAsReceived(t *testing.T) {
	h := New(Options{})
	must(t, connect(t, serve(t, h)).Call(t.Context(), object{
		"type": "call_service", "domain": "Light", "service": "turn_on",
		"target": object{"entity_id": "LIGHT.living_room_lights"}, "service_data": object{"brightness": 5},
	}, nil))
	callService(h, "light.dance", `{"area_id":"hall"}`)
	want(t, "calls", h.Calls(), []Call{
		{Domain: "Light", Service: "turn_on", Target: object{"entity_id": "LIGHT.living_room_lights"}, Data: object{"brightness": json.Number("5")}},
		{Domain: "light", Service: "dance", Data: object{"area_id": "hall"}},
	})
	h.ResetCalls()
	want(t, "calls after a reset", len(h.Calls()), 0)
}

func TestDownAndUp(t *testing.T) {
	h := New(Options{})
	client := serve(t, h)
	socket := connect(t, client)
	_, err := socket.Subscribe(t.Context(), object{"type": "subscribe_events"})
	must(t, err)
	want(t, "sockets and subscriptions", []int{h.Sockets(), h.Subscriptions()}, []int{1, 1})

	h.Down()
	want(t, "sockets and subscriptions when down", []int{h.Sockets(), h.Subscriptions()}, []int{0, 0})
	_, err = socket.WaitClosed(t.Context())
	must(t, err)
	for _, path := range []string{"/api/", "/api/websocket"} {
		want(t, path, ask(h, "GET", path, "").Code, 502)
	}
	h.SetState("light.hall", on, nil)
	h.SetStarting(true)

	h.Up()
	must(t, client.WaitState(t.Context(), "light.hall", on))
	socket = connect(t, client)
	var config struct{ State string }
	must(t, socket.Call(t.Context(), object{"type": "get_config"}, &config))
	want(t, "state", config.State, "STARTING")
	socket.Close()
	must(t, haclient.Poll(t.Context(), func() error {
		if open := h.Sockets(); open > 0 {
			return fmt.Errorf("%d sockets are open", open)
		}
		return nil
	}))
}
