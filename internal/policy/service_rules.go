package policy

import (
	"fmt"
	"slices"
	"strings"
)

// fieldKind says how a field of a service call is checked.
type fieldKind int

const (
	plainField     fieldKind = iota // a value that reaches nothing else
	proseField                      // text that Core shows, speaks or stores, and never renders
	entitiesField                   // a list of entities, each checked like a target
	entityField                     // one such entity
	mediaField                      // a media id, or an object that holds one
	freeField                       // any value: all that looks like an entity or a link in it is checked
	statesField                     // entity ids mapped to wanted states
	variablesField                  // a script's variables
)

// A serviceRule allows one service on entities that the caller controls.
type serviceRule struct {
	fields map[string]fieldKind
	// targetDomain is that of the targets, where it is not the service's own.
	targetDomain string
	// noTarget marks a service whose fields name its entities.
	noTarget bool
	// readOnly marks a service that only answers, so read access is enough.
	readOnly bool
	// unbounded marks one that no entity bounds: the grant must also name it.
	unbounded bool
	// wholeHome marks one that can reach past any narrower grant.
	wholeHome bool
}

const anyDomain = "*"

const lightFields = "transition flash effect profile white brightness brightness_pct brightness_step brightness_step_pct " +
	"color_name color_temp color_temp_kelvin kelvin hs_color xy_color rgb_color rgbw_color rgbww_color"

// serviceRules lists every service that may be called on entities. One that
// is not here needs a whole-home grant that lists it, until someone has checked
// what its fields can reach. Left out on purpose: those that write files
// (camera.snapshot, camera.record, image.snapshot), browse media, open a
// conversation with Assist, or reload an integration.
var serviceRules = indexRules(map[string]*serviceRule{
	"homeassistant: turn_on turn_off toggle update_entity": {targetDomain: anyDomain},

	"alarm_control_panel: alarm_disarm alarm_arm_home alarm_arm_away alarm_arm_night alarm_arm_vacation alarm_arm_custom_bypass alarm_trigger": takes("code"),

	"alert: turn_on turn_off toggle": takes(""),

	"assist_satellite: announce": takes("preannounce").and(proseField, "message").and(mediaField, "media_id preannounce_media_id"),

	"automation: turn_on toggle": takes(""),
	"automation: turn_off":       takes("stop_actions"),
	"automation: trigger":        takes("skip_condition").and(variablesField, "variables"),

	"button: press": takes(""),

	"calendar: create_event": takes("start_date_time end_date_time start_date end_date in").and(proseField, "summary description location"),
	"calendar: get_events":   takes("start_date_time end_date_time duration").thatOnlyReads(),

	"camera: turn_on turn_off enable_motion_detection disable_motion_detection": takes(""),
	"camera: play_stream": takes("format").and(entityField, "media_player"),

	"climate: turn_on turn_off toggle":   takes(""),
	"climate: set_temperature":           takes("temperature target_temp_high target_temp_low hvac_mode"),
	"climate: set_hvac_mode":             takes("hvac_mode"),
	"climate: set_preset_mode":           takes("preset_mode"),
	"climate: set_humidity":              takes("humidity"),
	"climate: set_fan_mode":              takes("fan_mode"),
	"climate: set_swing_mode":            takes("swing_mode"),
	"climate: set_swing_horizontal_mode": takes("swing_horizontal_mode"),

	"counter: increment decrement reset": takes(""),
	"counter: set_value":                 takes("value"),

	"cover: open_cover close_cover": takes("speed"),
	"cover: toggle stop_cover open_cover_tilt close_cover_tilt stop_cover_tilt toggle_cover_tilt": takes(""),
	"cover: set_cover_position":      takes("position speed"),
	"cover: set_cover_tilt_position": takes("tilt_position"),

	"date: set_value":     takes("date"),
	"datetime: set_value": takes("datetime"),

	"fan: turn_on":                       takes("percentage preset_mode"),
	"fan: turn_off toggle":               takes(""),
	"fan: set_percentage":                takes("percentage"),
	"fan: set_preset_mode":               takes("preset_mode"),
	"fan: set_direction":                 takes("direction"),
	"fan: oscillate":                     takes("oscillating"),
	"fan: increase_speed decrease_speed": takes("percentage_step"),

	"humidifier: turn_on turn_off toggle": takes(""),
	"humidifier: set_mode":                takes("mode"),
	"humidifier: set_humidity":            takes("humidity"),

	"image_processing: scan": takes(""),

	"input_boolean: turn_on turn_off toggle":    takes(""),
	"input_button: press":                       takes(""),
	"input_datetime: set_datetime":              takes("date time datetime timestamp"),
	"input_number: increment decrement":         takes(""),
	"input_number: set_value":                   takes("value"),
	"input_select: select_first select_last":    takes(""),
	"input_select: select_next select_previous": takes("cycle"),
	"input_select: select_option":               takes("option"),
	"input_select: set_options":                 takes("options"),
	"input_text: set_value":                     takes("").and(proseField, "value"),

	"lawn_mower: start_mowing pause stop dock": takes(""),

	"light: turn_on toggle": takes(lightFields),
	"light: turn_off":       takes("transition flash"),

	"lock: lock unlock open": takes("code"),

	"media_player: turn_on turn_off toggle volume_up volume_down clear_playlist unjoin":                      takes(""),
	"media_player: media_play media_pause media_play_pause media_stop media_next_track media_previous_track": takes(""),
	"media_player: volume_set":        takes("volume_level"),
	"media_player: volume_mute":       takes("is_volume_muted"),
	"media_player: media_seek":        takes("seek_position"),
	"media_player: select_source":     takes("source"),
	"media_player: select_sound_mode": takes("sound_mode"),
	"media_player: shuffle_set":       takes("shuffle"),
	"media_player: repeat_set":        takes("repeat"),
	"media_player: join":              takes("").and(entitiesField, "group_members"),
	"media_player: play_media": takes("enqueue announce").
		and(mediaField, "media media_content_id").and(freeField, "media_content_type extra"),

	"notify: send_message": takes("").and(proseField, "message title"),

	"number: set_value": takes("value"),

	"remote: turn_on turn_off toggle": takes("activity"),
	"remote: send_command":            takes("device command num_repeats delay_secs hold_secs").thatIsUnbounded(),
	"remote: learn_command":           takes("device command command_type alternative timeout").thatIsUnbounded(),
	"remote: delete_command":          takes("device command").thatIsUnbounded(),

	"scene: turn_on": takes("transition"),
	"scene: apply":   {noTarget: true, fields: map[string]fieldKind{"transition": plainField, "entities": statesField}},
	"scene: create": {noTarget: true, wholeHome: true, fields: map[string]fieldKind{
		"scene_id": plainField, "entities": statesField, "snapshot_entities": entitiesField,
	}},
	"scene: delete": {wholeHome: true},

	"schedule: get_schedule": takes("").thatOnlyReads(),

	"script: turn_on":         takes("").and(variablesField, "variables"),
	"script: turn_off toggle": takes(""),

	"select: select_first select_last":    takes(""),
	"select: select_next select_previous": takes("cycle"),
	"select: select_option":               takes("option"),

	"siren: turn_on":         takes("tone volume_level duration"),
	"siren: turn_off toggle": takes(""),

	"switch: turn_on turn_off toggle": takes(""),

	"text: set_value": takes("").and(proseField, "value"),
	"time: set_value": takes("time"),

	"timer: start change":        takes("duration"),
	"timer: pause cancel finish": takes(""),

	"timer_list: get_timers":             takes("status").thatOnlyReads(),
	"timer_list: create_timer":           takes("duration").and(proseField, "name"),
	"timer_list: add_time subtract_time": takes("timer_id duration"),
	"timer_list: pause_timer unpause_timer cancel_timer finish_timer remove_timer": takes("timer_id"),

	"todo: get_items":              takes("status").thatOnlyReads(),
	"todo: add_item":               takes("due_date due_datetime").and(proseField, "item description"),
	"todo: update_item":            takes("status due_date due_datetime").and(proseField, "item rename description"),
	"todo: remove_item":            takes("").and(proseField, "item"),
	"todo: remove_completed_items": takes(""),

	"tts: speak": takes("cache language").and(proseField, "message").and(freeField, "options").
		and(entitiesField, "media_player_entity_id"),

	"update: install":            takes("version backup"),
	"update: skip clear_skipped": takes(""),

	"vacuum: start pause stop return_to_base locate clean_spot": takes(""),
	"vacuum: set_fan_speed": takes("fan_speed"),
	"vacuum: clean_area":    takes("cleaning_area_id"),
	"vacuum: send_command":  takes("command").and(freeField, "params").thatIsUnbounded(),

	"valve: open_valve close_valve stop_valve toggle": takes(""),
	"valve: set_valve_position":                       takes("position"),

	"water_heater: turn_on turn_off":   takes(""),
	"water_heater: set_temperature":    takes("temperature operation_mode"),
	"water_heater: set_operation_mode": takes("operation_mode"),
	"water_heater: set_away_mode":      takes("away_mode"),

	"weather: get_forecasts": takes("type").thatOnlyReads(),
})

// ttsSayRule serves tts.<engine>_say, which each older speech engine registers.
var ttsSayRule = &serviceRule{
	targetDomain: "media_player",
	fields:       takes("cache language").and(proseField, "message").and(freeField, "options").fields,
}

func ruleFor(name string) *serviceRule {
	if Domain(name) == "tts" && strings.HasSuffix(name, "_say") {
		return ttsSayRule
	}
	return serviceRules[name]
}

// proseDomains hold the services without a rule whose message and title are prose.
var proseDomains = setOf("notify persistent_notification logbook system_log")

func isProse(service, field string) bool {
	if rule := ruleFor(service); rule != nil {
		return rule.fields[field] == proseField
	}
	return proseDomains[Domain(service)] && (field == "message" || field == "title")
}

// IsStandardService reports whether a service's name is the same in every
// home. Others, such as a script's or a notifier's, tell of what the home holds.
func IsStandardService(name string) bool { return serviceRules[name] != nil }

// stillNameable have a rule, but stored grants may list them, and must stay valid.
var stillNameable = setOf(`alert.turn_on alert.turn_off alert.toggle image_processing.scan lawn_mower.stop
	timer_list.get_timers timer_list.create_timer timer_list.add_time timer_list.subtract_time timer_list.pause_timer
	timer_list.unpause_timer timer_list.cancel_timer timer_list.finish_timer timer_list.remove_timer`)

// checkNameable says why listing a service under "services" would do nothing.
func checkNameable(name string) error {
	if rule := ruleFor(name); rule != nil && !rule.unbounded && !stillNameable[name] {
		return fmt.Errorf("%s acts on entities; list those under control instead", name)
	}
	if isScriptService(name) {
		return fmt.Errorf("%s runs a script; list the script under control instead", name)
	}
	return nil
}

func isScriptService(name string) bool {
	return Domain(name) == "script" && !slices.Contains([]string{"script.turn_on", "script.turn_off", "script.toggle", "script.reload"}, name)
}

func takes(plainFields string) *serviceRule {
	return (&serviceRule{fields: map[string]fieldKind{}}).and(plainField, plainFields)
}

func (r *serviceRule) and(kind fieldKind, fields string) *serviceRule {
	for field := range strings.FieldsSeq(fields) {
		r.fields[field] = kind
	}
	return r
}

func (r *serviceRule) thatOnlyReads() *serviceRule   { r.readOnly = true; return r }
func (r *serviceRule) thatIsUnbounded() *serviceRule { r.unbounded = true; return r }

func indexRules(table map[string]*serviceRule) map[string]*serviceRule {
	byName := map[string]*serviceRule{}
	for key, rule := range table {
		domain, services, _ := strings.Cut(key, ":")
		for service := range strings.FieldsSeq(services) {
			byName[domain+"."+service] = rule
		}
	}
	return byName
}
