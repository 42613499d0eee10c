//go:build !quick

package protocol

import (
	"context"
	"fmt"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"latchkey/internal/demo"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/hacore"
)

type object = haclient.Object

// coreYAML gives Core the helpers and routines of the simulated house that the tests use.
const coreYAML = `
webhook:
input_boolean: {guest_mode: {name: Guest mode}}
input_number: {night_brightness: {name: Night brightness, min: 0, max: 100, step: 5, initial: 20}}
input_select: {house_mode: {name: House mode, options: [Home, Away, Night, Holiday]}}
input_text: {welcome_message: {name: Welcome message, initial: Make yourself at home}}
input_button: {dinner_bell: {name: Dinner bell}}
group: {pair: {entities: [light.bed_light, switch.decorative_lights]}}
light: [{platform: group, name: Both, unique_id: both, entities: [light.bed_light, light.ceiling_lights]}]
script:
  morning_coffee:
    alias: Morning coffee
    sequence:
      - {action: switch.turn_on, data: {entity_id: [switch.coffee_maker]}}
      - {action: light.turn_on, data: {entity_id: [light.kitchen_counter]}}
automation:
  - id: hall_light_on_motion
    alias: Hall light on motion
    triggers: [{trigger: state, entity_id: binary_sensor.hall_motion, to: "on"}]
    actions: [{action: light.turn_on, data: {entity_id: [light.hall]}}]
`

// server is one of the two. Its names stand for entities that each has under another id.
type server struct {
	name, url, token string
	names            []string
}

var realCore, simulated server

// release is that of Core, which the simulated home plays.
var release hacore.Release

// byRelease picks what is right for the Core under test.
func byRelease[T any](oldest, current T) T {
	if release.IsCurrent() {
		return current
	}
	return oldest
}

func TestMain(m *testing.M) {
	code, err := runWithServers(m)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		code = 1
	}
	os.Exit(code)
}

func runWithServers(m *testing.M) (int, error) {
	ctx := context.Background()
	core, err := hacore.Start(ctx, hacore.Options{YAML: coreYAML})
	if err != nil {
		return 0, err
	}
	defer core.Close()
	socket, err := core.Client().Connect(ctx)
	if err != nil {
		return 0, err
	}
	defer socket.Close()
	release = core.Release
	home := demo.New(demo.Options{Version: string(release)})
	if err := align(ctx, core.Client(), socket, home); err != nil {
		return 0, err
	}
	listener := httptest.NewServer(home)
	defer listener.Close()

	realCore = server{"Core", core.URL, core.Token, []string{
		"$camera", "camera.demo_camera", "$calendar", "calendar.calendar_1", "$player", "media_player.walkman", "$weather", "weather.demo_weather_south",
	}}
	simulated = server{"the simulated home", listener.URL, home.Token(), []string{
		"$camera", "camera.garden", "$calendar", "calendar.family", "$player", "media_player.kitchen_speaker", "$weather", "weather.home",
	}}
	return m.Run(), nil
}

// align gives both servers the same entities, by renaming some of Core's and copying others.
func align(ctx context.Context, client *haclient.Client, socket *haclient.Socket, home *demo.Home) error {
	for from, to := range map[string]string{
		"switch.ac": "switch.coffee_maker", "light.office_rgbw_lights": "light.hall", "light.living_room_rgbww_lights": "light.kitchen_counter",
	} {
		if err := socket.Call(ctx, object{"type": "config/entity_registry/update", "entity_id": from, "new_entity_id": to}, nil); err != nil {
			return err
		}
	}
	var flow struct {
		ID string `json:"flow_id"`
	}
	if err := client.JSON(ctx, "POST", "/api/config/config_entries/flow", object{"handler": "shopping_list"}, &flow); err != nil {
		return err
	}
	if err := client.JSON(ctx, "POST", "/api/config/config_entries/flow/"+flow.ID, object{}, nil); err != nil {
		return err
	}
	if err := client.WaitState(ctx, "todo.shopping_list", "0"); err != nil {
		return err
	}
	var devices []struct{ ID, Name string }
	if err := socket.Call(ctx, object{"type": "config/device_registry/list"}, &devices); err != nil {
		return err
	}
	deviceNames := map[string]string{}
	for _, device := range devices {
		deviceNames[device.ID] = device.Name
	}
	for id := range strings.FieldsSeq(`light.bed_light light.ceiling_lights light.kitchen_lights light.both group.pair
		switch.decorative_lights cover.hall_window cover.kitchen_window lock.openable_lock lock.kitchen_door climate.hvac
		fan.living_room_fan number.volume select.speed sensor.outside_temperature todo.shopping_list siren.siren
		binary_sensor.basement_floor_wet`) {
		state, err := client.State(ctx, id)
		if err != nil {
			return err
		}
		var rows map[string]*struct {
			Platform string
			DeviceID string `json:"device_id"`
		}
		if err := socket.Call(ctx, object{"type": "config/entity_registry/get_entries", "entity_ids": []string{id}}, &rows); err != nil {
			return err
		}
		entity := demo.Entity{ID: id, State: state.State, Attributes: state.Attributes}
		if row := rows[id]; row != nil {
			if entity.Entry = (&demo.Entry{Platform: row.Platform, DeviceID: row.DeviceID}); row.DeviceID != "" {
				home.PutDevice(demo.Device{ID: row.DeviceID, Name: deviceNames[row.DeviceID]})
			}
		}
		home.PutEntity(entity)
	}
	return nil
}
