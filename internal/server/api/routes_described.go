package api

import (
	"strconv"

	"github.com/danielgtaylor/huma/v2"

	"latchkey/internal/server"
)

// description is what the OpenAPI document cannot derive from an operation's route and types.
type description struct {
	// An empty summary comes from the id, as "List tokens" from list-tokens.
	summary string
	// text goes before what the operation needs.
	text  string
	amend func(op *huma.Operation, schemas huma.Registry)
}

// Sentences that many descriptions share.
const (
	readsAll      = "It needs a grant that reads the whole home. "
	controlsAll   = "It needs a grant that controls the whole home. "
	reportsOnEach = "The reply reports on each id, and one that fails does not stop the others."
	movesHardware = "A device with no name of its own moves its hardware, and also_moved lists what went along. "
	tenantAdmins  = "It is for the tenant's admins, and for platform admins. "
)

// descriptions has them by operation id, in the order of the routes. An operation need not have one.
func descriptions() map[string]description {
	return map[string]description{
		"register": {
			summary: "Make your own account",
			text:    "It is a guest's, and sees nothing until it joins a tenant. With a mail server the answer is 202, whether or not the address has an account.",
			amend:   describeMailedReply,
		},
		"verify-email":         {summary: "Prove an address by its link"},
		"request-verification": {summary: "Have a link mailed that proves your address"},
		"request-password-reset": {
			summary: "Have a reset link mailed",
			text:    "The answer is the same, and as quick, whether or not the address has an account.",
		},
		"reset-password": {summary: "Set a password by a reset link", text: "A link works once, within an hour. All of the account's sessions end."},

		"start-provider-sign-in": {
			text: "Sends the browser to the provider. Open it as a page of its own, not in a frame.",
			amend: describeProviderPage(
				queryParam("next", "string", "The local page to come back to"),
				queryParam("remember_me", "boolean", "Stay signed in when the browser closes"),
			),
		},
		"finish-provider-sign-in": {
			text:  "Sets the cookies of a session and goes to `next`, or goes to `/login?error=<code>`.",
			amend: describeProviderPage(),
		},
		"relay-provider-form":    {text: "Takes a provider's form, as Apple posts one, and goes on to the same path with GET.", amend: describeProviderPage()},
		"sign-out-with-provider": {summary: "Sign out here and at the provider", text: "It ends any kind of session, as `POST /auth/logout` does."},

		"create-reset-link": {summary: "Get a reset link to pass on", text: controlsAll + "It replaces the one that was got before."},

		"list-tenants": {
			summary: "List tenants",
			text:    "The caller's own, oldest first. A platform admin, who holds users:write and a whole-home grant, sees all.",
		},
		"create-tenant": {
			summary: "Create a tenant",
			text:    "The user who calls becomes its admin. Only a platform admin gives it a grant or chooses its slug.",
		},
		"get-tenant":    {summary: "Get a tenant", text: "A tenant that is not the caller's is answered as one that does not exist."},
		"change-tenant": {summary: "Change a tenant", text: tenantAdmins + "Only a platform admin changes the grant."},
		"delete-tenant": {
			summary: "Delete a tenant",
			text:    "Its own admins may, unless a platform admin made it or gave it a grant. The tokens that are confined to it never work again.",
		},
		"list-members":        {summary: "List a tenant's members", text: "Any member may ask."},
		"set-member":          {summary: "Give a member a role", text: tenantAdmins + "A platform admin can also add any user so."},
		"remove-member":       {summary: "Remove a member", text: tenantAdmins + "The last admin stays."},
		"leave-tenant":        {summary: "Leave a tenant", text: "The last admin stays."},
		"list-invitations":    {summary: "List open invitations", text: tenantAdmins},
		"create-invitation":   {summary: "Invite someone", text: tenantAdmins + "It works once, and lasts 7 days."},
		"withdraw-invitation": {summary: "Withdraw an invitation", text: tenantAdmins},
		"preview-invitation":  {summary: "See what an invitation offers", text: "This does not use it up."},
		"accept-invitation":   {summary: "Accept an invitation", text: "Someone who has no account sends it to POST /auth/register instead."},

		"list-presets":    {summary: "List the presets"},
		"get-own-token":   {summary: "Tell a token its name and times", text: "A caller that is not a token gets 404."},
		"get-token-usage": {summary: "Count each token's use by day", text: "It covers the tokens that the caller may see."},
		"list-refusals": {
			summary: "List what working tokens were refused",
			text:    "Refusals are grouped by token and by what was missing, latest first. What is allowed by now is left out.",
		},
		"allow-entry":        {summary: "Add one exact entry to a token", text: "The rest of the token stays as it is at that moment."},
		"allow-refusal":      {summary: "Give a token all that a refused request lacked"},
		"dismiss-refusal":    {summary: "Hide a refusal until it happens again"},
		"check-token":        {summary: "Say whether a token may read, control and set an entity, and why", text: "It also needs `devices:read`."},
		"get-swagger-config": {summary: "Tell Swagger UI the caller's tokens", text: "No secret is among them."},
		"list-places":        {summary: "List all that a selector can name"},
		"preview-grant":      {summary: "Say what a grant would reach", text: "Nothing is saved. Only entities that the caller may read are counted."},
		"approve-consent-request": {
			summary: "Give an app a key",
			text:    "The token is made when the app redeems its code, which it must do within five minutes.",
		},

		"count-audit-rows": {summary: "Count audit rows over time, by outcome"},
		"stream-audit-rows": {
			summary: "Follow the audit log",
			text:    "Each message is a row that is new or has changed. This reply never ends.",
			amend:   describeJSONStream[AuditRow],
		},
		"stream-changes": {
			summary: "Hear when to read again",
			text:    "The first message names nothing, and says that no later change is missed. This reply never ends.",
			amend:   describeJSONStream[Staleness],
		},
		"list-tenant-audit-rows": {summary: "List a tenant's audit rows", text: "An admin of the tenant holds the scope here."},
		"get-status":             {summary: "Say how Latchkey fares"},
		"accept-clock":           {summary: "Say that the machine's clock is right, which needs a grant that controls the whole home"},
		"get-address":            {summary: "Say where clients reach Latchkey"},
		"report-client-error":    {summary: "Log an error of the panel"},

		"list-devices": {
			summary: "List devices",
			text:    "A device is a Home Assistant entity. The list holds those that the grant covers and that match every filter, by id.",
		},
		"get-device": {summary: "Get a device", text: "A device outside the grant is answered as one that does not exist."},
		"list-device-history": {
			summary: "List a device's past states",
			text:    "They come from Home Assistant's recorder, and begin with the state that the device had at the start of the period.",
		},
		"set-device-state": {
			summary: "Set a device's state or values",
			text: "The values become the service calls of the device's domain. All are checked before the first call is made. " +
				"The reply is the device as it then is, or 204 without devices:read.",
			amend: describeBlindChange,
		},
		"move-devices": {summary: "Move devices to an area", text: controlsAll + movesHardware + reportsOnEach},
		"delete-device": {
			summary: "Delete a device",
			text:    controlsAll + "It removes the entity from Home Assistant. An integration that still provides it brings it back when it next loads.",
		},
		"delete-devices": {summary: "Delete many devices", text: controlsAll + reportsOnEach},
		"list-areas":     {summary: "List areas", text: "A narrow grant sees only the areas that hold one of its devices."},
		"create-area":    {summary: "Create an area", text: controlsAll},
		"set-area-devices": {
			summary: "Set all the devices of an area",
			text: controlsAll + movesHardware + "Devices in the area that are not listed are left with no area, unless their hardware holds them. " +
				"To add some and keep the rest, use PATCH /devices.",
		},
		"list-scenes":  {summary: "List scenes", text: "The list holds those that the grant covers, by id."},
		"create-scene": {summary: "Create a scene", text: controlsAll + "It is saved in Home Assistant's scenes.yaml."},
		"activate-scene": {
			summary: "Activate a scene",
			text:    "The grant must control the scene. That gives all that the scene does, also to devices outside the grant.",
		},
		"list-events": {summary: "List recent events", text: "Newest first. They are kept in memory, so a restart forgets them."},
		"stream-events": {
			summary: "Follow events as they happen",
			text: "A WebSocket when the request asks to upgrade, and otherwise server-sent events. Each message is one event. " +
				"This reply never ends, so try it with `curl -N` and not from this page.",
			amend: describeEventStream,
		},

		"list-automations":   {summary: "List automations", text: readsAll + "Each is in Home Assistant's own format, with its status beside it."},
		"create-automation":  {summary: "Create an automation", text: controlsAll + "It is saved in Home Assistant's automations.yaml."},
		"change-automations": {summary: "Change many automations", text: controlsAll + "Each automation in ids gets the other fields. " + reportsOnEach},
		"export-automations": {
			summary: "Export all automations",
			text:    readsAll + "The reply is a file that import takes. Webhook ids are masked unless the caller may change automations.",
			amend:   describeExport,
		},
		"import-automations": {
			summary: "Import automations from a file",
			text: controlsAll + "The body is JSON or an automations.yaml, in any Unicode encoding and with any Content-Type. " +
				"It saves all of them or none, and names each fault, unless skip_invalid is set. " +
				"When the client leaves it stops, and keeps what it has saved.",
			amend: describeImport,
		},
		"get-automation":     {summary: "Get an automation", text: readsAll},
		"replace-automation": {summary: "Replace an automation's config", text: controlsAll + "The reply of GET can be sent back as it is."},
		"change-automation": {
			summary: "Change, enable or disable an automation",
			text:    controlsAll + "Each field that is given replaces the old one whole, and null removes it.",
		},
		"delete-automation": {summary: "Delete an automation", text: controlsAll},
		"clone-automation":  {summary: "Copy an automation", text: controlsAll + "The copy is disabled from its first moment."},
		"list-automation-runs": {
			summary: "List an automation's last runs",
			text:    readsAll + "They come from Home Assistant's traces, of which it keeps five unless the automation says otherwise. The newest is first.",
		},
		"test-automation": {
			summary: "Test an automation's conditions",
			text:    controlsAll + "It evaluates each condition against the home as it is now, and never acts.",
		},
		"list-automation-groups":   {summary: "List groups of automations", text: readsAll + "Latchkey keeps the groups; Home Assistant does not know them."},
		"create-automation-group":  {summary: "Create a group", text: controlsAll},
		"get-automation-group":     {summary: "Get a group", text: readsAll},
		"replace-automation-group": {summary: "Replace a group", text: controlsAll + "A field that is left out is emptied."},
		"change-automation-group":  {summary: "Change a group", text: controlsAll + "A field that is left out is kept."},
		"delete-automation-group":  {summary: "Delete a group", text: controlsAll + "Its automations stay as they are."},
		"enable-automation-group":  {summary: "Enable a group's automations", text: controlsAll + reportsOnEach},
		"disable-automation-group": {summary: "Disable a group's automations", text: controlsAll + reportsOnEach},

		"list-plugins": {
			summary: "List plugins",
			text:    readsAll + "A plugin is one of Home Assistant's integrations, as it has been set up: a config entry.",
		},
		"get-plugin":    {summary: "Get a plugin", text: readsAll},
		"change-plugin": {summary: "Rename a plugin, or change its switches", text: controlsAll},
		"delete-plugin": {summary: "Delete a plugin", text: controlsAll + "Its settings and devices go with it. The reply is the plugin as it was."},
		"start-plugin": {
			summary: "Start a plugin",
			text:    controlsAll + "It enables a stopped plugin, and tries again to load one that failed. The reply's state says whether it loaded.",
		},
		"stop-plugin":    {summary: "Stop a plugin", text: controlsAll + "It stays stopped when Home Assistant restarts."},
		"restart-plugin": {summary: "Restart a plugin", text: controlsAll},
		"get-plugin-config": {
			summary: "Get a plugin's options",
			text:    readsAll + "It shows the first form of the options flow, with secrets masked, and submits nothing.",
		},
		"set-plugin-config": {
			summary: "Set a plugin's options",
			text:    controlsAll + "It goes through every form of the options flow. An option that is left out, or sent as the mask, keeps its value.",
		},

		"list-webhook-ids": {
			summary: "List the webhooks that are passed on",
			text:    controlsAll + "The webhook ids themselves are stored hashed, and cannot be shown.",
		},
		"add-webhook-id":    {summary: "Open a webhook to the outside", text: controlsAll + "Home Assistant takes each call that is passed on for a local one."},
		"remove-webhook-id": {summary: "Close a webhook", text: controlsAll + "It takes the listing's id, not the webhook id."},
		"call-webhook": {
			summary: "Call a webhook",
			text: "The body and the query are passed to Home Assistant if an admin has listed the id, " +
				"and the reply is the same either way. Each address may call " + strconv.Itoa(sendsPerMinute) + " times a minute.",
			amend: describeWebhookCall,
		},
	}
}

// describeSlug documents the parameter that the gate reads, and no handler does.
func describeSlug(op *huma.Operation) {
	op.Parameters = append([]*huma.Param{pathParam(server.TenantParam, "A tenant's slug")}, op.Parameters...)
}

// describeProviderPage is for a route that a browser opens as a page. It takes whatever parameters the provider adds.
func describeProviderPage(query ...*huma.Param) func(*huma.Operation, huma.Registry) {
	return func(op *huma.Operation, _ huma.Registry) {
		op.Parameters = append([]*huma.Param{pathParam("slug", "")}, query...)
	}
}
