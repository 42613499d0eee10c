//go:build !quick

package homeapi

import (
	"net/http"
	"net/url"
	"strconv"
	"testing"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/verify"
)

func TestDeviceShowsCoresState(t *testing.T) {
	s := newSite(t)
	inCore := s.inCore("states/" + fixture.KitchenSwitch)
	got := s.get("/devices/SWITCH.Decorative_Lights").has(object{
		"device_id": fixture.KitchenSwitch, "name": "Decorative Lights", "domain": "switch", "area": fixture.Kitchen, "area_name": "Kitchen",
		"floor": fixture.GroundFloor, "labels": []string{fixture.DeviceLabel}, "available": true, "controllable": true, "guarded": false,
		"state": inCore.at("state"), "attributes": inCore.at("attributes"),
	})
	want, err := time.Parse(time.RFC3339, inCore.text("last_changed"))
	verify.NoError(t, err)
	same(t, "last_changed", want.UTC(), got.at("last_changed"))

	s.get("/devices/" + fixture.FrontDoor).has(object{"guarded": true, "area": nil, "labels": []string{}})
	s.do("GET /devices/"+fixture.DisabledSwitch, nil, http.StatusNotFound)
	s.do("GET /devices/nonsense", nil, http.StatusNotFound)

	kitchen := policy.Grant{Control: []string{"area:kitchen"}}
	narrow := s.key(t, 0, kitchen)
	narrow.get("/devices/" + fixture.KitchenLight).has(object{"controllable": true})
	narrow.get("/devices/" + fixture.WrapperLock).has(object{"controllable": false, "guarded": true})
	s.key(t, policy.DevicesRead, kitchen).get("/devices/" + fixture.KitchenLight).has(object{"controllable": false})
}

func TestDeviceFilters(t *testing.T) {
	s := newSite(t)
	verify.NoError(t, s.direct.JSON(t.Context(), http.MethodPost, "/api/states/probe.away", object{"state": "unavailable"}, nil))
	verify.NoError(t, s.direct.JSON(t.Context(), http.MethodPost, "/api/states/probe.here", object{"state": "Fine"}, nil))
	eventually(t, func() reply { return s.get("/devices?domain=probe") }, object{"*/name": []string{"away", "here"}})
	for query, want := range map[string][]string{
		"area=garage":                           {fixture.GarageDoor, fixture.GarageLight},
		"area=Living+Room&domain=light":         {fixture.MovedLight, fixture.LivingRoomLight},
		"floor=Upstairs&domain=LIGHT":           {fixture.BedLight, fixture.Marker},
		"label=guest":                           {fixture.BedLight},
		"label=Decorative":                      {fixture.KitchenSwitch},
		"search=GARAGE+bench":                   {fixture.GarageLight},
		"domain=probe&available=false":          {"probe.away"},
		"domain=probe&available=true":           {"probe.here"},
		"state=fine":                            {"probe.here"},
		"area=nowhere":                          {},
		"area=garage&limit=1&offset=1":          {fixture.GarageLight},
		"area=garage&offset=" + strconv.Itoa(9): {},
	} {
		s.get("/devices?" + query).has(object{"*/device_id": want})
	}

	all, page := s.inCore("states").at("*/entity_id").([]any), s.get("/devices")
	same(t, "the total", strconv.Itoa(len(all)), page.Header.Get("X-Total-Count"))
	same(t, "the size of a page", 100, len(page.at("").([]any)))
	s.do("GET /devices?colour=red", nil, http.StatusUnprocessableEntity).has(object{"details/0/field": "colour"})
}

func TestDeviceHistory(t *testing.T) {
	s := newSite(t)
	s.call("input_text.set_value", object{"entity_id": fixture.InputText, "value": "before"})
	since := url.QueryEscape(time.Now().Format(time.RFC3339Nano))
	for _, value := range []string{"one", "two"} {
		s.call("input_text.set_value", object{"entity_id": fixture.InputText, "value": value})
	}
	path := "/devices/" + fixture.InputText + "/history?since=" + since
	eventually(t, func() reply { return s.get(path) }, object{"*/state": []string{"before", "one", "two"}})
	s.get(path + "&order=desc&limit=1").has(object{"*/state": []string{"two"}, "0/attributes": object{}})
	s.do("GET "+path+"&until=2020-01-01T00:00:00Z", nil, http.StatusUnprocessableEntity)
	s.do("GET /devices/light.none/history", nil, http.StatusNotFound)
}

func (s *site) areaOf(id string) any {
	s.t.Helper()
	response, err := s.direct.Post(s.t.Context(), "/api/template", object{"template": "{{ area_id('" + id + "') }}"})
	verify.NoError(s.t, err)
	if string(response.Body) == "None" {
		return nil
	}
	return string(response.Body)
}

func TestMoveDevices(t *testing.T) {
	s := newSite(t)
	const fan = "fan.living_room_fan"
	s.do("PATCH /devices", object{"ids": []string{fan, "light.none", fixture.FrontDoor, "FAN.living_room_fan"}, "area": "Bedroom"}, http.StatusOK).has(object{
		"succeeded": 1, "failed": 2, "results/*/id": []string{fan, "light.none", fixture.FrontDoor},
		"results/*/error_code": []any{nil, "NOT_FOUND", "NOT_SUPPORTED"},
	})
	same(t, "its area in Core", fixture.Bedroom, s.areaOf(fan))
	s.get("/devices/" + fan).has(object{"area": fixture.Bedroom})
	same(t, "the audited area", fixture.Bedroom, s.audited(audit.Filter{Action: "device.move", EntityID: fan})[0].Subject)

	s.do("PATCH /devices", object{"ids": []string{fan}, "area": "attic"}, http.StatusUnprocessableEntity).has(object{"details/0/field": "area"})
	s.do("PATCH /devices", object{"ids": []string{fan}}, http.StatusUnprocessableEntity).has(object{"details/0/code": "REQUIRED"})
	same(t, "its area after the refusals", fixture.Bedroom, s.areaOf(fan))

	s.do("PATCH /devices", object{"ids": []string{fan}, "area": nil}, http.StatusOK).has(object{"succeeded": 1})
	same(t, "its area in Core", nil, s.areaOf(fan))
}

func TestAreas(t *testing.T) {
	s := newSite(t)
	s.do("POST /areas", object{"name": " Study ", "floor": "Upstairs", "icon": "mdi:desk"}, http.StatusCreated).has(object{
		"id": "study", "name": "Study", "floor": fixture.UpperFloor, "floor_name": "Upstairs", "icon": "mdi:desk", "device_ids": []string{},
	})
	inCore := s.ask(object{"type": "config/area_registry/list"})
	s.get("/areas").has(object{"*/id": inCore.at("*/area_id"), "*/floor": inCore.at("*/floor_id")}).mentions("study")
	s.do("POST /areas", object{"name": "study"}, http.StatusConflict).has(object{"error_code": "ALREADY_EXISTS"})
	s.do("POST /areas", object{"name": "Loft", "floor": "roof"}, http.StatusUnprocessableEntity).has(object{"details/0/field": "floor"})
	s.do("POST /areas", object{"name": " "}, http.StatusUnprocessableEntity)

	const other = "fan.ceiling_fan"
	s.do("PUT /areas/study/devices", object{"ids": []string{other, "light.none", fixture.FrontDoor}}, http.StatusUnprocessableEntity).
		has(object{"details/*/field": []string{"ids[1]", "ids[2]"}})
	same(t, "the area after a refusal", nil, s.areaOf(other))
	s.do("PUT /areas/study/devices", object{"ids": []string{other}}, http.StatusOK).
		has(object{"name": "Study", "device_ids": []string{other}, "also_moved": []any{}})
	same(t, "its area in Core", "study", s.areaOf(other))
	s.do("PUT /areas/Study/devices", object{"ids": []string{}}, http.StatusOK).has(object{"device_ids": []string{}})
	same(t, "its area in Core", nil, s.areaOf(other))
	s.do("PUT /areas/attic/devices", object{"ids": []string{}}, http.StatusNotFound)

	s.key(t, policy.AreasRead, policy.Grant{Read: []string{fixture.GarageLight, fixture.FrontDoor}}).get("/areas").
		has(object{"*/id": []string{fixture.Garage}, "0/device_ids": []string{fixture.GarageLight}})
}

func TestDeleteDevices(t *testing.T) {
	s := newSite(t)
	const pushed, registered, single = "sensor.pushed", "binary_sensor.basement_floor_wet", "binary_sensor.movement_backyard"
	verify.NoError(t, s.direct.JSON(t.Context(), http.MethodPost, "/api/states/"+pushed, object{"state": "1"}, nil))
	eventually(t, func() reply { return s.try("GET /devices/"+pushed, nil) }, object{"state": "1"})

	ids := []string{pushed, registered, "light.none", fixture.Group, fixture.Automation, "not an id"}
	s.do("DELETE /devices", object{"ids": ids}, http.StatusOK).has(object{
		"succeeded": 2, "failed": 4, "results/*/id": ids, "results/*/ok": []bool{true, true, false, false, false, false},
		"results/*/error_code": []any{nil, nil, "NOT_FOUND", "NOT_SUPPORTED", "NOT_SUPPORTED", "NOT_FOUND"},
	})
	s.do("DELETE /devices/"+single, nil, http.StatusOK).has(object{"results": []object{{"id": single, "ok": true}}})
	for _, id := range []string{pushed, registered, single} {
		s.do("GET /devices/"+id, nil, http.StatusNotFound)
		same(t, id+" in Core", http.StatusNotFound, s.inCore("states/"+id).Status)
		s.ask(object{"type": "config/entity_registry/get_entries", "entity_ids": []string{id}}).has(object{id: nil})
		same(t, "audit rows", 1, len(s.audited(audit.Filter{Action: "device.delete", EntityID: id})))
	}
	s.do("DELETE /devices/"+single, nil, http.StatusNotFound)
	s.do("DELETE /devices/"+fixture.Group, nil, http.StatusConflict)
	s.do("DELETE /devices", object{"ids": []string{}}, http.StatusUnprocessableEntity)
	same(t, "the group in Core", http.StatusOK, s.inCore("states/"+fixture.Group).Status)
}
