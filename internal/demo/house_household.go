package demo

import (
	"fmt"
	"strconv"
	"time"
)

func (h *Home) addHousehold() {
	for _, p := range []struct{ name, userID, value string }{{"Owner", ownerID, "home"}, {"Guest", guestID, "not_home"}} {
		tracker := "device_tracker." + slugify(p.name) + "_phone"
		h.add("device_tracker", p.name+" phone", p.value, &Entry{Platform: "mobile_app"}, merged(h.whereabouts(p.value), object{"source_type": "gps"}))
		h.add("person", p.name, p.value, &Entry{Platform: "person"}, merged(h.whereabouts(p.value), object{
			"id": slugify(p.name), "editable": true, "user_id": p.userID, "source": tracker, "device_trackers": []string{tracker},
		}))
	}
	value, present := h.presence()
	h.add("zone", "Home", value, nil, merged(present, object{
		"latitude": latitude, "longitude": longitude, "radius": 100, "passive": false, "editable": true, "icon": "mdi:home",
	}))
	value, position := sunAt(h.now())
	h.add("sun", "Sun", value, nil, position)
	h.add("weather", "Home", "partlycloudy", &Entry{}, object{
		"temperature": 7.2, "temperature_unit": "°C", "humidity": 78, "pressure": decimal(1008), "pressure_unit": "hPa",
		"wind_bearing": 240, "wind_speed": 18.4, "wind_speed_unit": "km/h", "visibility_unit": "km", "precipitation_unit": "mm",
		"supported_features": forecastDaily | forecastHourly,
	})

	calendar, today := h.build("calendar", "Family", off, nil, object{"supported_features": calendarCreate}), h.now().Truncate(day)
	for week := range 8 {
		start := today.AddDate(0, 0, 7*week)
		calendar.events = append(calendar.events,
			calendarEvent{summary: "Cleaning", location: "Home", start: start.Add(day + 9*time.Hour), end: start.Add(day + 12*time.Hour)},
			calendarEvent{summary: "Bins out", start: start.Add(3 * day), end: start.Add(4 * day), allDay: true})
	}
	calendar.showNextEvent(h.now())
	h.install(calendar, &Entry{})

	list := h.build("todo", "Shopping list", "2", nil, object{"supported_features": todoCreate | todoDelete | todoUpdate | todoDetails})
	list.items = []object{newItem("Coffee", needsAction), newItem("Light bulbs", needsAction), newItem("Milk", completed)}
	h.install(list, &Entry{})

	helper := func(domain, name, value string, attributes object) {
		attributes["editable"] = false
		h.add(domain, name, value, &Entry{Platform: domain}, attributes)
	}
	helper("input_boolean", "Guest mode", off, object{})
	helper("input_number", "Night brightness", "20.0", object{"min": decimal(0), "max": decimal(100), "step": decimal(5), "mode": "slider"})
	helper("input_select", "House mode", "Home", object{"options": []string{"Home", "Away", "Night", "Holiday"}})
	helper("input_text", "Welcome message", "Make yourself at home", object{"min": 0, "max": 100, "mode": "text", "pattern": nil})
	helper("input_button", "Dinner bell", unknown, object{})
}

// whereabouts gives the attributes of a person or a tracker at home or away.
func (h *Home) whereabouts(value string) object {
	attributes, zones := object{"latitude": latitude, "longitude": longitude, "gps_accuracy": 12}, []string{"zone.home"}
	if value != "home" {
		attributes["latitude"], attributes["longitude"], zones = 64.1283, -21.8172, []string{}
	}
	if h.newer {
		attributes["in_zones"] = zones
	}
	return attributes
}

// presence gives the state and attributes that say who is in the home zone.
func (h *Home) presence() (string, object) {
	present := map[string][]string{}
	for _, id := range []string{"person.guest", "person.owner", "device_tracker.guest_phone", "device_tracker.owner_phone"} {
		if s := h.states.get(id); s != nil && s.value == "home" {
			present[domainOf(id)] = append(present[domainOf(id)], id)
		}
	}
	attributes := object{"persons": textsOf(present["person"])}
	if h.newer {
		attributes["device_trackers"] = textsOf(present["device_tracker"])
	}
	return strconv.Itoa(len(present["person"])), attributes
}

func (h *Home) addRoutines() {
	h.install(newScene("scene.movie_night", "Movie night", object{
		"light.living_room_ceiling":   off,
		"light.living_room_lamp":      object{"state": on, "brightness": 60, "hs_color": []any{265, 70}},
		"cover.living_room_blinds":    "closed",
		"media_player.living_room_tv": on,
	}), &Entry{AreaID: "living_room"})
	h.install(newScene("scene.cooking", "Cooking", object{
		"light.kitchen_ceiling": object{"state": on, "brightness": 255, "color_temp_kelvin": 4000},
		"light.kitchen_counter": object{"state": on, "brightness": 255},
	}), &Entry{AreaID: "kitchen"})

	script := func(name string, actions ...action) {
		registered := &Entry{Platform: "script"}
		e := h.build("script", name, off, registered, object{"last_triggered": nil, "mode": "single", "current": 0})
		e.actions = actions
		h.install(e, registered)
	}
	do := func(service string, ids ...string) action { return action{service, object{"entity_id": ids}} }
	script("Good night", action{"light.turn_off", object{"floor_id": "ground_floor"}}, do("lock.lock", "lock.front_door", "lock.back_door"))
	script("Morning coffee", do("switch.turn_on", "switch.coffee_maker"), do("light.turn_on", "light.kitchen_counter"))

	automate := func(alias, watched, to, service, light string) {
		h.putAutomation(slugify(alias), fmt.Appendf(nil, `{"id":%q,"alias":%q,"triggers":[{"trigger":"state","entity_id":%q,"to":%q}],`+
			`"actions":[{"action":%q,"data":{"entity_id":[%q]}}]}`, slugify(alias), alias, watched, to, service, light))
	}
	automate("Hall light on motion", "binary_sensor.hall_motion", on, "light.turn_on", "light.hall")
	automate("Hall light off when still", "binary_sensor.hall_motion", off, "light.turn_off", "light.hall")
	automate("Garden lights at sunset", "sun.sun", "below_horizon", "light.turn_on", "light.garden_path")
}
