//go:build !quick

package homeapi

import (
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"latchkey/internal/audit"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/verify"
)

const savedFile = `# Saved on Windows
- id: 1700000000001
  alias: Küche am Morgen
  trigger:
    - platform: time
      at: 07:30
    - platform: event
      event_type: morning
  action:
    - &note
      service: input_text.set_value
      entity_id: input_text.message
      data: {value: Grüß Gott}
- alias: Without an id
  initial_state: off
  triggers: []
  actions:
    - <<: *note
      data:
        value: >-
          {{ 1 +
             1 }}
`

func (s *site) fileInCore() string {
	s.t.Helper()
	content, err := os.ReadFile(filepath.Join(core.Dir, "automations.yaml"))
	verify.NoError(s.t, err)
	return string(content)
}

func TestImportAndExport(t *testing.T) {
	s := newSite(t)
	file, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(savedFile, "\n", "\r\n"))
	verify.NoError(t, err)
	imported := s.do("POST /automations/import", file, http.StatusOK).has(object{
		"created": 2, "replaced": 0, "automations/*/alias": []string{"Küche am Morgen", "Without an id"}, "automations/*/enabled": []bool{true, false},
	})
	const first = "1700000000001"
	second := imported.text("automations/1/id")
	s.deleteLater(first, second)
	s.stored(first).has(object{"triggers/0/at": "07:30"})
	s.stored(second).has(object{"initial_state": false, "actions/0/action": "input_text.set_value", "actions/0/data/value": "{{ 1 +\n   1 }}"})
	s.fire("morning")
	s.awaitState(fixture.InputText, object{"state": "Grüß Gott"})
	s.do("POST /automations/import", file, http.StatusUnprocessableEntity).has(object{"details/*/field": []string{"[0].id"}}).mentions("replace=true")

	// An export brings back what was there, disabled where it was.
	s.do("PATCH /automations/"+first, object{"enabled": false}, http.StatusOK)
	var all, mine []json.RawMessage
	verify.NoError(t, s.get("/automations/export").Decode(&all))
	for _, config := range all {
		if strings.Contains(string(config), "input_text") {
			mine = append(mine, config)
		}
	}
	same(t, "how many are exported", []int{5, 2}, []int{len(all), len(mine)})
	before := s.stored(first).at("")
	s.do("DELETE /automations/"+first, nil, http.StatusNoContent)
	s.do("POST /automations/import?replace=true", mine, http.StatusOK).has(object{"created": 1, "replaced": 1, "automations/*/enabled": []bool{false, false}})
	s.stored(first).has(object{"": before})
}

// Core itself reads the files here, so it decides what YAML means.
func TestYAMLMeansWhatItMeansToCore(t *testing.T) {
	s := newSite(t)
	const file = `- id: scalars
  alias: Scalars
  triggers: []
  actions: []
  variables:
    words: [on, Off, YES, no, y, n, oN, ~, Null, "on", 'off', !!str yes, "", "null", "<<", "="]
    times: [07:30, 17:30, "17:30", 1:02:03, 0:30, 24:60, -1:30, 1:30.5, "2027-03-14"]
    numbers: [010, 089, 0o17, 0x1F, 0b101, 1_000, +5, -0, 1.0, 1., .5, -.5, 1e3, 1.5e3, 1.5e+3, 1.0e+20, "1.0", "010", 1.2.3]
    base: &base {a: 1, b: 2}
    merged: {b: 3, <<: [*base, {a: 9, c: 4}]}
    texts: ["two\nlines\n", " padded ", "\ttab", "a: b", "# no comment", "{{ x }}", "😀"]
`
	original := s.fileInCore()
	asCoreReads := func(content string) any {
		path := filepath.Join(core.Dir, "automations.yaml")
		kept := s.fileInCore()
		verify.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		defer func() { verify.NoError(t, os.WriteFile(path, []byte(kept), 0o600)) }()
		return s.stored("scalars").at("")
	}
	want := asCoreReads(original + file)
	s.do("POST /automations/import", file, http.StatusOK)
	s.deleteLater("scalars")
	same(t, "what was imported", want, s.stored("scalars").at(""))

	exported := s.get("/automations/export?format=yaml")
	same(t, "the type", "application/yaml", exported.Header.Get("Content-Type"))
	same(t, "what was exported", want, asCoreReads(string(exported.Body)))
}

func TestImportNamesEachFaultAndSavesNothing(t *testing.T) {
	s := newSite(t)
	before := s.fileInCore()
	s.do("POST /automations/import", `
- {id: fine, triggers: [], actions: []}
- alias: Late
  triggers: {trigger: time, at: 17:30}
  actions: [{action: notify.household, data: {message: !secret greeting}}]
- alias: Late again
  triggers: {trigger: time, at: 17:30}
  actions: [{delay: soon}]
  mode: often
- {id: fine, triggers: [], actions: !include actions.yaml}
- {id: fine, triggers: [], actions: []}
- {id: packaged, triggers: [], actions: []}
- {triggers: [], actions: [], variables: {limit: .inf}}
- just text
`, http.StatusUnprocessableEntity).
		has(object{"details/*/field": []string{"[1]", "[3]", "[6]", "[7]", "[2].mode", "[2].triggers", "[2].actions", "[4].id", "[5].id"}}).
		mentions("line 5: !secret", "line 10: !include", "line 13: .inf", `\"Late again\" at line 6`)
	for body, says := range map[string]string{
		"":                             "no automations",
		"- alias: A\n\ttriggers: []\n": "tab",
		"- alias: K\xfcche\n":          "UTF-8",
		`[{"alias": "A"`:               "JSON",
	} {
		s.do("POST /automations/import", body, http.StatusUnprocessableEntity).mentions(says)
	}
	s.do("POST /automations/import?overwrite=true", "[]", http.StatusUnprocessableEntity).has(object{"details/0/field": "overwrite"})
	same(t, "automations.yaml", before, s.fileInCore())
}

func TestImportRollsBackWhenCoreRefusesPartWay(t *testing.T) {
	s := newSite(t)
	s.add(noting("kept", "old"))
	before := s.fileInCore()
	replacement, refused := noting("kept", "new"), noting("refused", "")
	replacement["enabled"], refused["trace"] = false, object{"stored_traces": "many"}
	s.do("POST /automations/import?replace=true", []object{noting("added", ""), replacement, refused}, http.StatusUnprocessableEntity).
		has(object{"details/*/field": []string{"[2]"}}).mentions("stored_traces")

	same(t, "automations.yaml", before, s.fileInCore())
	same(t, "undone", 2, len(s.audited(audit.Filter{Action: "automation.undo"})))
	same(t, "the added one in Core", http.StatusNotFound, s.inCore("states/automation.added").Status)
	s.fire("kept")
	s.awaitState(fixture.InputText, object{"state": "old"})
}

func TestAFileThatWasEditedByHand(t *testing.T) {
	s := newSite(t)
	original := s.fileInCore()
	edit := func(content string) {
		verify.NoError(t, os.WriteFile(filepath.Join(core.Dir, "automations.yaml"), []byte(original+content), 0o600))
		s.call("automation.reload", nil)
	}
	edit("- {id: broken, alias: Broken, triggers: [{trigger: state}], actions: []}\n")
	s.deleteLater("broken")
	eventually(t, func() reply { return s.try("GET /automations/broken", nil) }, object{"available": false, "triggers/0/trigger": "state"})
	s.do("PATCH /automations/broken", object{"enabled": true}, http.StatusConflict)
	s.do("POST /automations/broken/test", nil, http.StatusConflict)
	s.do("PATCH /automations/broken", object{"triggers": []any{}}, http.StatusOK).has(object{"available": true})

	// Core loads such a file, but cannot edit it.
	verify.NoError(t, os.WriteFile(filepath.Join(core.Dir, "secrets.yaml"), []byte("name: Secretive"), 0o600))
	mended := "- {id: broken, triggers: [], actions: []}\n"
	defer edit(mended)
	edit(mended + "- {alias: !secret name, triggers: [], actions: []}\n")
	s.get("/automations/follow_lamp").has(object{"mode": "queued"})
	s.do("PATCH /automations/follow_lamp", object{"mode": "single"}, http.StatusConflict).mentions("!secret")
	s.do("POST /automations", object{"triggers": []any{}, "actions": []any{}}, http.StatusConflict).mentions("!secret")
}
