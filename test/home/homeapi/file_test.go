//go:build !quick

package homeapi

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"latchkey/test/harness/fixture"
	"latchkey/test/harness/verify"
)

// overwrite gives a file of Core's that content until the test ends.
func overwrite(t *testing.T, name, content string) {
	t.Helper()
	path := filepath.Join(core.Dir, name)
	original, err := os.ReadFile(path)
	existed := err == nil
	verify.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	t.Cleanup(func() {
		if existed {
			verify.NoError(t, os.WriteFile(path, original, 0o600))
		} else {
			verify.NoError(t, os.Remove(path))
		}
	})
}

func (r reply) namesNoFolder() {
	r.t.Helper()
	if strings.Contains(string(r.Body), filepath.Base(core.Dir)) {
		r.t.Errorf("Core's folder is in %s", r)
	}
}

func TestABrokenFileIsAConflict(t *testing.T) {
	changes := map[string]map[string]any{
		"automations.yaml": {
			"POST /automations":                          object{"triggers": []any{}, "actions": []any{}},
			"PATCH /automations/follow_lamp":             object{"mode": "single"},
			"DELETE /automations/follow_lamp":            nil,
			"POST /automations/follow_lamp/clone":        nil,
			"POST /automations/import?skip_invalid=true": []object{noting("late", "")},
		},
		"scenes.yaml": {"POST /scenes": object{"name": "Late", "entities": object{fixture.BedLight: "on"}}},
	}
	s := newSite(t)
	for file, routes := range changes {
		for content, says := range map[string]string{
			"- id: a\n  alias: [b\n":     file + `\", line 2`,
			"- !include gone/a.yaml\n":   "Unable to read file a.yaml",
			"id: a\nalias: Not a list\n": "must be a list",
		} {
			t.Run(file+" "+says, func(t *testing.T) {
				s := s.in(t)
				overwrite(t, file, content)
				for route, body := range routes {
					s.do(route, body, http.StatusConflict).has(object{"error_code": "NOT_SUPPORTED"}).mentions("cannot edit "+file, says).namesNoFolder()
				}
				s.get("/automations/follow_lamp").has(object{"mode": "queued"})
				left, err := os.ReadFile(filepath.Join(core.Dir, file))
				verify.NoError(t, err)
				same(t, file, content, string(left))
			})
		}
	}
}

func TestNothingIsKeptThatCoreDoesNotLoad(t *testing.T) {
	s := newSite(t)
	s.add(noting("loaded", "old"))
	overwrite(t, "packages/broken.yaml", "not: [yaml")
	for route, body := range map[string]any{
		"POST /automations":                          noting("unloaded", ""),
		"PUT /automations/loaded":                    noting("loaded", "new"),
		"POST /automations/import?skip_invalid=true": []object{noting("unloaded", ""), noting("unloaded_too", "")},
	} {
		s.do(route, body, http.StatusConflict).has(object{"error_code": "NOT_LOADED"}).
			mentions("configuration.yaml", `\"broken.yaml\", line 1`).namesNoFolder()
	}
	same(t, "in automations.yaml", http.StatusNotFound, s.stored("unloaded").Status)
	s.stored("loaded").has(object{"": noting("loaded", "old")})
}

func TestABrokenBlueprintNamesNoFolder(t *testing.T) {
	s := newSite(t)
	overwrite(t, "blueprints/automation/broken.yaml", "not: [yaml")
	s.do("POST /automations", object{"use_blueprint": object{"path": "broken.yaml"}}, http.StatusUnprocessableEntity).
		mentions("broken.yaml").namesNoFolder()
}
