//go:build !quick

package guards

import (
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"latchkey/test/harness/verify"
)

func TestAUniversalPlayerIsAGroup(t *testing.T) {
	s := newStage(t)
	s.add("media_player.first media_player.second media_player.third", object{})
	play := func(service, child string) {
		t.Helper()
		s.atCore("media_player."+service, object{"entity_id": "media_player." + child})
	}

	// No child is active, so it shows none. Its own command still reaches one.
	const on = "media_player.turn_on media_player.listed_remote"
	s.try("control media_player.*; deny media_player.third", on, "group")
	s.try("control media_player.listed_remote", on, "group")
	s.try("control media_player.plain_remote", "homeassistant.update_entity media_player.plain_remote", "group")
	s.try("control media_player.*", on, sent)
	verify.NoError(t, s.owner.WaitState(t.Context(), "media_player.third", "playing"))

	const off, withFirst = "media_player.turn_off media_player.plain_remote", "control media_player.plain_remote, media_player.first"
	play("turn_on", "first")
	verify.NoError(t, s.owner.WaitState(t.Context(), "media_player.plain_remote", "playing"))
	s.settle()
	s.try("control *; deny media_player.first", off, "group")
	s.try(withFirst, off, sent)
	verify.NoError(t, s.owner.WaitState(t.Context(), "media_player.first", "off"))
	s.try(withFirst, "homeassistant.update_entity media_player.plain_remote", sent)

	play("turn_on", "second")
	verify.NoError(t, s.owner.WaitState(t.Context(), "media_player.plain_remote", "playing"))
	s.settle()
	s.try(withFirst, off, "group")
	s.expect(s.key("set media_player.*").ask(`POST /api/states/media_player.plain_remote {"state":"on"}`), "403")
}

func TestAUniversalPlayerThatIsLoadedLater(t *testing.T) {
	s := newStage(t)
	const later = "media_player:\n  - {platform: universal, name: Late Remote, children: [media_player.absent]}\n"
	verify.NoError(t, os.WriteFile(filepath.Join(core.Dir, "packages", "later.yaml"), []byte(later), 0o600))
	s.atCore("universal.reload", object{})
	const update = "homeassistant.update_entity media_player.late_remote"
	s.try("control media_player.late_remote", update, "group")
	s.try("control media_player.*", update, sent)
}

// addHelper gives an integration's config flow one answer for each step.
func (s *stage) addHelper(domain string, answers ...object) {
	s.t.Helper()
	const flows = "/api/config/config_entries/flow"
	var flow struct {
		ID string `json:"flow_id"`
	}
	verify.NoError(s.t, s.owner.JSON(s.t.Context(), http.MethodPost, flows, object{"handler": domain}, &flow))
	for _, answer := range answers {
		verify.NoError(s.t, s.owner.JSON(s.t.Context(), http.MethodPost, flows+"/"+flow.ID, answer, new(any)))
	}
	s.settle()
}

func TestGroupsOfPlayersAndNotifiers(t *testing.T) {
	s := newStage(t)
	s.addHelper("group", object{"next_step_id": "notify"}, object{"name": "Everyone", "entities": []string{"notify.notifier"}})
	for group, member := range map[string]string{"media_player.both_players": "media_player.walkman", "notify.everyone": "notify.notifier"} {
		s.try("control *", "homeassistant.update_entity "+group, sent)
		s.try("control *; deny "+member, "homeassistant.update_entity "+group, "group")
	}
}

func TestALightDoesNotReachADeniedSwitch(t *testing.T) {
	s := newStage(t)
	s.addHelper("switch_as_x", object{"entity_id": "switch.ac", "target_domain": "light"})
	verify.NoError(t, s.owner.WaitState(t.Context(), "light.ac", "off"))
	// A light of the switch platform gets a unique id only if its switch was registered first, as it is at any later start.
	verify.NoError(t, core.Restart(t.Context()))

	s = newStage(t)
	for light, behind := range map[string]string{"light.ac": "switch.ac", "light.decorations": "switch.decorative_lights"} {
		s.try("control "+light, "light.turn_off "+light, sent)
		s.try("control *; deny "+behind, "light.turn_off "+light, "group")
	}
}

// The oldest Core does not list segments, so there a strip is a plain light.
func TestAStripNeedsNoGrantForItsSegments(t *testing.T) {
	s := newStage(t)
	s.add("light.segment_1", object{"device": "strip"})
	s.add("light.segment_2", object{"device": "strip", "enabled": false})
	s.add("light.strip", object{"device": "strip", "segments": []string{"light.segment_1", "light.segment_2"}})
	s.add("light.bare_strip", object{"device": "bare strip", "segments": []string{"not registered"}})
	s.add("light.zone", object{"device": "bridge", "segments": []string{"light.segment_1"}})

	s.try("control device:strip", "light.turn_on light.strip", sent)
	s.try("control light.strip", "light.turn_on light.strip", sent)
	s.try("control device:bare strip", "light.turn_on light.bare_strip", sent)
	s.try("control device:strip; deny light.segment_1", "light.turn_on light.strip", onCurrent("group"))
	s.try("control device:bridge", "light.turn_on light.zone", onCurrent("group"))
}
