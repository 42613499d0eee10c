//go:build !quick

package templates

import (
	"context"
	"fmt"
	"os"
	"testing"

	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/hacore"
)

type object = haclient.Object

const coreYAML = `
oracle:
group: {pair: {entities: [light.bed_light, switch.decorative_lights]}}
light: [{platform: group, name: Both, unique_id: both, entities: [light.bed_light, light.ceiling_lights]}]
script: {ran: {sequence: []}}
`

var (
	core   *hacore.Core
	socket *haclient.Socket
)

func TestMain(m *testing.M) {
	code, err := runWithCore(m)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		code = 1
	}
	os.Exit(code)
}

func runWithCore(m *testing.M) (int, error) {
	ctx := context.Background()
	files, err := hacore.FilesUnder(os.DirFS("."), "home")
	if err != nil {
		return 0, err
	}
	home, err := fixture.Start(ctx, hacore.Options{YAML: coreYAML, Files: files})
	if err != nil {
		return 0, err
	}
	core = home.Core
	defer core.Close()
	if socket, err = core.Client().Connect(ctx); err != nil {
		return 0, err
	}
	defer socket.Close()
	if err := furnish(ctx); err != nil {
		return 0, err
	}
	return m.Run(), nil
}

func furnish(ctx context.Context) error {
	var light struct {
		Device string `json:"device_id"`
	}
	if err := socket.Call(ctx, object{"type": "config/entity_registry/get", "entity_id": "light.bed_light"}, &light); err != nil {
		return err
	}
	for _, command := range []object{
		{"type": "config/floor_registry/update", "floor_id": fixture.GroundFloor, "aliases": []string{"Down stairs"}},
		{"type": "config/label_registry/create", "name": "Night", "description": "After dark"},
		{"type": "config/area_registry/update", "area_id": "kitchen", "floor_id": "ground", "labels": []string{"night"}},
		{"type": "config/device_registry/update", "device_id": light.Device, "area_id": "kitchen", "labels": []string{"night"}},
		{"type": "config/entity_registry/update", "entity_id": "script.ran", "area_id": "kitchen", "labels": []string{"night"}},
		{"type": "config/entity_registry/update", "entity_id": "light.both", "area_id": "kitchen", "hidden_by": "user"},
		{"type": "call_service", "domain": "script", "service": "ran"},
	} {
		if err := socket.Call(ctx, command, new(any)); err != nil {
			return fmt.Errorf("%v: %w", command, err)
		}
	}
	return nil
}
