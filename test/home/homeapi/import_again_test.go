//go:build !quick

package homeapi

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"latchkey/internal/audit"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// writesNothing fails the test if Core saves automations.yaml during run. Each save is a new file.
func writesNothing(t *testing.T, run func()) {
	t.Helper()
	path := filepath.Join(core.Dir, "automations.yaml")
	before, err := os.Stat(path)
	verify.NoError(t, err)
	run()
	after, err := os.Stat(path)
	verify.NoError(t, err)
	if !os.SameFile(before, after) || !before.ModTime().Equal(after.ModTime()) {
		t.Error("automations.yaml was written")
	}
}

func (s *site) deleteImportedLater(imported reply) {
	for _, id := range imported.at("automations/*/id").([]any) {
		s.deleteLater(id.(string))
	}
}

func TestAnExportImportsAgain(t *testing.T) {
	s := newSite(t)
	t.Cleanup(func() { s.ask(object{"type": "call_service", "domain": "automation", "service": "reload"}) })
	overwrite(t, "automations.yaml", s.fileInCore()+`
- {alias: By hand, trigger: [], action: [{service: counter.increment, entity_id: counter.a}]}
- {id: a/b, triggers: [], actions: []}
- {id: stale, triggers: [{trigger: gone}], actions: []}
- {id: planned, use_blueprint: {path: count.yaml, input: {event: counted}}}
`)
	s.call("automation.reload", nil)
	eventually(t, func() reply { return s.try("GET /automations/planned", nil) }, object{"available": true})
	before := s.get("/automations").at("")
	writesNothing(t, func() {
		for _, format := range []string{"yaml", "json", "yaml"} {
			s.do("POST /automations/import?replace=true", s.get("/automations/export?format="+format).Body, http.StatusOK).
				has(object{"created": 0, "replaced": 7, "unchanged": 7, "skipped": []any{}})
		}
		s.do("PUT /automations/follow_lamp", s.get("/automations/follow_lamp").Body, http.StatusOK)

		// The file says what is disabled, in a package too.
		s.do("PATCH /automations/packaged", object{"enabled": false}, http.StatusOK)
		export := s.get("/automations/export").Body
		s.do("PATCH /automations/packaged", object{"enabled": true}, http.StatusOK)
		s.do("POST /automations/import?replace=true", export, http.StatusOK)
		s.get("/automations/packaged").has(object{"enabled": false})
		s.do("PATCH /automations/packaged", object{"enabled": true}, http.StatusOK)

		edited := strings.ReplaceAll(string(export), `"never"`, `"sometimes"`)
		s.do("POST /automations/import?replace=true", edited, http.StatusUnprocessableEntity).mentions("outside automations.yaml", "has no id")
	})
	same(t, "the automations", before, s.get("/automations").at(""))
}

func TestAFileWithoutIDsIsNotDoubled(t *testing.T) {
	s := newSite(t)
	const one = `
- alias: Old style
  trigger: {platform: event, event_type: old}
  action:
    - choose:
        - conditions: "{{ true }}"
          sequence: [{service: counter.increment, data: {service: a, step: 1.50}}]
`
	const twin = "- {triggers: [], actions: []}\n"
	first := s.do("POST /automations/import", one+twin+twin, http.StatusOK).has(object{"created": 3})
	s.deleteImportedLater(first)
	writesNothing(t, func() {
		s.do("POST /automations/import", one+twin+twin, http.StatusOK).has(object{"created": 0, "unchanged": 3, "automations/*/id": first.at("automations/*/id")})
		s.do("POST /automations/import?replace=true", strings.Replace(one, "1.50", "2", 1), http.StatusUnprocessableEntity).
			has(object{"details/*/field": []string{"[0].id"}}).mentions(first.text("automations/0/id"))
	})
}

func TestImportCanSkipTheInvalid(t *testing.T) {
	s := newSite(t)
	const file = `- {id: first, triggers: [], actions: []}
- {id: stale, alias: Stale, triggers: [{trigger: device, domain: light, device_id: gone, type: turned_on}], actions: []}
- {alias: !secret name, triggers: [], actions: []}
- {id: refused, triggers: [], actions: [], trace: {stored_traces: many}}
- {id: quiet, triggers: [], actions: [], enabled: false}
- {id: first, triggers: [], actions: []}
- {id: follow_lamp, triggers: [], actions: []}
- {id: unplanned, use_blueprint: {path: none.yaml}}
- {id: last, triggers: [], actions: []}
`
	writesNothing(t, func() { s.do("POST /automations/import?skip_invalid=false", file, http.StatusUnprocessableEntity) })
	imported := s.do("POST /automations/import?skip_invalid=true", file, http.StatusOK)
	s.deleteImportedLater(imported)
	imported.has(object{
		"created": 3, "automations/*/id": []string{"first", "quiet", "last"}, "automations/*/enabled": []bool{true, false, true},
		"skipped/*/index": []int{1, 2, 3, 5, 6, 7}, "skipped/*/line": []int{2, 3, 4, 6, 7, 8}, "skipped/0/alias": "Stale",
		"skipped/*/id":              []any{"stale", nil, "refused", "first", "follow_lamp", "unplanned"},
		"skipped/*/details/0/field": []string{"[1].triggers", "[2]", "[3]", "[5].id", "[6].id", "[7]"},
	}).mentions("!secret", "stored_traces", "replace=true", "none.yaml")
	same(t, "in automations.yaml", []int{200, 404, 404}, []int{s.stored("last").Status, s.stored("stale").Status, s.stored("refused").Status})
	s.do("POST /automations/import?skip_invalid=yes", file, http.StatusUnprocessableEntity).has(object{"details/0/field": "skip_invalid"})
	s.do("POST /automations/import?skip_invalid=true", "- a\n\tb", http.StatusUnprocessableEntity)
}

func (s *site) watchReloads() (*haclient.Socket, *haclient.Subscription) {
	s.t.Helper()
	socket, err := s.direct.Connect(s.t.Context())
	verify.NoError(s.t, err)
	s.t.Cleanup(socket.Close)
	reloads, err := socket.Subscribe(s.t.Context(), object{"type": "subscribe_events", "event_type": "automation_reloaded"})
	verify.NoError(s.t, err)
	return socket, reloads
}

func numbered(count int, text string) (all []object) {
	for i := range count {
		all = append(all, noting(fmt.Sprintf("numbered_%d", i), text))
	}
	return all
}

func TestImportAddsNoReloadToEachOfCores(t *testing.T) {
	s := newSite(t)
	const count = 8
	socket, reloads := s.watchReloads()
	for _, text := range []string{"created", "replaced"} {
		s.deleteImportedLater(s.do("POST /automations/import?replace=true", numbered(count, text), http.StatusOK).has(object{"unchanged": 0}))
		for i := range count {
			s.get(fmt.Sprintf("/automations/numbered_%d", i)).has(object{"actions/0/data/value": text})
		}
		verify.NoError(t, socket.Ping(t.Context()))
		if got := len(reloads.Drain()); got > count+2 {
			t.Errorf("%d automations took %d reloads", count, got)
		}
	}
}

func TestImportStopsWhenItsClientLeaves(t *testing.T) {
	s := newSite(t)
	const count = 500
	_, reloads := s.watchReloads()
	ctx, leave := context.WithCancel(t.Context())
	defer leave()
	left := make(chan struct{})
	go func() {
		defer close(left)
		_, _ = s.http.Do(ctx, http.MethodPost, "/api/v1/automations/import", numbered(count, "")) // It is cut off.
	}()
	_, err := reloads.Next(t.Context())
	verify.NoError(t, err)
	leave()
	<-left

	// Changes take turns, so this one is answered once the import has ended.
	s.do("POST /automations/import", "[]", http.StatusOK)
	saved := strings.Count(s.fileInCore(), "id: numbered_")
	if saved == 0 || saved > count/2 {
		t.Fatalf("%d of %d were saved", saved, count)
	}
	same(t, "the audited writes", saved, len(s.audited(audit.Filter{Action: "automation.create"})))
	s.deleteImportedLater(s.do("POST /automations/import?replace=true", numbered(saved+1, ""), http.StatusOK).has(object{"created": 1, "unchanged": saved}))
}
