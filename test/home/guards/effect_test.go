//go:build !quick

package guards

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

const door = "lock.front_door"

func (s *stage) logReader(reads ...string) *haclient.Client {
	issued := s.Issue(s.t, token.Spec{Scopes: policy.DevicesRead | policy.AuditRead, Grant: policy.Grant{Read: reads}})
	return haclient.New(s.URL, issued.Wire)
}

func (s *stage) rows(reader *haclient.Client, query string) (rows []api.AuditRow) {
	verify.NoError(s.t, reader.JSON(s.t.Context(), http.MethodGet, "/api/v1/audit?action=call_service&"+query, nil, &rows))
	return rows
}

// run has a key that controls just one entity call a service on it, and returns the query for that key's rows.
func (s *stage) run(service, id string) string {
	issued := s.Issue(s.t, token.Spec{Grant: policy.Grant{Control: []string{id}}})
	body := object{"entity_id": id}
	if service == id {
		body = object{}
	}
	_, err := haclient.New(s.URL, issued.Wire).Do(s.t.Context(), http.MethodPost, "/api/services/"+strings.Replace(service, ".", "/", 1), body)
	verify.NoError(s.t, err)
	return "actor=" + issued.Token.KeyID
}

func TestARunIsFoundUnderWhatItActedOn(t *testing.T) {
	for _, c := range []struct{ service, id, outcome string }{
		{"script.let_in", "script.let_in", "allowed"},
		{"script.turn_on", "script.let_in", "allowed"},
		{"script.turn_on", "script.let_in_later", "allowed"},
		{"script.let_in_and_fail", "script.let_in_and_fail", "failed"},
		{"scene.turn_on", "scene.open_house", "allowed"},
		{"automation.trigger", "automation.let_in", "allowed"},
	} {
		t.Run(c.service+" "+c.id, func(t *testing.T) {
			s := newStage(t)
			s.atCore("input_boolean.turn_off", object{"entity_id": "input_boolean.go_on"})
			s.atCore("lock.lock", object{"entity_id": door})
			reader, byKey := s.logReader(policy.WholeHome), s.run(c.service, c.id)
			s.atCore("input_boolean.turn_on", object{"entity_id": "input_boolean.go_on"})

			verify.Eventually(t, func() error {
				return verify.Equal("rows under the door", len(s.rows(reader, byKey+"&entity_id="+door)), 1)
			})
			row := s.rows(reader, byKey)[0]
			verify.Same(t, "the row", []string{row.Subject, strings.Join(row.Entities, " "), string(row.Outcome)}, []string{c.service, c.id, c.outcome})
			verify.Same(t, "what another did meanwhile is in it", slices.Contains(row.Effects, "input_boolean.go_on"), false)
		})
	}
}

func TestANarrowReaderLearnsOnlyTheEffectsThatItReads(t *testing.T) {
	s := newStage(t)
	byKey, all := s.run("script.turn_on", "script.let_in"), s.logReader(policy.WholeHome)
	verify.Eventually(t, func() error {
		return verify.Equal("the effects", s.rows(all, byKey)[0].Effects, []string{"light.bed_light", door})
	})

	ofScript := s.logReader("script.let_in", "light.bed_light")
	row := s.rows(ofScript, byKey)[0]
	verify.Same(t, "without the door", append(row.Effects, row.Subject), []string{"light.bed_light", "script.turn_on"})
	verify.Same(t, "rows under the hidden door", len(s.rows(ofScript, "entity_id="+door)), 0)

	ofDoor := s.logReader(door)
	row = s.rows(ofDoor, byKey+"&entity_id="+door)[0]
	verify.Same(t, "with the door alone", slices.Concat(row.Entities, row.Effects, []string{row.Subject}), []string{door, ""})
}
