package api

import (
	"encoding/json"

	"github.com/danielgtaylor/huma/v2"

	"latchkey/internal/server"
)

//nolint:gosec // Examples, which hold no secret.
const (
	exampleToken      = `{"name": "Example", "grant": {"read": ["sun.sun"]}}`
	exampleLink       = `{"token": "the part of the link after #"}`
	exampleGroup      = `{"name": "Example", "automation_ids": []}`
	exampleAutomation = `{"alias": "Example", "triggers": [{"trigger": "event", "event_type": "example"}], "actions": [{"delay": 1}]}`
)

// bodyExamples has a request's body by operation id. Without one, Swagger UI fills every field with "string", which is
// refused. One click sends it to a real home, so none opens anything or names a real device.
//
//nolint:gosec // As above.
var bodyExamples = map[string]string{
	"complete-setup":           `{"token": "the setup token", "username": "owner", "password": "choose a long one"}`,
	"sign-in":                  `{"username": "owner", "password": "your password"}`,
	"change-password":          `{"current_password": "your password", "new_password": "choose a long one"}`,
	"change-profile":           `{"display_name": "Example"}`,
	"register":                 `{"email": "someone@home.example", "password": "choose a long one"}`,
	"verify-email":             exampleLink,
	"request-password-reset":   `{"email": "someone@home.example"}`,
	"preview-password-reset":   `{"token": "the part of the link after #"}`,
	"reset-password":           `{"token": "the part of the link after #", "new_password": "choose a long one"}`,
	"create-user":              `{"username": "example", "password": "choose a long one", "role": "guest"}`,
	"change-user":              `{"display_name": "Example"}`,
	"start-linking-identity":   `{"provider": "example"}`,
	"change-identity-provider": `{"name": "Example"}`,
	"create-identity-provider": `{"slug": "example", "name": "Example", "discovery_url": "https://id.home.example", "client_id": "latchkey",
		"redirect_uri": "https://latchkey.home.example/api/v1/auth/oauth/example/callback", "disabled": true}`,

	"create-tenant":      `{"name": "Example"}`,
	"change-tenant":      `{"name": "Example"}`,
	"set-member":         `{"role": "viewer"}`,
	"create-invitation":  `{"role": "viewer"}`,
	"preview-invitation": exampleLink,
	"accept-invitation":  exampleLink,

	"create-token":            exampleToken,
	"create-temporary-token":  exampleToken,
	"approve-consent-request": exampleToken,
	"change-token":            `{"name": "Example"}`,
	"rotate-token":            `{"grace_seconds": 3600}`,
	"allow-entry":             `{"kind": "read", "value": "sun.sun"}`,
	"preview-grant":           `{"grant": {"control": ["light.*"]}}`,
	"add-webhook-id":          `{"name": "Example"}`,
	"report-client-error":     `{"message": "An example"}`,

	"move-devices":      `{"ids": ["sensor.example"], "area": null}`,
	"delete-devices":    `{"ids": ["sensor.example"]}`,
	"create-area":       `{"name": "Example"}`,
	"set-area-devices":  `{"ids": ["sensor.example"]}`,
	"create-scene":      `{"name": "Example", "snapshot_entities": ["sun.sun"]}`,
	"activate-scene":    `{}`,
	"change-plugin":     `{"disable_polling": false}`,
	"set-plugin-config": `{"options": {}}`,

	"replace-automation":       exampleAutomation,
	"import-automations":       `[` + exampleAutomation + `]`,
	"change-automation":        `{"description": "An example"}`,
	"change-automations":       `{"ids": ["example"], "enabled": false}`,
	"clone-automation":         `{"alias": "Example copy"}`,
	"test-automation":          `{"variables": {}}`,
	"create-automation-group":  exampleGroup,
	"replace-automation-group": exampleGroup,
	"change-automation-group":  `{"description": "An example"}`,
}

func addExample(op *huma.Operation, id string) {
	if example, ok := bodyExamples[id]; ok {
		op.RequestBody.Content[server.JSONType].Example = json.RawMessage(example)
	}
}
