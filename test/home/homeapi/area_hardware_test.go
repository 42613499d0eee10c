//go:build !quick

package homeapi

import (
	"net/http"
	"slices"
	"testing"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/verify"
)

// These are one piece of hardware. The button has no name of its own, and the event has.
const button, sibling = "button.push", "event.push_button_press"

// newRoom makes an area that goes when the test ends.
func (s *site) newRoom(id string) {
	s.t.Helper()
	s.do("POST /areas", object{"name": id}, http.StatusCreated)
	s.t.Cleanup(func() { s.ask(object{"type": "config/area_registry/delete", "area_id": id}) })
}

// placeHardware puts the button's hardware in an area, and takes its entities' own areas away.
func (s *site) placeHardware(area string) {
	s.t.Helper()
	s.ask(object{"type": "config/device_registry/update", "device_id": core.Devices[button], "area_id": nil})
	for _, id := range []string{button, sibling} {
		s.ask(object{"type": "config/entity_registry/update", "entity_id": id, "area_id": nil})
		eventually(s.t, func() reply { return s.get("/devices/" + id) }, object{"area": nil})
	}
	s.ask(object{"type": "config/device_registry/update", "device_id": core.Devices[button], "area_id": area})
	eventually(s.t, func() reply { return s.get("/devices?area=" + area) }, object{"*/device_id": []string{button, sibling}})
}

func TestHardwareMovesWithItsNamelessEntity(t *testing.T) {
	site := newSite(t)
	site.newRoom("den")
	site.newRoom("porch")
	type result struct {
		button, sibling any
		also            []object
	}
	moved := func(id string, from, to any) []object { return []object{{"id": id, "from": from, "to": to}} }
	ids := func(ids ...string) object { return object{"ids": append([]string{}, ids...)} }
	to := func(area any, ids ...string) object { return object{"ids": ids, "area": area} }
	// Each starts with the hardware in the den.
	for name, c := range map[string]struct {
		route           string
		body            object
		current, oldest result
	}{
		"set the nameless":     {"PUT /areas/porch/devices", ids(button), result{"porch", "porch", moved(sibling, "den", "porch")}, result{"porch", "den", nil}},
		"set the named":        {"PUT /areas/porch/devices", ids(sibling), result{"den", "porch", nil}, result{"den", "porch", nil}},
		"set both":             {"PUT /areas/porch/devices", ids(sibling, button), result{"porch", "porch", nil}, result{"porch", "porch", nil}},
		"keep the nameless":    {"PUT /areas/den/devices", ids(button), result{"den", "den", nil}, result{"den", nil, nil}},
		"keep the named":       {"PUT /areas/den/devices", ids(sibling), result{nil, "den", nil}, result{nil, "den", nil}},
		"keep none":            {"PUT /areas/den/devices", ids(), result{}, result{}},
		"move the nameless":    {"PATCH /devices", to("porch", button), result{"porch", "porch", moved(sibling, "den", "porch")}, result{"porch", "den", nil}},
		"take out the unnamed": {"PATCH /devices", to(nil, button), result{nil, "den", nil}, result{nil, "den", nil}},
		"take out the named":   {"PATCH /devices", to(nil, sibling), result{nil, nil, moved(button, "den", nil)}, result{"den", nil, nil}},
	} {
		t.Run(name, func(t *testing.T) {
			s, want := site.in(t), c.oldest
			if core.Release.IsCurrent() {
				want = c.current
			}
			s.placeHardware("den")
			s.do(c.route, c.body, http.StatusOK).has(object{"also_moved": append([]object{}, want.also...)})
			same(t, "their areas in Core", []any{want.button, want.sibling}, []any{s.areaOf(button), s.areaOf(sibling)})
			if want.also != nil {
				same(t, "the audited devices", []string{button, sibling}, slices.Sorted(slices.Values(s.audited(audit.Filter{Action: "device.move"})[0].Entities)))
			}
			s.do(c.route, c.body, http.StatusOK).has(object{"also_moved": []any{}})
			same(t, "their areas after a repeat", []any{want.button, want.sibling}, []any{s.areaOf(button), s.areaOf(sibling)})
		})
	}
}

func TestEmptyingAnAreaLeavesOtherAreasWhole(t *testing.T) {
	s := newSite(t)
	s.newRoom("den")
	s.newRoom("porch")
	s.placeHardware("den")
	s.do("PUT /areas/porch/devices", object{"ids": []string{sibling}}, http.StatusOK)
	also, areas := []object{}, []any{"den", nil}
	if core.Release.IsCurrent() {
		also, areas = []object{{"id": sibling, "from": "porch", "to": "den"}}, []any{"den", "den"}
	}
	s.do("PUT /areas/porch/devices", object{"ids": []string{}}, http.StatusOK).has(object{"device_ids": []any{}, "also_moved": also})
	same(t, "their areas in Core", areas, []any{s.areaOf(button), s.areaOf(sibling)})
}

func TestChildDevicesFollowTheirParent(t *testing.T) {
	s := newSite(t)
	s.newRoom("den")
	s.newRoom("porch")
	var step struct {
		Result struct {
			EntryID string `json:"entry_id"`
		}
	}
	verify.NoError(t, s.direct.JSON(t.Context(), http.MethodPost, "/api/config/config_entries/flow", object{"handler": "twin_socket"}, &step))
	t.Cleanup(func() { s.try("DELETE /plugins/"+step.Result.EntryID, nil) })
	const main, left, right = "switch.twin_main", "switch.twin_left", "switch.twin_right"
	eventually(t, func() reply { return s.try("PATCH /devices", object{"ids": []string{main, left, right}, "area": nil}) }, object{"succeeded": 3})

	// The oldest Core has no children, so there each is hardware of its own.
	for _, c := range []struct {
		id              string
		to              any
		also            []string
		current, oldest []any
	}{
		{main, "den", []string{left, right}, []any{"den", "den", "den"}, []any{"den", nil, nil}},
		{left, "porch", nil, []any{"den", "porch", "den"}, []any{"den", "porch", nil}},
		{left, nil, []string{main}, []any{nil, nil, "den"}, []any{"den", nil, nil}},
		{main, "porch", []string{left}, []any{"porch", "porch", "den"}, []any{"porch", nil, nil}},
		{main, nil, nil, []any{nil, "porch", "den"}, []any{nil, nil, nil}},
	} {
		also, want := []string{}, c.oldest
		if core.Release.IsCurrent() {
			also, want = append(also, c.also...), c.current
		}
		s.do("PATCH /devices", object{"ids": []string{c.id}, "area": c.to}, http.StatusOK).has(object{"succeeded": 1, "also_moved/*/id": also})
		same(t, "their areas in Core", want, []any{s.areaOf(main), s.areaOf(left), s.areaOf(right)})
	}
}

func TestNothingHiddenMovesAlong(t *testing.T) {
	s := newSite(t)
	s.newRoom("den")
	s.placeHardware("den")
	for _, grant := range []policy.Grant{{Control: []string{button}}, {Control: []string{"*"}, Deny: []string{sibling}}} {
		narrow := s.key(t, policy.AreasWrite|policy.DevicesWrite, grant)
		narrow.do("PUT /areas/kitchen/devices", object{"ids": []string{button}}, http.StatusForbidden)
		narrow.do("PATCH /devices", object{"ids": []string{button}, "area": fixture.Kitchen}, http.StatusForbidden)
	}
	same(t, "their areas in Core", []any{"den", "den"}, []any{s.areaOf(button), s.areaOf(sibling)})
}

func TestEveryRegisteredEntityCanBeMoved(t *testing.T) {
	s := newSite(t)
	s.newRoom("barn")
	var ids []string
	present, before := s.inCore("states").at("*/entity_id").([]any), map[string][]any{}
	for _, kind := range []string{"device", "entity"} {
		before[kind] = s.ask(object{"type": "config/" + kind + "_registry/list"}).at("").([]any)
	}
	t.Cleanup(func() {
		for kind, idKey := range map[string]string{"device": "id", "entity": "entity_id"} {
			for _, item := range before[kind] {
				row := item.(object)
				s.ask(object{"type": "config/" + kind + "_registry/update", kind + "_id": row[idKey], "area_id": row["area_id"]})
			}
		}
	})
	for _, row := range before["entity"] {
		if id := row.(object)["entity_id"]; slices.Contains(present, id) {
			ids = append(ids, id.(string))
		}
	}
	inCore := func() string {
		response, err := s.direct.Post(t.Context(), "/api/template", object{
			"template": "{{ ids | map('area_id') | unique | list }}", "variables": object{"ids": ids},
		})
		verify.NoError(t, err)
		return string(response.Body)
	}
	held := s.do("PUT /areas/barn/devices", object{"ids": ids}, http.StatusOK).at("device_ids").([]any)
	same(t, "how many it holds, and their areas in Core", []any{len(ids), "['barn']"}, []any{len(held), inCore()})
	s.do("PUT /areas/barn/devices", object{"ids": []string{}}, http.StatusOK).has(object{"device_ids": []any{}})
	same(t, "their areas in Core", "[None]", inCore())
}
