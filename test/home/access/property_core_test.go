//go:build !quick

package access

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// modelOfCore asks Core itself, and not the gateway, what the home holds.
func modelOfCore(t *testing.T, owner *client) model {
	t.Helper()
	type row struct {
		ID       string
		EntityID string `json:"entity_id"`
		AreaID   string `json:"area_id"`
		FloorID  string `json:"floor_id"`
		DeviceID string `json:"device_id"`
		Labels   []string
		Options  struct {
			Wraps struct {
				EntityID string `json:"entity_id"`
			} `json:"switch_as_x"`
		}
		Attributes object
	}
	list := func(command string) (rows []row) {
		verify.NoError(t, haclient.Decode([]byte(owner.do(t, command, "")), &rows))
		return rows
	}
	m := model{Things: map[string]thing{}, Areas: map[string]place{}, Devices: map[string]place{}}
	for _, r := range list("config/area_registry/list") {
		m.Areas[r.AreaID] = place{r.FloorID, r.Labels}
	}
	for _, r := range list("config/device_registry/list") {
		m.Devices[r.ID] = place{r.AreaID, r.Labels}
	}
	entries := map[string]row{}
	for _, r := range list("config/entity_registry/list") {
		entries[r.EntityID] = r
	}
	for _, state := range list("get_states") {
		entry, members := entries[state.EntityID], textsOf(state.Attributes["entity_id"])
		m.Things[state.EntityID] = thing{
			Area: entry.AreaID, Device: entry.DeviceID, Labels: entry.Labels, Wraps: entry.Options.Wraps.EntityID,
			Garage: state.Attributes["device_class"] == "garage", Group: members != nil, Members: members,
		}
	}
	return m
}

// TestPropertyAgainstCore also judges the calls that Core makes in turn, as a group does.
func TestPropertyAgainstCore(t *testing.T) {
	s := onCore(t)
	home := modelOfCore(t, s.owner)
	callable := model{Things: maps.Clone(home.Things), Areas: home.Areas, Devices: home.Devices}
	maps.DeleteFunc(callable.Things, func(id string, _ thing) bool {
		return !slices.Contains([]string{"light", "switch", "cover", "lock", "group"}, domainOf(id))
	})
	services := strings.Fields("light.toggle homeassistant.turn_off switch.turn_off cover.stop_cover cover.close_cover scene.apply")
	rounds := rapid.Custom(func(t *rapid.T) []round {
		return randomRounds(t, callable.ids(), callable.places(), services, 20, 15)
	}).Example(seed(t))

	var count tally
	for _, r := range rounds {
		key := s.keyOf(t, r)
		for _, c := range r.Calls {
			key.send(t, c)
			sent := s.sent(t)
			for _, call := range sent {
				ids, err := named(call.Data.ServiceData)
				verify.NoError(t, err)
				if controlsAll(r.Grants) {
					ids = home.existing(ids) // Its data goes to Core as it is.
				}
				for _, id := range ids {
					if !home.controls(r.Grants, id) && !home.controls(r.Grants, home.wrapperOf(id)) {
						t.Errorf("under %+v, %+v made Core call %s on %s", r.Grants, c, call.name(), id)
					}
				}
			}
			count.add(len(sent) > 0)
		}
	}
	count.check(t)
}
