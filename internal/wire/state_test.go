package wire

import (
	"fmt"
	"strings"
	"testing"
)

const stateForm = `{"entity_id":"group.hall","state":%s,"attributes":%s,"last_changed":"2026-12-21T05:00:42+00:00",` +
	`"last_reported":"2026-12-21T05:00:44.000001+00:00","last_updated":"2026-12-21T05:00:43.210000+00:00",` +
	`"context":{"id":"one","parent_id":null,"user_id":%s}}`

func TestParseStateKeepsCoresTextButNotItsSecrets(t *testing.T) {
	for attributes, want := range map[string]string{
		`{"z":1.0,"a":18446744073709551616,"e":1e-7,"1":"<é>","1":2}`: "",
		`{"access_token":"abc","nested":[{"user_id":"abc"}]}`:         `{"access_token":"","nested":[{"user_id":null}]}`,
		`{"entity_picture":"/api/camera_proxy/camera.a?token=abc"}`:   `{"entity_picture":"/api/camera_proxy/camera.a?token="}`,
	} {
		if want == "" {
			want = attributes
		}
		raw := fmt.Appendf(nil, stateForm, `"on"`, attributes, `"someone"`)
		state, err := ParseState(raw)
		if err != nil {
			t.Fatal(err)
		}
		clear(raw)
		if whole := fmt.Sprintf(stateForm, `"on"`, want, "null"); string(state.JSON) != whole || string(state.Attributes) != want {
			t.Errorf("\n got %s\nwant %s", state.JSON, whole)
		}
	}
}

func TestParseStateRefusesWhatIsNoState(t *testing.T) {
	good := fmt.Sprintf(stateForm, `"on"`, "{}", "null")
	for _, raw := range []string{
		"", "null", "[]", "{}",
		fmt.Sprintf(stateForm, "1", "{}", "null"),
		fmt.Sprintf(stateForm, `"on"`, "[]", "null"),
		strings.Replace(good, "group.hall", `group.\"`, 1),
		strings.Replace(good, "last_updated", "other", 1),
	} {
		if _, err := ParseState(Raw(raw)); err == nil {
			t.Errorf("accepted %s", raw)
		}
	}
}

func TestConcealingAStateLeavesTheOriginal(t *testing.T) {
	raw := fmt.Sprintf(stateForm, `"light.hidden"`, `{"entity_id":["light.hidden","light.shown","group.hall"]}`, "null")
	state, err := ParseState(Raw(raw))
	if err != nil {
		t.Fatal(err)
	}
	concealed := state.Conceal(func(id string) bool { return id == "light.shown" })
	want := fmt.Sprintf(stateForm, `""`, `{"entity_id":["light.shown","group.hall"]}`, "null")
	if string(concealed.JSON) != want || concealed.Value != "" {
		t.Errorf("\n got %s\nwant %s", concealed.JSON, want)
	}
	if string(state.JSON) != raw {
		t.Errorf("the original became %s", state.JSON)
	}
	if state.Conceal(func(string) bool { return true }) != state {
		t.Error("a state with nothing to hide was copied")
	}
}
