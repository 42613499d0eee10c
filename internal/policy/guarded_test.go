package policy_test

import (
	"strings"
	"testing"

	"latchkey/internal/policy"
)

// tiedHouse has entities that work, or pass commands to, others.
func tiedHouse() *policy.House {
	ids := strings.Fields
	lock := &policy.Entity{ID: "lock.door", Device: "door", Area: "hall", Labels: ids("security")}
	renamed := &policy.Entity{ID: "lock.renamed", Unplaced: true}
	h := &policy.House{Entities: map[string]*policy.Entity{}}
	for _, e := range []*policy.Entity{
		lock, renamed,
		{ID: "button.unlatch", Device: "door", Area: "kitchen", Guards: []*policy.Entity{lock}},
		{ID: "button.in_doubt", Guards: []*policy.Entity{renamed}},
		{ID: "group.buttons", Group: true, Members: ids("button.unlatch")},
		{ID: "switch.plug", Wrapper: "light.plug"},
		{ID: "light.plug", Wraps: ids("switch.plug")},
		{ID: "group.plugs", Group: true, Members: ids("light.plug")},
		{ID: "light.strip", Device: "strip", Group: true, Members: ids("light.left light.right")},
		{ID: "light.left", Device: "strip"},
		{ID: "light.right", Device: "part", ParentDevice: "strip"},
		{ID: "light.room", Device: "room", Group: true, Members: ids("light.left")},
		{ID: "media_player.idle", Group: true},
		{ID: "media_player.tv"},
	} {
		e.Live, h.Entities[e.ID] = true, e
	}
	return h
}

func TestEntitiesThatWorkOthers(t *testing.T) {
	h := tiedHouse()
	for _, tc := range []struct{ grant, id, want string }{
		{"control button.unlatch", "button.unlatch", allowed},
		{"control whole_home; deny camera.*", "button.unlatch", allowed},
		{"control *, button.*, button.unl*, lock.*, area:kitchen, device:door", "button.unlatch", "guarded"},
		{"control button.unlatch; deny lock.door", "button.unlatch", "denied"},
		{"control button.unlatch; deny area:hall", "button.unlatch", "denied"},
		{"control whole_home; deny label:security & lock.*", "button.unlatch", "denied"},
		{"control lock.door; deny button.*", "lock.door", allowed},
		{"control button.in_doubt", "button.in_doubt", allowed},
		{"control button.in_doubt; deny lock.next_id", "button.in_doubt", "denied"},
		{"control *", "group.buttons", "group"},
		{"control *, button.unlatch", "group.buttons", allowed},

		{"control light.plug", "light.plug", allowed},
		{"control light.plug; deny switch.plug", "light.plug", "group"},
		{"control *; deny switch.plug", "group.plugs", "group"},
		{"control * < control *; deny switch.*", "light.plug", "group"},

		{"control light.strip", "light.strip", allowed},
		{"control device:strip", "light.strip", allowed},
		{"control device:strip; deny light.right", "light.strip", "group"},
		{"control device:room", "light.room", "group"},

		{"control media_player.*", "media_player.idle", allowed},
		{"control media_player.idle", "media_player.idle", "group"},
		{"control media_player.*; deny media_player.tv", "media_player.idle", "group"},
	} {
		if got := codeOf(accessOf(tc.grant).CheckControl(h, tc.id)); got != tc.want {
			t.Errorf("%s under %q is %s, want %s", tc.id, tc.grant, got, tc.want)
		}
	}
}

func TestARefusalForAGuardedDeviceSaysWhy(t *testing.T) {
	h, access := tiedHouse(), accessOf("control button.*; set button.*")
	r := access.CheckControl(h, "button.unlatch")
	if !strings.Contains(r.Message, "same device") || strings.Contains(r.Message, "lock.door") || r.Missing.Value != "button.unlatch" {
		t.Errorf("the refusal is %+v", r)
	}
	if got := codeOf(access.CheckSet(h, "button.unlatch", nil)); got != "guarded" {
		t.Errorf("writing its state is %s", got)
	}
}
