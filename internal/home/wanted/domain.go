package wanted

import (
	"math"
	"slices"
	"time"
)

// domain says how the devices of one domain are set.
type domain struct {
	// states maps each wanted state to the service that reaches it.
	states map[string]string
	// stateIs names the value that any other state stands for.
	stateIs string
	// stateOf gives stateIs where that depends on the device.
	stateOf func(Device) string
	// values are set in this order, after the state.
	values []value
	// aliases map the names of attributes to the values that set them.
	aliases map[string]string
	// check adds the faults that involve more than one value.
	check func(*request)
}

// value is one thing that can be wanted besides a state.
type value struct {
	name  string
	check check
	// service sets the value. It is empty for one that only goes with a state.
	service string
	// with are the services of states that take the value in the same call. If there
	// are any, it can go with no other state.
	with []string
}

func set(name, service string, c check) value {
	return value{name: name, service: service, check: c}
}

// option is a value that says how a state is reached.
func option(name string, c check, services ...string) value {
	return value{name: name, check: c, with: services}
}

// lit is a value that switches the device on.
func lit(name string, c check) value {
	return value{name: name, service: "turn_on", check: c, with: []string{"turn_on", "toggle"}}
}

// alongside sends the value with turn_on, so that the device does not start at its old setting.
func (v value) alongside() value {
	v.with = []string{"turn_on"}
	return v
}

func (d domain) names() []string {
	var names []string
	if len(d.states) > 0 || d.stateIs != "" || d.stateOf != nil {
		names = append(names, stateKey)
	}
	for _, v := range d.values {
		names = append(names, v.name)
	}
	return names
}

func (d domain) value(name string) value {
	return d.values[slices.IndexFunc(d.values, func(v value) bool { return v.name == name })]
}

// holding is a domain whose state is its one value.
func holding(v value) domain { return domain{stateIs: v.name, values: []value{v}} }

var (
	onOff       = map[string]string{"on": "turn_on", "off": "turn_off"}
	onOffToggle = map[string]string{"on": "turn_on", "off": "turn_off", "toggle": "toggle"}
	percent     = whole(between(0, 100))
	positive    = between(0, math.Inf(1))
	degrees     = within("min_temp", "max_temp")
	humidity    = whole(within("min_humidity", "max_humidity"))
	aDate       = moment(time.DateOnly)
	aTime       = moment(time.TimeOnly, "15:04")
	aDateTime   = moment(time.RFC3339, time.DateTime, "2006-01-02T15:04:05", "2006-01-02 15:04", "2006-01-02T15:04")
	colours     = []string{"color_temp_kelvin", "hs_color", "xy_color", "rgb_color", "rgbw_color", "rgbww_color", "color_name"}
)

var domains = map[string]domain{
	"alarm_control_panel": {
		states: map[string]string{
			"disarmed": "alarm_disarm", "armed_home": "alarm_arm_home", "armed_away": "alarm_arm_away", "armed_night": "alarm_arm_night",
			"armed_vacation": "alarm_arm_vacation", "armed_custom_bypass": "alarm_arm_custom_bypass", "triggered": "alarm_trigger",
		},
		values: []value{option("code", text, "alarm_disarm", "alarm_arm_home", "alarm_arm_away", "alarm_arm_night",
			"alarm_arm_vacation", "alarm_arm_custom_bypass", "alarm_trigger")},
	},
	"automation": {states: onOffToggle},
	"button":     {states: map[string]string{"pressed": "press"}},
	"camera":     {states: onOff},
	"climate": {
		states: map[string]string{"on": "turn_on"}, stateIs: "hvac_mode", check: checkClimate,
		values: []value{
			set("hvac_mode", "set_hvac_mode", listedIn("hvac_modes")),
			// A preset brings its own temperature, so it goes first.
			set("preset_mode", "set_preset_mode", listedIn("preset_modes")),
			set("temperature", "set_temperature", degrees),
			set("target_temp_low", "set_temperature", degrees),
			set("target_temp_high", "set_temperature", degrees),
			set("humidity", "set_humidity", humidity),
			set("fan_mode", "set_fan_mode", listedIn("fan_modes")),
			set("swing_mode", "set_swing_mode", listedIn("swing_modes")),
			set("swing_horizontal_mode", "set_swing_horizontal_mode", listedIn("swing_horizontal_modes")),
		},
	},
	"counter": holding(set("value", "set_value", whole(within("minimum", "maximum")))),
	"cover": {
		states: map[string]string{"open": "open_cover", "closed": "close_cover", "stopped": "stop_cover", "toggle": "toggle"},
		values: []value{
			set("position", "set_cover_position", percent), set("tilt_position", "set_cover_tilt_position", percent),
		},
		aliases: map[string]string{"current_position": "position", "current_tilt_position": "tilt_position"},
		check:   checkPosition,
	},
	"date":     holding(set("date", "set_value", aDate)),
	"datetime": holding(set("datetime", "set_value", aDateTime)),
	"fan": {
		states: onOffToggle, check: checkFan,
		values: []value{
			set("percentage", "set_percentage", percent).alongside(),
			set("preset_mode", "set_preset_mode", listedIn("preset_modes")).alongside(),
			set("oscillating", "oscillate", boolean),
			set("direction", "set_direction", oneOf("forward", "reverse")),
		},
	},
	"group": {states: onOffToggle},
	"humidifier": {states: onOffToggle, values: []value{
		set("mode", "set_mode", listedIn("available_modes")), set("humidity", "set_humidity", humidity),
	}},
	"input_boolean": {states: onOffToggle},
	"input_button":  {states: map[string]string{"pressed": "press"}},
	"input_datetime": {stateOf: datetimeState, check: checkDatetime, values: []value{
		set("date", "set_datetime", aDate), set("time", "set_datetime", aTime), set("datetime", "set_datetime", aDateTime),
	}},
	"input_number": holding(set("value", "set_value", within("min", "max"))),
	"input_select": holding(set("option", "select_option", listedIn("options"))),
	"input_text":   holding(set("value", "set_value", fittingText)),
	"lawn_mower":   {states: map[string]string{"mowing": "start_mowing", "paused": "pause", "docked": "dock"}},
	"light": {
		states: onOffToggle, check: checkLight,
		values: []value{
			lit("brightness", whole(between(0, 255))), lit("brightness_pct", between(0, 100)),
			lit("color_temp_kelvin", whole(between(1000, 40000))), lit("color_name", text),
			lit("hs_color", numbers(360, 100)), lit("xy_color", numbers(1, 1)), lit("rgb_color", numbers(255, 255, 255)),
			lit("rgbw_color", numbers(255, 255, 255, 255)), lit("rgbww_color", numbers(255, 255, 255, 255, 255)),
			lit("effect", listedIn("effect_list")),
			{name: "flash", service: "turn_on", check: oneOf("short", "long"), with: []string{"turn_on", "turn_off", "toggle"}},
			{name: "transition", service: "turn_on", check: between(0, 6553), with: []string{"turn_on", "turn_off", "toggle"}},
		},
	},
	"lock": {
		states: map[string]string{"locked": "lock", "unlocked": "unlock", "open": "open"},
		values: []value{option("code", text, "lock", "unlock", "open")},
	},
	"media_player": {
		states: map[string]string{
			"on": "turn_on", "off": "turn_off", "toggle": "toggle", "playing": "media_play", "paused": "media_pause", "idle": "media_stop",
		},
		values: []value{
			set("source", "select_source", perhapsListedIn("source_list")),
			set("sound_mode", "select_sound_mode", perhapsListedIn("sound_mode_list")),
			set("volume_level", "volume_set", between(0, 1)),
			set("is_volume_muted", "volume_mute", boolean),
			set("shuffle", "shuffle_set", boolean),
			set("repeat", "repeat_set", oneOf("off", "all", "one")),
			set("seek_position", "media_seek", positive),
		},
		aliases: map[string]string{"media_position": "seek_position"},
	},
	"number": holding(set("value", "set_value", within("min", "max"))),
	"remote": {states: onOffToggle, values: []value{lit("activity", perhapsListedIn("activity_list"))}},
	"scene":  {states: map[string]string{"on": "turn_on"}, values: []value{option("transition", between(0, 6553), "turn_on")}},
	"script": {states: onOffToggle},
	"select": holding(set("option", "select_option", listedIn("options"))),
	"siren": {states: onOffToggle, values: []value{
		option("tone", text, "turn_on"), option("volume_level", between(0, 1), "turn_on"), option("duration", whole(positive), "turn_on"),
	}},
	"switch": {states: onOffToggle},
	"text":   holding(set("value", "set_value", fittingText)),
	"time":   holding(set("time", "set_value", aTime)),
	"timer": {
		states: map[string]string{"active": "start", "paused": "pause", "idle": "cancel"},
		values: []value{option("duration", duration, "start")},
	},
	"vacuum": {
		states: map[string]string{
			"cleaning": "start", "paused": "pause", "idle": "stop", "returning": "return_to_base", "docked": "return_to_base",
		},
		values: []value{set("fan_speed", "set_fan_speed", listedIn("fan_speed_list"))},
	},
	"valve": {
		states:  map[string]string{"open": "open_valve", "closed": "close_valve", "stopped": "stop_valve", "toggle": "toggle"},
		values:  []value{set("position", "set_valve_position", percent)},
		aliases: map[string]string{"current_position": "position"},
		check:   checkPosition,
	},
	"water_heater": {
		states: onOff, stateIs: "operation_mode",
		values: []value{
			set("operation_mode", "set_operation_mode", listedIn("operation_list")),
			set("temperature", "set_temperature", degrees),
			set("away_mode", "set_away_mode", boolean),
		},
	},
}
