//go:build !quick

package parity

import (
	"fmt"
	"maps"
	"testing"

	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
)

func targets() []object {
	var all []object
	for key, ids := range map[string][]string{
		"entity_id": {
			fixture.BedLight, "light.missing", "group.missing", fixture.NestedMarkerGroup, fixture.GuardedGroup,
			fixture.LightGroup, fixture.LockGroup, fixture.PlainLockGroup, fixture.FrontDoor,
		},
		"device_id": {home.Devices[fixture.MovedLight], home.Devices[fixture.Thermometer], gadget("open"), "composite", "missing"},
		"area_id":   {fixture.Kitchen, fixture.LivingRoom, fixture.Garage, "missing"},
		"floor_id":  {fixture.GroundFloor, fixture.UpperFloor, "missing"},
		"label_id":  {fixture.EntityLabel, fixture.DeviceLabel, fixture.AreaLabel, fixture.ConfigLabel, "missing"},
	} {
		for _, id := range ids {
			all = append(all, object{key: id})
		}
		all = append(all, object{key: ids})
	}
	return append(all, object{}, object{"area_id": fixture.Bedroom, "label_id": fixture.DeviceLabel, "entity_id": fixture.Group})
}

func TestTargetsResolveAsAtCore(t *testing.T) {
	core := home.Client().MustConnect(t)
	place := func(area any, labels ...string) {
		resultOf(t, core, "config/device_registry/update", object{"device_id": gadget("open"), "area_id": area, "labels": append([]string{}, labels...)})
	}
	place(fixture.Garage, fixture.EntityLabel)
	defer place(nil)
	latchkey := newPair(t).latchkey.MustConnect(t)
	compare := func(target, options object) {
		t.Helper()
		fields := object{"target": target}
		maps.Copy(fields, options)
		for _, name := range byRelease([]string{"extract_from_target", "explain_target"}, []string{"extract_from_target"}) {
			same(t, fmt.Sprint(name, fields), inOrder(resultOf(t, core, name, fields)), resultOf(t, latchkey, name, fields))
		}
	}
	for _, target := range targets() {
		compare(target, nil)
		compare(target, object{"expand_group": true})
		if !home.Release.IsCurrent() {
			continue
		}
		compare(target, object{"expand_group": false, "primary_entities_only": false})
		for _, excluded := range targets() {
			both := object{"exclude": excluded}
			maps.Copy(both, target)
			compare(both, object{"expand_group": true})
		}
	}
}

func TestTargetsResolveWithinTheGrant(t *testing.T) {
	p := newPair(t)
	grant := policy.Grant{Control: []string{fixture.KitchenLight}, Read: []string{fixture.KitchenWindow, fixture.MarkerGroup}}
	narrow := haclient.New(p.gateway.URL, p.gateway.Token(t, grant)).MustConnect(t)
	target := object{"entity_id": []string{fixture.MarkerGroup, fixture.NestedGroup}, "floor_id": []string{fixture.GroundFloor, fixture.UpperFloor}}
	same(t, "what is extracted", inOrder(object{
		"referenced_entities": []any{fixture.KitchenWindow, fixture.KitchenLight},
		"referenced_devices":  []any{home.Devices[fixture.KitchenWindow], home.Devices[fixture.KitchenLight]},
		"referenced_areas":    []any{fixture.Kitchen}, "missing_floors": []any{fixture.UpperFloor},
		"missing_devices": []any{}, "missing_areas": []any{}, "missing_labels": []any{},
	}), resultOf(t, narrow, "extract_from_target", object{"target": target, "expand_group": true}))

	same(t, "the services", []any{"homeassistant.toggle", "homeassistant.turn_off", "homeassistant.turn_on", "light.toggle", "light.turn_off", "light.turn_on"},
		inOrder(resultOf(t, narrow, "get_services_for_target", object{"target": target})))
	same(t, "the services for a hidden light", []any{},
		resultOf(t, narrow, "get_services_for_target", object{"target": object{"entity_id": fixture.CeilingLight}}))
}
