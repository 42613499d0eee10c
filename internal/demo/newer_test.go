package demo

import (
	"strings"
	"testing"
)

func newerHome() *Home {
	h := New(Options{Empty: true})
	h.PutDevice(Device{ID: "left", ParentID: "strip"})
	h.PutDevice(Device{ID: "right", ParentID: "strip", AreaID: "hall"})
	h.PutDevice(Device{ID: "strip", AreaID: "den", Labels: []string{"power"}})
	h.PutDevice(Device{ID: "plug"})
	h.PutSplit("composite", "plug", "strip")
	for _, id := range []string{"strip", "left", "right", "plug"} {
		h.PutEntity(Entity{ID: "switch." + id, State: off, Entry: &Entry{DeviceID: id}})
	}
	h.PutEntity(Entity{ID: "switch.hidden", State: off, Entry: &Entry{AreaID: "den", HiddenBy: "user"}})
	h.PutEntity(Entity{ID: "group.pair", State: off, Attributes: object{"entity_id": []string{"switch.left", "switch.right"}}})
	return h
}

func TestNewerTargets(t *testing.T) {
	for target, lit := range map[string]string{
		`"area_id":"den"`:                                  "strip left",
		`"area_id":"hall"`:                                 "right",
		`"device_id":"strip"`:                              "strip left right",
		`"device_id":"left"`:                               "left",
		`"label_id":"power"`:                               "strip left right",
		`"device_id":"composite"`:                          "strip left right plug",
		`"device_id":"strip","exclude":{"area_id":"hall"}`: "strip left",
		`"device_id":"strip","exclude":{"entity_id":"group.pair"}`:                 "strip",
		`"entity_id":"all","exclude":{"area_id":"den"}`:                            "right plug",
		`"entity_id":["switch.plug","switch.left"],"exclude":{"device_id":"left"}`: "plug",
	} {
		h := newerHome()
		want(t, target, callService(h, "switch.turn_on", "{"+target+"}").Code, 200)
		var got []string
		for _, name := range []string{"strip", "left", "right", "plug", "hidden"} {
			if valueOf(h, "switch."+name) == on {
				got = append(got, name)
			}
		}
		want(t, target, strings.Join(got, " "), lit)
	}
	for _, target := range []string{`{"exclude":{"area_id":"den"}}`, `{"area_id":"den","exclude":{"exclude":{}}}`} {
		want(t, target, callService(newerHome(), "switch.turn_on", target).Code, 400)
	}
}

func TestNewerDeviceRows(t *testing.T) {
	socket := connect(t, serve(t, newerHome()))
	var rows []object
	must(t, socket.Call(t.Context(), object{"type": "config/device_registry/list"}, &rows))
	var got [][]any
	for _, row := range rows {
		got = append(got, []any{row["id"], row["parent_device_id"], len(row)})
	}
	want(t, "id, parent and keys", got, [][]any{{"strip", nil, 26}, {"plug", nil, 26}, {"left", "strip", 13}, {"right", "strip", 13}})

	listSplits := object{"type": "config/device_registry/list_composite_splits"}
	var splits object
	must(t, socket.Call(t.Context(), listSplits, &splits))
	want(t, "splits", splits, object{"composite": object{"split_ids": []any{"plug", "strip"}, "primary_id": "plug"}})
	reply, err := connect(t, serve(t, New(Options{Empty: true, Version: OldestVersion}))).Command(t.Context(), listSplits)
	must(t, err)
	want(t, "splits on older Core", reply.Error.Code, "unknown_command")
}

func TestNewerAttributesAndErrors(t *testing.T) {
	older, newer := New(Options{Version: OldestVersion}), New(Options{})
	want(t, "older in_zones", attributeOf(older, "person.owner", "in_zones"), nil)
	want(t, "newer in_zones", attributeOf(newer, "person.owner", "in_zones"), []any{"zone.home"})

	newer.SetState("lock.all_doors", unavailable, nil)
	want(t, "group_entities", attributeOf(newer, "lock.all_doors", "group_entities"), []any{"lock.front_door", "lock.back_door"})
	callService(newer, "lock.unlock", `{"entity_id":"lock.all_doors"}`)
	want(t, "a member of an unavailable lock group", valueOf(newer, "lock.back_door"), "unlocked")

	for _, tc := range []struct {
		service, data string
		want          []int
	}{
		{"lock.open", `{"entity_id":"lock.back_door"}`, []int{500, 400}},
		{"light.turn_on", `{"entity_id":"light.hall","kelvin":3000}`, []int{200, 400}},
	} {
		want(t, tc.service, []int{callService(older, tc.service, tc.data).Code, callService(newer, tc.service, tc.data).Code}, tc.want)
	}
}
