package access

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"latchkey/test/harness/verify"
)

var messageID = regexp.MustCompile(`"id":\d+`)

// askSocket sends "TYPE MEMBERS". The reply to subscribe_entities includes its first event.
func askSocket(t *testing.T, c *client, line string) (reply string, ok bool) {
	t.Helper()
	name, fields, _ := strings.Cut(line, " ")
	if name == "subscribe_entities" {
		subscription := c.subscribe(t, strings.TrimSuffix(fmt.Sprintf(`"type":%q,%s`, name, fields), ","))
		first, err := subscription.Next(t.Context())
		verify.NoError(t, err)
		verify.NoError(t, subscription.Unsubscribe(t.Context()))
		return string(first.Event), true
	}
	message := c.command(t, name, fields)
	return messageID.ReplaceAllString(message.String(), ""), message.Error == nil
}

func init() { addDoor(socketDoor) }

var socketDoor = door{
	name: "websocket", ask: askSocket, routeOf: func(string) string { return "GET /api/websocket" },
	open: `
		ping
		supported_features "features":{"coalesce_messages":1}
		auth/current_user
		get_states
		get_config
		get_services
		subscribe_entities
		subscribe_entities "entity_ids":[]
		subscribe_events "event_type":"*"
		subscribe_events "event_type":"call_service"
		subscribe_events "event_type":"logbook_entry"
		subscribe_events "event_type":"automation_triggered"
		subscribe_events "event_type":"zqxmarker_event"
		render_template "template":"{{ 1 }}","entity_ids":["$light"]
		fire_event "event_type":"gossip","event_data":{"entity_id":"$light"}
		config/area_registry/list
		config/floor_registry/list
		config/label_registry/list
		config/device_registry/list
		config/entity_registry/list
		config/entity_registry/list_for_display
		config/entity_registry/get "entity_id":"light.mixed_group"
		config/entity_registry/get_entries "entity_ids":["light.mixed_group","scene.evening"]
		config/entity_registry/get_entries "entity_ids":[]
		history/history_during_period "start_time":"$start","entity_ids":["group.mixed","light.mixed_group","sensor.scratch"]
		history/history_during_period "start_time":"$start","entity_ids":[]
		logbook/get_events "start_time":"$start"
		logbook/get_events "start_time":"$start","entity_ids":[],"device_ids":[]
		logbook/get_events "start_time":"$start","entity_ids":["light.ceiling_lights","light.mixed_group"]
		recorder/list_statistic_ids
		history/stream "start_time":"$start","entity_ids":["group.mixed","$light","sensor.scratch"]
		history/stream "start_time":"$start","entity_ids":[]
		logbook/event_stream "start_time":"$start"
		logbook/event_stream "start_time":"$start","entity_ids":["$light"],"device_ids":["$device"]
		todo/item/list "entity_id":"todo.groceries"
		todo/item/subscribe "entity_id":"todo.groceries"
		camera/capabilities "entity_id":"$camera"
		sensor/device_class_convertible_units "device_class":"temperature"
		number/device_class_convertible_units "device_class":"temperature"
		sensor/numeric_device_classes
		weather/convertible_units
		config/category_registry/list "scope":"script"
		manifest/list
		manifest/get "integration":"light"
		get_panels
		persistent_notification/get
		persistent_notification/subscribe
		frontend/get_version
		frontend/get_themes
		frontend/get_icons "category":"services"
		frontend/get_translations "language":"en","category":"title"
		frontend/get_user_data
		frontend/subscribe_user_data
		frontend/get_system_data "key":"core"
		frontend/subscribe_system_data "key":"core"
		recorder/info
		tag/list
		person/list
		tag/subscribe
		zone/subscribe
		person/subscribe
		counter/subscribe
		timer/subscribe
		schedule/subscribe
		input_boolean/subscribe
		input_button/subscribe
		input_datetime/subscribe
		input_number/subscribe
		input_select/subscribe
		input_text/subscribe
		entity/source
		homeassistant/expose_entity/list
		tts/engine/list
		stt/engine/list
		conversation/agent/list
		recorder/validate_statistics
		camera/get_prefs "entity_id":"camera.demo_camera"
		search/related "item_type":"scene","item_id":"scene.evening"
		search/related "item_type":"automation","item_id":"automation.follow_lamp"
		search/related "item_type":"area","item_id":"kitchen"
		search/related "item_type":"floor","item_id":"upstairs"
		extract_from_target "target":{"floor_id":"upstairs","entity_id":"group.nested_mixed"},"expand_group":true
		get_services_for_target "target":{"floor_id":"upstairs"}
		zone/list
		counter/list
		timer/list
		schedule/list
		input_boolean/list
		input_button/list
		input_datetime/list
		input_number/list
		input_select/list
		input_text/list
		recorder/get_statistics_metadata
		recorder/get_statistics_metadata "statistic_ids":[]
		recorder/statistics_during_period "start_time":"$start","period":"hour","statistic_ids":["sensor.outside_temperature"]
		call_service "domain":"homeassistant","service":"turn_on","target":{"entity_id":"input_boolean.guest_mode"},"service_data":{"entity_id":"$light","area_id":"$area"}`,
	naming: `
		subscribe_entities "entity_ids":["$light"]
		subscribe_entities "entity_ids":"input_text.message,$LIGHT"
		subscribe_entities "include":{"entities":["$text"]}
		subscribe_entities "include":{"entity_globs":["$sensor*"]}
		config/entity_registry/get "entity_id":"$light"
		config/entity_registry/list_for_display "entity_ids":["$light"]
		config/entity_registry/list_for_display "include":{"entity_globs":["$sensor*"]}
		config/entity_registry/get_automatic_entity_ids "entity_ids":["$light"]
		search/related "item_type":"entity","item_id":"$light"
		search/related "item_type":"area","item_id":"$area"
		search/related "item_type":"device","item_id":"$device"
		search/related "item_type":"label","item_id":"$label"
		extract_from_target "target":{"area_id":"$area","label_id":"$label","device_id":"$device"}
		extract_from_target "target":{"entity_id":"$light","exclude":{"area_id":"$area"}}
		get_services_for_target "target":{"entity_id":"$light"}
		config/entity_registry/get_entries "entity_ids":["$light","$text","input_text.message"]
		history/history_during_period "start_time":"$start","entity_ids":["$light"]
		history/history_during_period "start_time":"$start","entity_ids":["input_text.message","$text"],"minimal_response":true
		logbook/get_events "start_time":"$start","entity_ids":["$light"]
		recorder/statistics_during_period "start_time":"$start","period":"hour","statistic_ids":["$sensor"]
		recorder/statistic_during_period "statistic_id":"$sensor"
		recorder/get_statistics_metadata "statistic_ids":["$sensor"]
		call_service "domain":"light","service":"turn_on","target":{"entity_id":"$light"}
		call_service "domain":"light","service":"turn_on","service_data":{"entity_id":["$LIGHT"]},"target":{"area_id":"kitchen"}
		call_service "domain":"homeassistant","service":"toggle","target":{"entity_id":{"$light":1}}
		call_service "domain":"text","service":"set_value","target":{"entity_id":"$text"},"service_data":{"value":"1"}
		call_service "domain":"script","service":"$script","return_response":true
		call_service "domain":"script","service":"turn_on","target":{"entity_id":"script.flash"},"service_data":{"variables":{"lamp":"$light"}}
		call_service "domain":"scene","service":"apply","service_data":{"entities":{"$LIGHT":{"state":"on"}}}`,
	other: `
		recorder/statistics_during_period "start_time":"$start","period":"hour","statistic_ids":[]
		weather/subscribe_forecast "entity_id":"$light","forecast_type":"daily"
		weather/subscribe_forecast "entity_id":"weather.demo_weather_south","forecast_type":"daily"
		todo/item/list "entity_id":"$light"
		unsubscribe_events "subscription":999999
		logbook/get_events "start_time":"$start","device_ids":["$device"]
		render_template "template":"{{ states('$text') }}"
		render_template "template":"{{ 1 }}","variables":{"id":"$text"}
		fire_event "event_type":"call_service","event_data":{"service_data":{"entity_id":"$light"}}
		call_service "domain":"script","service":"fail"
		call_service "domain":"light","service":"turn_on","target":{"floor_id":"upstairs"}
		call_service "domain":"light","service":"turn_on","target":{"area_id":["$area"],"label_id":"$label"}
		call_service "domain":"light","service":"turn_on","target":{"entity_id":"ALL"}
		call_service "domain":"light","service":"turn_on","target":{"entity_id":"group.mixed"}
		call_service "domain":"text","service":"set_value","target":{"device_id":"$device"},"service_data":{"value":"changed"}
		execute_script "sequence":[{"action":"light.turn_on","target":{"entity_id":"$light"}}]
		config/entity_registry/update "entity_id":"$light","area_id":"kitchen"
		explain_target "target":{"entity_id":"all","exclude":{"area_id":"$area","label_id":"$label"}}
		explain_target "target":{"entity_id":["$light","group.mixed"],"device_id":"$device","floor_id":"upstairs"}
		config/device_registry/list_linked_devices "device_id":"$device"
		config/device_registry/list_composite_splits
		config/entity_registry/settings/get
		slugify "text":"Living room"
		calendar/event/subscribe "entity_id":"$calendar","start":"$start","end":"2100-01-01T00:00:00Z"
		camera/get_prefs "entity_id":"$camera"
		recorder/entity_options/get "entity_id":"$light"
		update/release_notes "entity_id":"$light"
		vacuum/get_segments "entity_id":"$light"
		timer_list/item/list "entity_id":"$light"
		timer_list/item/subscribe "entity_id":"$light"
		assist_satellite/get_configuration "entity_id":"$light"
		wake_word/info "entity_id":"$light"
		tts/engine/get "engine_id":"$light"
		tts/engine/voices "engine_id":"$light","language":"en"
		assist_pipeline/device/list
		radio_frequency/list
		energy/fossil_energy_consumption "start_time":"$start","end_time":"$start","period":"hour","energy_statistic_ids":["$sensor"],"co2_statistic_id":"$sensor"`,
}
