package demo

import (
	"fmt"
	"maps"
	"strconv"
)

// furnish builds the believable home.
func (h *Home) furnish() {
	h.putPlace(h.floors, "ground_floor", object{"name": "Ground floor", "level": 0, "icon": "mdi:home-floor-0"})
	h.putPlace(h.floors, "upstairs", object{"name": "Upstairs", "level": 1, "icon": "mdi:home-floor-1"})
	for _, l := range []struct{ name, color string }{{"Guest", "green"}, {"Security", "red"}, {"Outdoor", "teal"}, {"Energy", "amber"}} {
		h.putPlace(h.labels, slugify(l.name), object{"name": l.name, "color": l.color})
	}
	for _, a := range []Area{
		{Name: "Kitchen", FloorID: "ground_floor", TemperatureEntityID: "sensor.kitchen_temperature", HumidityEntityID: "sensor.kitchen_humidity"},
		{Name: "Living room", FloorID: "ground_floor", TemperatureEntityID: "sensor.living_room_temperature"},
		{Name: "Hall", FloorID: "ground_floor"},
		{Name: "Garage", FloorID: "ground_floor"},
		{Name: "Bedroom", FloorID: "upstairs", TemperatureEntityID: "sensor.bedroom_temperature"},
		{Name: "Guest room", FloorID: "upstairs", Labels: []string{"guest"}},
		{Name: "Bathroom", FloorID: "upstairs"},
		{Name: "Garden", Labels: []string{"outdoor"}},
	} {
		a.ID = slugify(a.Name)
		h.putArea(a)
	}
	h.putDevice(Device{ID: registryID("Hub"), Name: "Hub", AreaID: "hall", Manufacturer: "Demo", Model: "Radio hub"})
	h.addSensors()
	h.addLights()
	h.addAppliances()
	h.addSecurity()
	h.addMedia()
	h.addHousehold()
	h.addRoutines()
	h.addIntegrations()
}

// onDevice gives the registry entry of an entity on the named device, which it
// creates in the area if need be.
func (h *Home) onDevice(name, model, areaID string, labels ...string) *Entry {
	id := registryID(name)
	if h.devices.get(id) == nil {
		h.putDevice(Device{ID: id, Name: name, AreaID: areaID, Manufacturer: "Demo", Model: model, ViaID: registryID("Hub")})
	}
	return &Entry{DeviceID: id, Labels: labels}
}

// build makes an entity whose id comes from its name.
func (h *Home) build(domain, name, value string, registered *Entry, attributes object) *entity {
	attributes = copyShallow(attributes)
	attributes["friendly_name"] = name
	return h.newEntity(Entity{ID: domain + "." + slugify(name), State: value, Attributes: attributes, Entry: registered})
}

// add builds an entity and installs it.
func (h *Home) add(domain, name, value string, registered *Entry, attributes object) {
	h.install(h.build(domain, name, value, registered, attributes), registered)
}

func dimmable() object {
	return object{"supported_color_modes": []string{"brightness"}, "color_mode": "brightness", "brightness": 180, "supported_features": 32}
}

func colored(modes ...string) object {
	attributes := dimmable()
	maps.Copy(attributes, whiteAttributes(2700))
	maps.Copy(attributes, object{"supported_color_modes": modes, "min_color_temp_kelvin": 2000, "max_color_temp_kelvin": 6500})
	return attributes
}

func (h *Home) addLight(name, value string, registered *Entry, attributes object) {
	e := h.build("light", name, value, registered, attributes)
	if value == off {
		e.darken()
	}
	h.install(e, registered)
}

func (h *Home) addLights() {
	plain := object{"supported_color_modes": []string{"onoff"}, "color_mode": "onoff", "supported_features": 0}
	white, full := colored("color_temp"), colored("color_temp", "hs")
	for _, l := range []struct {
		name, area, value string
		attributes        object
		labels            []string
	}{
		{"Kitchen ceiling", "kitchen", on, white, nil},
		{"Kitchen counter", "kitchen", off, full, nil},
		{"Living room ceiling", "living_room", off, white, nil},
		{"Living room lamp", "living_room", on, full, []string{"guest"}},
		{"Hall", "hall", off, dimmable(), []string{"guest"}},
		{"Bedroom", "bedroom", off, full, nil},
		{"Guest room", "guest_room", off, white, nil},
		{"Bathroom", "bathroom", off, dimmable(), []string{"guest"}},
		{"Garage", "garage", off, plain, nil},
		{"Garden path", "garden", off, plain, nil},
	} {
		h.addLight(l.name, l.value, h.onDevice(l.name+" light", "Bulb", l.area, l.labels...), l.attributes)
	}
	h.add("light", "Living room lights", on, &Entry{AreaID: "living_room"}, object{
		"entity_id":             []string{"light.living_room_ceiling", "light.living_room_lamp"},
		"supported_color_modes": []string{"color_temp", "hs"}, "supported_features": 32,
	})
	h.add("group", "Downstairs", on, nil, object{
		"entity_id": []string{"light.kitchen_ceiling", "light.living_room_lamp", "light.hall", "switch.coffee_maker"}, "order": 0,
	})
}

// pad adds generated lights and sensors until there are count states.
func (h *Home) pad(count int) {
	areas := []string{""}
	for area := range h.areas.rows.all() {
		areas = append(areas, textOf(area["area_id"]))
	}
	for n := 1; h.states.size() < count; n++ {
		name, registered := fmt.Sprintf("Generated %d", n), &Entry{AreaID: areas[n/2%len(areas)]}
		if n%2 == 1 {
			h.addLight(name, []string{on, off}[h.random.IntN(2)], registered, dimmable())
		} else {
			h.add("sensor", name, strconv.FormatFloat(18+6*h.random.Float64(), 'f', 1, 64), registered, measuring("temperature", "°C"))
		}
	}
}
