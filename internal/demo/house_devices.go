package demo

import (
	"maps"
	"math"
	"strconv"
	"time"
)

func measuring(class, unit string) object {
	return object{"device_class": class, "unit_of_measurement": unit, "state_class": "measurement"}
}

// addSensors comes first, since it writes the sensors' last day in the journal.
func (h *Home) addSensors() {
	energy := object{"device_class": "energy", "unit_of_measurement": "kWh", "state_class": "total_increasing"}
	temperature, humidity := measuring("temperature", "°C"), measuring("humidity", "%")
	battery := h.onDevice("Kitchen sensor", "Climate sensor", "kitchen")
	battery.Category = "diagnostic"
	sensors := []struct {
		name       string
		registered *Entry
		attributes object
		// The reading swings around its level each day, and rises by the hour.
		level, swing, rise float64
	}{
		{"Kitchen temperature", h.onDevice("Kitchen sensor", "Climate sensor", "kitchen"), temperature, 21.5, 1.2, 0},
		{"Kitchen humidity", h.onDevice("Kitchen sensor", "Climate sensor", "kitchen"), humidity, 46, 6, 0},
		{"Kitchen sensor battery", battery, measuring("battery", "%"), 87, 0, 0},
		{"Living room temperature", h.onDevice("Thermostat", "Thermostat", "living_room"), temperature, 20.8, 0.8, 0},
		{"Bedroom temperature", h.onDevice("Bedroom sensor", "Climate sensor", "bedroom"), temperature, 18.6, 0.7, 0},
		{"Guest room temperature", h.onDevice("Guest room sensor", "Climate sensor", "guest_room"), temperature, 19.4, 0.6, 0},
		{"Bathroom humidity", h.onDevice("Bathroom sensor", "Climate sensor", "bathroom"), humidity, 58, 11, 0},
		{"Garden temperature", h.onDevice("Garden sensor", "Climate sensor", "garden"), temperature, 7, 3.5, 0},
		{"Power", h.onDevice("Electricity meter", "Meter", "garage", "energy"), measuring("power", "W"), 520, 260, 0},
		{"Energy", h.onDevice("Electricity meter", "Meter", "garage", "energy"), energy, 8412, 0, 0.5},
	}
	entities, last := make([]*entity, len(sensors)), make([]*state, len(sensors))
	now := h.now()
	for at := now.Add(-day).Truncate(time.Hour); at.Before(now); at = at.Add(30 * time.Minute) {
		for i, s := range sensors {
			reading := s.level + s.swing*(warmth(at)+0.2*h.random.NormFloat64()) + s.rise*at.Sub(now).Hours()
			e := h.build("sensor", s.name, strconv.FormatFloat(reading, 'f', 1, 64), s.registered, s.attributes)
			next := newState(e.id, e.value, encode(e.attributes), at, at, byNobody())
			if last[i] == nil || last[i].value != next.value {
				h.journal.add(change{id: e.id, old: last[i], next: next, at: at, origin: next.origin})
				entities[i], last[i] = e, next
			}
		}
	}
	for i, e := range entities {
		h.states.put(e.id, last[i])
		h.install(e, sensors[i].registered)
	}
}

// warmth runs from -1 before dawn to 1 in the afternoon.
func warmth(at time.Time) float64 {
	return math.Cos((at.Sub(at.Truncate(day)).Hours() - 16) * math.Pi / 12)
}

func (h *Home) addAppliances() {
	h.add("switch", "Coffee maker", off, h.onDevice("Coffee maker", "Plug", "kitchen", "energy"), object{"device_class": "outlet"})
	childLock := h.onDevice("Coffee maker", "Plug", "kitchen")
	childLock.Category = "config"
	h.add("switch", "Coffee maker child lock", off, childLock, nil)
	h.add("switch", "Guest room heater", off, h.onDevice("Guest room heater", "Plug", "guest_room", "energy"), object{"device_class": "outlet"})
	h.add("climate", "Thermostat", "heat", h.onDevice("Thermostat", "Thermostat", "living_room"), object{
		"hvac_modes": []string{off, "heat", "auto"}, "min_temp": 7, "max_temp": 35, "target_temp_step": 0.5,
		"preset_modes": []string{"home", "eco", "away"}, "preset_mode": "home",
		"current_temperature": 20.8, "temperature": decimal(21), "hvac_action": "heating",
		"supported_features": climateTemperature | climatePreset | climateTurnOn | climateTurnOff,
	})
	h.add("fan", "Bedroom", off, h.onDevice("Bedroom fan", "Fan", "bedroom"), object{
		"percentage": 0, "percentage_step": decimal(25), "oscillating": false, "preset_modes": []string{"auto", "sleep"}, "preset_mode": nil,
		"supported_features": fanSpeed | fanOscillate | fanPreset | fanTurnOn | fanTurnOff,
	})
	for _, area := range []string{"Living room", "Bedroom"} {
		h.add("cover", area+" blinds", "open", h.onDevice(area+" blinds", "Blind motor", slugify(area)), object{
			"device_class": "blind", "current_position": 100, "supported_features": coverOpen | coverClose | coverSetPosition | coverStop,
		})
	}
	h.add("vacuum", "Robot", "docked", h.onDevice("Robot vacuum", "Vacuum", "living_room"), object{
		"fan_speed_list": []string{"quiet", "normal", "max"}, "fan_speed": "normal",
		"supported_features": vacuumState | vacuumStart | vacuumPause | vacuumStop | vacuumReturn | vacuumSpeed | vacuumLocate,
	})
	h.add("valve", "Garden sprinkler", "closed", h.onDevice("Garden sprinkler", "Water valve", "garden"), object{
		"device_class": "water", "supported_features": coverOpen | coverClose,
	})
}

func (h *Home) addSecurity() {
	for _, s := range []struct{ name, class, area string }{
		{"Hall motion", "motion", "hall"},
		{"Kitchen motion", "motion", "kitchen"},
		{"Front door", "door", "hall"},
		{"Bedroom window", "window", "bedroom"},
		{"Kitchen smoke", "smoke", "kitchen"},
	} {
		h.add("binary_sensor", s.name, off, h.onDevice(s.name+" sensor", "Sensor", s.area, "security"), object{"device_class": s.class})
	}
	h.add("lock", "Front door", "locked", h.onDevice("Front door lock", "Lock", "hall", "security"), object{"supported_features": lockOpen})
	h.add("button", "Front door unlatch", unknown, h.onDevice("Front door lock", "Lock", "hall"), nil)
	h.add("lock", "Back door", "locked", h.onDevice("Back door lock", "Lock", "kitchen", "security"), object{"supported_features": 0})
	h.add("cover", "Garage door", "closed", h.onDevice("Garage door", "Door opener", "garage", "security"), object{
		"device_class": "garage", "supported_features": coverOpen | coverClose,
	})
	h.add("alarm_control_panel", "Home", "disarmed", h.onDevice("Alarm panel", "Keypad", "hall", "security"), object{
		"code_format": "number", "changed_by": nil, "code_arm_required": false,
		"supported_features": alarmHome | alarmAway | alarmNight | alarmTrigger,
	})

	relay, wrapper := h.onDevice("Garden gate", "Relay", "garden"), h.onDevice("Garden gate", "Relay", "garden", "security")
	relay.HiddenBy = "integration"
	h.add("switch", "Garden gate", off, relay, nil)
	wrapper.Platform, wrapper.Options = "switch_as_x", object{"switch_as_x": object{"entity_id": "switch.garden_gate", "invert": false}}
	h.add("lock", "Garden gate", "locked", wrapper, object{"supported_features": 0})
	if h.newer {
		h.add("lock", "All doors", "locked", &Entry{}, object{"entity_id": []string{"lock.front_door", "lock.back_door"}, "supported_features": 0})
	}
}

func (h *Home) addMedia() {
	addPictured := func(domain, name, value string, registered *Entry, attributes object) {
		e := h.build(domain, name, value, registered, attributes)
		e.token = newMediaToken()
		if e.showToken(); domain == "media_player" {
			maps.Copy(e.attributes, trackAttributes(e, 1))
		}
		if value == off {
			e.silence()
		}
		h.install(e, registered)
	}
	const basics = playerPlay | playerPause | playerStop | playerVolumeSet | playerMute | playerTurnOn | playerTurnOff | playerPlayMedia
	addPictured("media_player", "Kitchen speaker", "playing", h.onDevice("Kitchen speaker", "Speaker", "kitchen"), object{
		"device_class": "speaker", "volume_level": 0.3, "is_volume_muted": false, "shuffle": false, "repeat": off, "group_members": []string{},
		"supported_features": basics | playerNext | playerPrevious | playerSeek | playerShuffle | playerRepeat | playerGrouping,
	})
	addPictured("media_player", "Living room TV", off, h.onDevice("Living room TV", "Television", "living_room", "guest"), object{
		"device_class": "tv", "volume_level": 0.2, "is_volume_muted": false, "group_members": []string{},
		"source_list": []string{"Television", "HDMI 1", "Music"}, "source": "Music", "supported_features": basics | playerSource | playerGrouping,
	})
	camera := object{"supported_features": cameraOnOff}
	addPictured("camera", "Front door", "streaming", h.onDevice("Doorbell", "Video doorbell", "hall", "security"), camera)
	addPictured("camera", "Garden", "streaming", h.onDevice("Garden camera", "Camera", "garden", "security"), camera)
	addPictured("image", "Last visitor", isoTime(h.now().Add(-3*time.Hour)), h.onDevice("Doorbell", "Video doorbell", "hall"), nil)
}
