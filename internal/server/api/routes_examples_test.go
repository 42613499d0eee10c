package api_test

import (
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
)

func TestNoExampleIsRefusedAsInvalid(t *testing.T) {
	f := start(t)
	made := func(path, body, field string) string {
		id, _ := decode[map[string]any](t, f.send(f.owner.Wire, "POST", "/api/v1"+path, body), http.StatusCreated)[field].(string)
		return id
	}
	const automation = `{"alias": "Tried", "triggers": [{"trigger": "event", "event_type": "tried"}], "actions": []}`
	fill := strings.NewReplacer(
		"{key_id}", f.create(f.owner.Wire, `{"name": "Tried"}`).Token.KeyID,
		"{user}", made("/auth/users", `{"username": "tried", "password": "a long password", "role": "guest"}`, "id"),
		"/tenants/{slug}", "/tenants/"+made("/tenants", `{"name": "Tried"}`, "slug"),
		"/groups/{id}", "/groups/"+made("/automations/groups", `{"name": "Tried"}`, "id"),
		"/automations/{id}", "/automations/"+made("/automations", automation, "id"),
		"/devices/{id}", "/devices/light.living_room_lights",
		"{slug}", "example", "{id}", "example", "{request}", "example",
	)
	paths := f.document().Paths.Map()
	for _, path := range slices.Sorted(maps.Keys(paths)) {
		for method, op := range paths[path].Operations() {
			// A webhook's body is its sender's own affair, and any valid list of devices would empty somebody's room.
			if op.RequestBody == nil || op.OperationID == "call-webhook" || strings.HasPrefix(op.OperationID, "set-area-devices") {
				continue
			}
			example := op.RequestBody.Value.Content["application/json"].Example
			body, err := json.Marshal(example)
			if example == nil || err != nil {
				t.Errorf("%s needs a line in bodyExamples (%v)", op.OperationID, err)
			} else if r := f.send(f.owner.Wire, method, fill.Replace(path), string(body)); r.status == http.StatusUnprocessableEntity {
				t.Errorf("%s refuses %s: %s", op.OperationID, body, r.body)
			}
		}
	}
}
