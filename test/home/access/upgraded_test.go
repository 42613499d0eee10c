//go:build !quick

package access

import (
	"embed"
	"fmt"
	"strings"
	"testing"

	"latchkey/test/harness/haclient"
	"latchkey/test/harness/hacore"
	"latchkey/test/harness/verify"
)

// upgradedFiles are those of an old home in which two integrations shared the
// device "composite". The current Core splits it into a strip and a plug.
//
//go:embed upgraded/.storage/* upgraded/custom_components/*/*.py upgraded/custom_components/*/*.json
var upgradedFiles embed.FS

const upgradedYAML = `
lock:
  - {platform: group, name: Both, unique_id: both, entities: [lock.front_door, lock.kitchen_door]}
`

var powerDevices = []string{"strip", "left", "right", "plug"}

// upgradedHome is a Core whose strip is in the den with the label power, and whose right outlet is in the hall.
type upgradedHome struct {
	*stage
	// devices turns <strip> and the like into the ids that Core chose.
	devices *strings.Replacer
}

func startUpgradedHome(t *testing.T) upgradedHome {
	t.Helper()
	files, err := hacore.FilesUnder(upgradedFiles, "upgraded")
	verify.NoError(t, err)
	upgraded, err := hacore.Start(t.Context(), hacore.Options{Files: files, YAML: upgradedYAML})
	verify.NoError(t, err)
	t.Cleanup(func() { verify.NoError(t, upgraded.Close()) })

	s := newStage(t, upgraded.URL, upgraded.Token)
	var pairs []string
	for _, name := range powerDevices {
		var entry struct {
			Device string `json:"device_id"`
		}
		verify.NoError(t, haclient.Decode([]byte(s.owner.do(t, "config/entity_registry/get", `"entity_id":"switch.power_%s"`, name)), &entry))
		pairs = append(pairs, "<"+name+">", entry.Device)
	}
	h := upgradedHome{s, strings.NewReplacer(pairs...)}
	s.owner.do(t, "config/area_registry/create", `"name":"Den"`)
	s.owner.do(t, "config/area_registry/create", `"name":"Hall"`)
	s.owner.do(t, "config/label_registry/create", `"name":"Power"`)
	h.changeDevice(t, `"device_id":"<strip>","area_id":"den","labels":["power"]`)
	h.changeDevice(t, `"device_id":"<right>","area_id":"hall"`)
	return h
}

func (h upgradedHome) changeDevice(t *testing.T, fields string) {
	t.Helper()
	h.owner.do(t, "config/device_registry/update", "%s", h.devices.Replace(fields))
	h.settle(t)
}

// switchedOnBy returns what is on after a client has turned on a target, with all off before.
func (h upgradedHome) switchedOnBy(t *testing.T, c *client, target string) (on []string) {
	t.Helper()
	h.owner.mustCall(t, `switch.turn_off "entity_id":"all"`)
	c.call(t, "switch.turn_on  | "+h.devices.Replace(target))
	for _, name := range append([]string{"outlets"}, powerDevices...) {
		if h.owner.state(t, "switch.power_"+name).State == "on" {
			on = append(on, name)
		}
	}
	return on
}

// The oldest Core has no exclude, and never sees one.
func TestExcludeNarrowsOnEveryCore(t *testing.T) {
	const on = `light.turn_on  | "area_id":"kitchen",`
	onCore(t).try(t,
		trial{kitchen, on + `"exclude":{"entity_id":"light.ceiling_lights"}`, "sends light.kitchen_lights"},
		trial{kitchen, on + `"exclude":{"floor_id":"ground"}`, "empty_target"},
	)
}

func TestWhatOnlyTheCurrentCoreHas(t *testing.T) {
	if !core.Release.IsCurrent() {
		if reply := onCore(t).owner.command(t, "config/device_registry/list_composite_splits", ""); reply.Error == nil {
			t.Fatalf("Core %s splits devices, so this test applies to it", core.Release)
		}
		return
	}
	h := startUpgradedHome(t)
	const on, power, unlock = "switch.turn_on ", "control switch.power_*", "lock.unlock "
	for trap, trials := range map[string][]trial{
		"dropping exclude would widen a call": {
			{power + "; deny switch.power_outlets", on + `"entity_id":"all","exclude":{"area_id":"den"}`, "sends switch.power_plug switch.power_right"},
			{power, on + `"exclude":{"entity_id":"switch.power_left"} | "area_id":"den"`, "sends switch.power_strip"},
			{power, on + ` | "area_id":"den","exclude":{"label_id":"power"}`, "empty_target"},
		},
		"Core expands a group of locks before it excludes": {
			{"control lock.*", unlock + `"entity_id":"lock.both","exclude":{"entity_id":"lock.kitchen_door"}`, "sends lock.front_door"},
			{"control lock.front_door, lock.kitchen_door, lock.both", unlock + `"entity_id":"all","exclude":{"entity_id":"lock.both"}`, "empty_target"},
		},
		"a child device takes its parent's area and labels": {
			{"control area:den", on + `"entity_id":"all"`, "sends switch.power_left switch.power_strip"},
			{"control label:power", on + `"device_id":"<strip>"`, "sends switch.power_left switch.power_right switch.power_strip"},
			{"control device:<left>", on + `"device_id":"<strip>"`, "sends switch.power_left"},
			{"control area:den", on + `"entity_id":"switch.power_right"`, "not_granted"},
			{power + "; deny device:<strip>", on + `"entity_id":"switch.power_left"`, "denied"},
		},
		"a composite id still works as a target": {
			{"control device:<plug>, area:hall", on + `"device_id":"composite"`, "sends switch.power_plug switch.power_right"},
			{"control light.*", on + `"device_id":"composite"`, "empty_target"},
		},
		"groups list members in group_entities": {
			{power, on + `"entity_id":"switch.power_outlets"`, "sends switch.power_outlets"},
			{power + "; deny switch.power_left", on + `"entity_id":"switch.power_outlets"`, "group"},
			{"control lock.both, lock.front_door", unlock + `"entity_id":"lock.both"`, "group"},
		},
	} {
		for i, tr := range trials {
			trials[i].grant, trials[i].call = h.devices.Replace(tr.grant), h.devices.Replace(tr.call)
		}
		t.Run(trap, func(t *testing.T) { h.try(t, trials...) })
	}

	t.Run("a target switches what it does at Core", func(t *testing.T) {
		key := h.key(t, "control whole_home")
		places := []string{
			`"area_id":"den"`, `"area_id":"hall"`, `"label_id":"power"`, `"device_id":"<strip>"`, `"device_id":"<left>"`,
			`"device_id":"composite"`, `"entity_id":"switch.power_outlets"`, `"entity_id":"switch.power_right"`,
		}
		for _, target := range append([]string{`"entity_id":"all"`}, places...) {
			for _, excluded := range append([]string{""}, places...) {
				both := target
				if excluded != "" {
					both = fmt.Sprintf(`%s,"exclude":{%s}`, target, excluded)
				}
				verify.SameInAnyOrder(t, both, h.switchedOnBy(t, key, both), h.switchedOnBy(t, h.owner, both))
			}
		}
	})
	t.Run("group_entities names other entities", func(t *testing.T) {
		members := h.key(t, "read switch.power_outlets, switch.power_left").state(t, "switch.power_outlets").Attributes["group_entities"]
		verify.SameInAnyOrder(t, "group_entities", textsOf(members), []string{"switch.power_left"})
	})
	t.Run("a child follows its parent's move", func(t *testing.T) {
		l := h.listen(t, "read area:hall")
		h.changeDevice(t, `"device_id":"<strip>","area_id":"hall"`)
		l.expect(t, "add switch.power_left", "add switch.power_strip")
	})
}
