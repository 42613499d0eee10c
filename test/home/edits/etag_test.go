package edits

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/server/api"
	"latchkey/test/harness/answer"
	"latchkey/test/harness/verify"
)

// resource says how to try one editing operation.
type resource struct {
	// make returns the path of one to edit.
	make func(site) string
	// change returns a body that is another change for each n from 0 to 3.
	change func(n int) object
}

func named(field string) func(int) object {
	return func(n int) object { return object{field: fmt.Sprint("Name ", n)} }
}

func newKey(s site) api.IssuedToken {
	return answer.As[api.IssuedToken](s.send("POST /api-tokens", object{
		"name": "Tablet", "grant": object{"control": list{"area:kitchen", "lock.front_door"}}, "networks": list{"127.0.0.0/8"},
	}).Want(http.StatusCreated))
}

func automationNamed(n int) object {
	return object{"alias": fmt.Sprint("Name ", n), "triggers": object{"trigger": "event", "event_type": "ring"}, "actions": []any{}}
}

func newAutomation(s site) string {
	return "/automations/" + s.create("/automations", automationNamed(9), "id")
}

func newGroup(s site) string {
	return "/automations/groups/" + s.create("/automations/groups", object{"name": "Holiday"}, "id")
}

func demoPlugin(s site) string {
	return "/plugins/" + answer.As[[]api.Plugin](s.send("GET /plugins?domain=demo", nil))[0].ID
}

// resources has each operation that edits, by its id.
var resources = map[string]resource{
	"change-token":             {func(s site) string { return "/api-tokens/" + newKey(s).Token.KeyID }, named("name")},
	"replace-automation":       {newAutomation, automationNamed},
	"change-automation":        {newAutomation, named("alias")},
	"replace-automation-group": {newGroup, named("name")},
	"change-automation-group":  {newGroup, named("name")},
	"change-user":              {func(s site) string { return "/auth/users/" + newUser(s) }, named("display_name")},
	"change-profile":           {func(site) string { return "/auth/profile" }, named("display_name")},
	"change-tenant":            {newTenant, named("name")},
	"change-identity-provider": {newProvider, named("name")},
	"set-member":               {newMember, func(n int) object { return object{"role": list{"operator", "viewer", "viewer", "viewer"}[n]} }},
	"change-plugin":            {demoPlugin, named("name")},
	"set-plugin-config": {
		func(s site) string { return demoPlugin(s) + "/config" },
		func(n int) object { return object{"options": object{"scan_interval": n + 5}} },
	},
	"set-area-devices": {
		func(s site) string { return "/areas/" + s.create("/areas", object{"name": "Study"}, "id") + "/devices" },
		func(n int) object {
			return object{"ids": list{"light.hall", "light.bedroom", "light.garage", "light.kitchen_ceiling"}[n : n+1]}
		},
	},
}

// commands are the PUT and PATCH operations that edit no one thing which a client could have read.
var commands = list{
	"change-password", "set-device-state", "move-devices", "change-automations",
}

func TestNoEditUndoesANewerOne(t *testing.T) {
	type parameter struct{ Name string }
	paths := answer.As[struct {
		Paths map[string]map[string]struct {
			OperationID string
			Parameters  []parameter
		}
	}](newSite(t).send("GET /openapi.json", nil)).Paths
	untried := maps.Clone(resources)
	for _, methods := range paths {
		for method, op := range methods {
			id, inTenant := strings.CutSuffix(op.OperationID, "-in-tenant")
			r, known := resources[id]
			switch {
			case method != "put" && method != "patch":
			case known == slices.Contains(commands, id):
				t.Errorf("%s must be either among the resources or among the commands", id)
			case known != slices.Contains(op.Parameters, parameter{"If-Match"}):
				t.Errorf("%s: If-Match is described for the resources, and only for them", id)
			case known && !inTenant:
				delete(untried, id)
				t.Run(id, func(t *testing.T) { tryEdits(newSite(t), strings.ToUpper(method), r) })
			}
		}
	}
	for id := range untried {
		t.Errorf("%s is no operation", id)
	}
}

func tryEdits(s site, method string, r resource) {
	path := r.make(s)
	if path == "/auth/profile" {
		s = s.asNewUser()
	}
	route := method + " " + path
	read, old := s.send("GET "+path, nil), s.tagOf(path)
	s.send(route, read.Body, "If-Match", old).Want(http.StatusOK).WantHeader("ETag", old)
	s.send("GET "+path, nil).Like(read)

	tag := s.send(route, r.change(0), "If-Match", old).Want(http.StatusOK).Header.Get("ETag")
	newer := s.send("GET "+path, nil).WantHeader("ETag", tag)
	s.send(route, read.Body, "If-Match", old).Want(http.StatusPreconditionFailed, "PRECONDITION_FAILED")
	s.send("GET "+path, nil).Like(newer)
	rows, _, err := s.Audit.Query(s.t.Context(), audit.Filter{Action: "request", Limit: 10})
	verify.NoError(s.t, err)
	if !slices.ContainsFunc(rows, func(row audit.Row) bool { return row.Code == "precondition_failed" }) {
		s.t.Errorf("the audit log has %v", rows)
	}

	statuses := answer.Race(3, func(i int) answer.Answer { return s.send(route, r.change(i+1), "If-Match", tag) })
	if want := map[int]int{http.StatusOK: 1, http.StatusPreconditionFailed: 2}; !maps.Equal(statuses, want) {
		s.t.Errorf("three edits of one version: got %v, want %v", statuses, want)
	}
	s.send(route, r.change(0)).Want(http.StatusOK).WantHeader("ETag", tag)
}

func TestACommandRefusesAnIfMatchThatItCannotHonour(t *testing.T) {
	s := newSite(t)
	s.send("PATCH /devices/light.hall/state", object{"state": "off"}, "If-Match", "*").Want(http.StatusOK)
	s.send("PATCH /devices/light.hall/state", object{"state": "on"}, "If-Match", `"1"`).Want(http.StatusPreconditionFailed)
	s.send("GET /devices/light.hall", nil).Want(http.StatusOK, `"state":"off"`)
}

func TestAKeysTagFollowsItsEditsAndNotItsUse(t *testing.T) {
	s := newSite(t)
	key := newKey(s)
	path := "/api-tokens/" + key.Token.KeyID
	unused, tag := s.send("GET "+path, nil), s.tagOf(path)
	s.clock.Advance(time.Hour)
	s.as(key.Wire).send("GET /devices", nil).Want(http.StatusOK)
	s.send("POST "+path+"/rotate", nil).Want(http.StatusOK)
	s.send("PATCH "+path, unused.Body, "If-Match", tag).Want(http.StatusOK).Without(`"last_used_at":null`)

	s.send("POST "+path+"/allow", object{"kind": "read", "value": "sun.sun"}).Want(http.StatusOK)
	s.send("PATCH "+path, object{"name": "Late"}, "If-Match", tag).Want(http.StatusPreconditionFailed)
}

func TestOnlyAWholeReplyMayHoldReadOnlyFields(t *testing.T) {
	s := newSite(t)
	path := "/api-tokens/" + newKey(s).Token.KeyID
	s.send("PATCH "+path, object{"status": "revoked"}).Want(http.StatusUnprocessableEntity, "UNKNOWN_FIELD")

	whole := answer.As[object](s.send("GET "+path, nil))
	whole["grant"] = object{"read": list{"sun.sun"}}
	// Its scopes still follow its grant.
	s.send("PATCH "+path, whole).Want(http.StatusOK, `"scopes":["devices:read"]`)
	whole["colour"] = "red"
	s.send("PATCH "+path, whole).Want(http.StatusUnprocessableEntity, "colour")
}
