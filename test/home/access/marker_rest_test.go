package access

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"latchkey/test/harness/verify"
)

// askREST sends "METHOD /path BODY". Of a stream it reads only the start.
func askREST(t *testing.T, c *client, line string) (reply string, ok bool) {
	t.Helper()
	method, rest, _ := strings.Cut(line, " ")
	path, body, _ := strings.Cut(rest, " ")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	request, err := c.NewRequest(ctx, method, path, body)
	verify.NoError(t, err)
	response, err := c.Stream(request)
	verify.NoError(t, err)
	defer response.Body.Close()
	var content io.Reader = response.Body
	if strings.Contains(path, "stream") && response.StatusCode == http.StatusOK {
		content = io.LimitReader(content, int64(len("data: ping")))
	}
	text, err := io.ReadAll(content)
	verify.NoError(t, err)
	for _, passing := range []string{"Date", "Content-Length", "X-Request-Id"} {
		response.Header.Del(passing)
	}
	return fmt.Sprint(response.Status, " ", string(text), " ", response.Header), response.StatusCode < http.StatusMultipleChoices
}

func routeOfREST(line string) string {
	fields := strings.Fields(line)
	path, _, _ := strings.Cut(fields[1], "?")
	return fields[0] + " " + path
}

func init() { addDoor(restDoor) }

var restDoor = door{
	name: "rest", ask: askREST, routeOf: routeOfREST,
	open: `
		GET /api/
		GET /api/config
		GET /api/components
		GET /api/core/state
		GET /api/states
		GET /api/states/group.mixed
		GET /api/states/scene.evening
		GET /api/services
		GET /api/events
		GET /api/prometheus
		GET /api/calendars
		GET /api/calendars/calendar.calendar_1?start=$start&end=2100-01-01T00:00:00Z
		GET /api/camera_proxy/camera.demo_camera
		GET /api/camera_proxy_stream/camera.demo_camera
		GET /api/media_player_proxy/media_player.living_room
		GET /api/stream?restrict=state_changed,call_service,zqxmarker_event
		GET /api/history/period?filter_entity_id=group.mixed,light.mixed_group,scene.evening,sensor.scratch
		GET /api/history/period/$start?filter_entity_id=group.mixed,sensor.scratch&minimal_response
		GET /api/history/period/$start?filter_entity_id=light.mixed_group&no_attributes&significant_changes_only=0
		GET /api/logbook
		GET /api/logbook?entity=
		GET /api/logbook/$start?entity=light.ceiling_lights,light.mixed_group,automation.follow_lamp
		POST /api/states/sensor.scratch {"state":"1"}
		POST /api/events/gossip {"entity_id":"$light"}
		POST /api/template {"template":"{{ 1 }}"}
		POST /api/services/todo/get_items?return_response {"entity_id":"all"}
		POST /api/services/calendar/get_events?return_response {"entity_id":"all","duration":{"days":1}}
		POST /api/services/notify/household {"message":"Hello"}
		POST /api/services/homeassistant/turn_on {"entity_id":"input_boolean.guest_mode","area_id":"$area","label_id":"$label","device_id":"$device"}`,
	naming: `
		GET /api/states/$light
		GET /api/states/$LIGHT
		GET /api/states/$text
		DELETE /api/states/$light
		GET /api/history/period?filter_entity_id=$light
		GET /api/history/period/$start?filter_entity_id=input_text.message,$LIGHT,$text&minimal_response
		GET /api/logbook?entity=$light
		GET /api/logbook/$start?entity=input_text.message,$text
		GET /api/calendars/$calendar?start=$start&end=2100-01-01T00:00:00Z
		GET /api/camera_proxy/$camera
		GET /api/camera_proxy/$camera?width=10&height=10
		GET /api/camera_proxy_stream/$camera
		GET /api/image_proxy/$image
		GET /api/image_proxy_stream/$image
		GET /api/media_player_proxy/$player
		POST /api/services/light/turn_on {"entity_id":"$light"}
		POST /api/services/LIGHT/TOGGLE {"entity_id":"input_boolean.guest_mode, $LIGHT"}
		POST /api/services/light/turn_on?return_response {"entity_id":["$light"]}
		POST /api/services/homeassistant/turn_on {"entity_id":{"$light":1}}
		POST /api/services/homeassistant/update_entity {"entity_id":"$sensor"}
		POST /api/services/text/set_value {"entity_id":"$text","value":"changed"}
		POST /api/services/scene/apply {"entities":{"$light":"on"}}
		POST /api/services/script/$script
		POST /api/services/script/turn_on {"entity_id":"script.$script"}
		POST /api/services/script/flash {"lamp":"$light"}
		POST /api/services/notify/$notifier {"message":"Hello"}
		POST /api/services/notify/household {"message":"Hello","data":{"entity_id":"$camera"}}
		POST /api/services/calendar/get_events?return_response {"entity_id":"$calendar","duration":{"days":1}}
		POST /api/services/media_player/join {"entity_id":"media_player.walkman","group_members":["$player"]}
		POST /api/services/media_player/play_media {"entity_id":"media_player.walkman","media_content_id":"media-source://camera/$camera"}`,
	other: `
		POST /api/states/$light {"state":"on"}
		POST /api/states/sensor.scratch {"state":"1","attributes":[["entity_id",["$light"]]]}
		POST /api/events/state_changed {"entity_id":"$light","new_state":{"state":"on"}}
		POST /api/events/call_service {"domain":"light","service":"turn_on","service_data":{"entity_id":"$light"}}
		POST /api/template {"template":"{{ states('$text') }}"}
		POST /api/template {"template":"{{ 1 }}","variables":{"id":"$text"}}
		GET /api/history/period
		GET /api/history/period?filter_entity_id=,
		GET /api/logbook?entity=,
		GET /api/logbook?entity=$light&context_id=01JAAAAAAAAAAAAAAAAAAAAAAA
		GET /api/camera_proxy/$light
		GET /api/calendars/$calendar
		GET /api/error_log
		GET /api/config/scene/config/evening
		POST /api/intent/handle {"name":"HassTurnOn","data":{"name":"$light"}}
		POST /api/services/script/fail
		POST /api/services/scene/turn_on {"entity_id":"$light"}
		POST /api/services/scene/create {"scene_id":"copy","snapshot_entities":["$light"]}
		POST /api/services/light/turn_on {"area_id":"$area"}
		POST /api/services/light/turn_on {"label_id":["$label"]}
		POST /api/services/text/set_value {"device_id":"$device","value":"changed"}
		POST /api/services/text/set_value {"floor_id":"upstairs","value":"changed"}
		POST /api/services/light/turn_on {"entity_id":"all"}
		POST /api/services/light/turn_on {"entity_id":"light.mixed_group"}
		POST /api/services/light/turn_on {"target":{"entity_id":"$light"}}
		POST /api/services/homeassistant/turn_on {"entity_id":"group.nested_mixed"}
		POST /api/services/homeassistant/turn_on {"entity_id":"input_boolean.guest_mode","exclude":{"entity_id":"$light"}}`,
}
