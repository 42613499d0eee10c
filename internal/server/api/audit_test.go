package api_test

import (
	"encoding/csv"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"latchkey/internal/audit"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
)

func (f *fixture) export(wire, query string) (rows [][]string) {
	f.t.Helper()
	r := f.send(wire, "GET", "/api/v1/audit?format=csv&"+query, "")
	rows, err := csv.NewReader(strings.NewReader(r.body)).ReadAll()
	if err != nil || r.status != http.StatusOK || r.header.Get("Content-Type") != "text/csv; charset=utf-8" {
		f.t.Fatalf("%+v, %v", r, err)
	}
	return rows[1:]
}

func TestAuditFilters(t *testing.T) {
	f := start(t)
	guest := f.Issue(t, token.Spec{Grant: policy.Grant{Control: []string{"light.kitchen_ceiling"}}})
	f.expect(guest.Wire, "POST", "/api/services/light/turn_off", `{"entity_id": "light.kitchen_ceiling"}`, "200")
	f.expect(guest.Wire, "GET", tokens, "", "403 MISSING_SCOPE")
	list := func(query string) []api.AuditRow {
		t.Helper()
		return decode[[]api.AuditRow](t, f.send(f.owner.Wire, "GET", "/api/v1/audit?"+query, ""), http.StatusOK)
	}
	call := list("action=call_service")[0]
	if call.ActorID != guest.Token.KeyID || call.Address != "127.0.0.1" || call.Subject != "light.turn_off" || call.ContextID == "" {
		t.Fatalf("the call is on record as %+v", call)
	}
	at := call.Time.Format("2006-01-02T15:04:05.000000Z")
	for query, want := range map[string]string{
		"":                                "request call_service token.create token.create ",
		"limit=2&offset=1":                "call_service token.create ",
		"actor=" + guest.Token.KeyID:      "request call_service ",
		"source=cli":                      "token.create token.create ",
		"address=::ffff:127.0.0.1":        "request call_service ",
		"door=api":                        "request ",
		"outcome=refused":                 "request ",
		"entity_id=LIGHT.kitchen_ceiling": "call_service ",
		"context_id=" + call.ContextID:    "call_service ",
		"since=" + at:                     "request call_service ",
		"until=" + at:                     "token.create token.create ",
		"source=cli&outcome=refused":      "",
	} {
		rows, got := list(query), ""
		for _, row := range rows {
			got += row.Action + " "
		}
		if exported := f.export(f.owner.Wire, query); got != want || rows == nil || len(exported) != len(rows) {
			t.Errorf("%q: %q and %d exported, want %q", query, got, len(exported), want)
		}
	}
}

func TestExportHasEveryRow(t *testing.T) {
	f := start(t)
	for i := range 450 {
		if _, err := f.Audit.Begin(t.Context(), audit.Entry{Action: "fire_event", Subject: fmt.Sprint("=", i)}); err != nil {
			t.Fatal(err)
		}
	}
	r := f.send(f.owner.Wire, "GET", "/api/audit?action=fire_event", "")
	if page := decode[[]api.AuditRow](t, r, http.StatusOK); len(page) != 100 || r.header.Get("X-Total-Count") != "450" {
		t.Errorf("a page has %d rows of %s", len(page), r.header.Get("X-Total-Count"))
	}
	if rows := f.export(f.owner.Wire, "action=fire_event"); len(rows) != 450 || rows[449][10] != "'=0" {
		t.Errorf("%d rows, the last %q", len(rows), rows[len(rows)-1])
	}
}

func TestAuditHidesWhatTheReaderCannotSee(t *testing.T) {
	f := start(t)
	auditor := f.Issue(t, token.Spec{Grant: policy.Grant{Read: []string{"light.*"}}, Scopes: policy.AuditRead})
	f.expect(f.owner.Wire, "POST", "/api/services/lock/unlock", `{"entity_id": "lock.back_door"}`, "200")
	f.expect(f.owner.Wire, "POST", "/api/services/light/turn_on", `{"entity_id": "light.kitchen_counter"}`, "200")
	for _, format := range []string{"json", "csv"} {
		get := func(wire, query string) response {
			return f.send(wire, "GET", "/api/v1/audit?format="+format+query, "")
		}
		if body := get(auditor.Wire, "").body; strings.Contains(body, "back_door") || !strings.Contains(body, "light.kitchen_counter") {
			t.Errorf("the auditor reads %s", body)
		}
		hidden, missing := get(auditor.Wire, "&entity_id=lock.back_door"), get(auditor.Wire, "&entity_id=lock.nowhere")
		if hidden.status != http.StatusOK || hidden.body != missing.body || hidden.header.Get("X-Total-Count") != missing.header.Get("X-Total-Count") {
			t.Errorf("hidden is %+v, and missing %+v", hidden, missing)
		}
		if body := get(f.owner.Wire, "&entity_id=lock.back_door").body; !strings.Contains(body, "lock.unlock") {
			t.Errorf("the owner reads %s", body)
		}
	}
}

func TestReadsAreCounted(t *testing.T) {
	f := start(t)
	guest := f.Issue(t, token.Spec{})
	for range 3 {
		f.expect(guest.Wire, "GET", "/api/states", "", "200")
	}
	for query, want := range map[string]int64{"": 3, "&until=2020-01-01T00:00:00Z": 0} {
		var total int64
		for _, hour := range decode[[]api.ReadCount](t, f.send(f.owner.Wire, "GET", "/api/v1/audit/reads?actor="+guest.Token.KeyID+query, ""), http.StatusOK) {
			total += hour.Count
		}
		if total != want {
			t.Errorf("%q: %d reads, want %d", query, total, want)
		}
	}
}
