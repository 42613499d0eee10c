package api

import (
	"net/http"
	"strconv"
	"time"

	"latchkey/internal/home"
	"latchkey/internal/identity/ration"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// homeHandlers translate the operations on the home. All deciding is left to home.
type homeHandlers struct {
	home     *home.Manager
	webhooks *home.Webhooks
	senders  *ration.ByAddress
	router   *Router
}

// RegisterHome adds the operations on devices, areas, scenes, automations, plugins and webhooks.
func RegisterHome(r *Router, manager *home.Manager, webhooks *home.Webhooks) {
	h := homeHandlers{manager, webhooks, ration.New(time.Minute/sendsPerMinute, sendBurst), r}
	r.explainers = append(r.explainers, explainHomeError)
	all := section{router: r}
	h.offerPlaces(all)
	h.offerPlaces(section{router: r, inTenant: true})
	h.offerAutomations(all)
	h.offerPlugins(all)
	h.offerWebhooks(all)
}

const movesHardware = "A device with no name of its own moves its hardware, and also_moved lists what went along. "

// offerPlaces adds the operations that make sense for a part of the home. Their
// handlers know the caller only from the request, so a section may narrow it.
func (h homeHandlers) offerPlaces(s section) {
	read, write := server.Needs(policy.DevicesRead).OrPublic(), server.Needs(policy.DevicesWrite)
	offer(s, "GET /devices", read, "list-devices", http.StatusOK, h.listDevices, "List devices",
		"A device is a Home Assistant entity. The list holds those that the grant covers and that match every filter, by id.")
	offer(s, "GET /devices/{id}", read, "get-device", http.StatusOK, h.getDevice, "Get a device",
		"A device outside the grant is answered as one that does not exist.")
	offer(s, "GET /devices/{id}/history", read, "list-device-history", http.StatusOK, h.listDeviceHistory, "List a device's past states",
		"They come from Home Assistant's recorder, and begin with the state that the device had at the start of the period.")
	offer(s, "PATCH /devices/{id}/state", write, "set-device-state", http.StatusOK, h.setDeviceState, "Set a device's state or values",
		"The values become the service calls of the device's domain. All are checked before the first call is made. "+
			"The reply is the device as it then is, or 204 without devices:read.").amend(describeBlindChange)
	offer(s, "PATCH /devices", write, "move-devices", http.StatusOK, h.moveDevices, "Move devices to an area",
		controlsAll+movesHardware+reportsOnEach)
	offer(s, "DELETE /devices/{id}", write, "delete-device", http.StatusOK, h.deleteDevice, "Delete a device",
		controlsAll+"It removes the entity from Home Assistant. An integration that still provides it brings it back when it next loads.")
	offer(s, "DELETE /devices", write, "delete-devices", http.StatusOK, h.deleteDevices, "Delete many devices", controlsAll+reportsOnEach)

	read, write = server.Needs(policy.AreasRead), server.Needs(policy.AreasWrite)
	offer(s, "GET /areas", read, "list-areas", http.StatusOK, h.listAreas, "List areas",
		"A narrow grant sees only the areas that hold one of its devices.")
	offer(s, "POST /areas", write, "create-area", http.StatusCreated, h.createArea, "Create an area", controlsAll)
	offer(s, "PUT /areas/{id}/devices", write, "set-area-devices", http.StatusOK, h.setAreaDevices, "Set all the devices of an area",
		controlsAll+movesHardware+"Devices in the area that are not listed are left with no area, unless their hardware holds them. "+
			"To add some and keep the rest, use PATCH /devices.")

	read, write = server.Needs(policy.ScenesRead), server.Needs(policy.ScenesWrite)
	offer(s, "GET /scenes", read, "list-scenes", http.StatusOK, h.listScenes, "List scenes", "The list holds those that the grant covers, by id.")
	offer(s, "POST /scenes", write, "create-scene", http.StatusCreated, h.createScene, "Create a scene",
		controlsAll+"It is saved in Home Assistant's scenes.yaml.")
	offer(s, "POST /scenes/{id}/activate", write, "activate-scene", http.StatusOK, h.activateScene, "Activate a scene",
		"The grant must control the scene. That gives all that the scene does, also to devices outside the grant.")
}

func (h homeHandlers) offerAutomations(s section) {
	read, write := server.Needs(policy.AutomationsRead), server.Needs(policy.AutomationsWrite)
	offer(s, "GET /automations", read, "list-automations", http.StatusOK, h.listAutomations, "List automations",
		readsAll+"Each is in Home Assistant's own format, with its status beside it.")
	offer(s, "POST /automations", write, "create-automation", http.StatusCreated, h.createAutomation, "Create an automation",
		controlsAll+"It is saved in Home Assistant's automations.yaml.")
	offer(s, "PATCH /automations", write, "change-automations", http.StatusOK, h.patchAutomations, "Change many automations",
		controlsAll+"Each automation in ids gets the other fields. "+reportsOnEach)
	offer(s, "GET /automations/export", read, "export-automations", http.StatusOK, h.exportAutomations, "Export all automations",
		readsAll+"The reply is a file that import takes. Webhook ids are masked unless the caller may change automations.").amend(describeExport)
	handleUpload(s.router, "POST /automations/import", write, "import-automations", h.importAutomations).describe("Import automations from a file",
		controlsAll+"The body is JSON or an automations.yaml, in any Unicode encoding and with any Content-Type. "+
			"It saves all of them or none, and names each fault, unless skip_invalid is set. "+
			"When the client leaves it stops, and keeps what it has saved.").amend(describeImport)
	offer(s, "GET /automations/{id}", read, "get-automation", http.StatusOK, h.getAutomation, "Get an automation", readsAll)
	offer(s, "PUT /automations/{id}", write, "replace-automation", http.StatusOK, h.replaceAutomation, "Replace an automation's config",
		controlsAll+"The reply of GET can be sent back as it is.")
	offer(s, "PATCH /automations/{id}", write, "change-automation", http.StatusOK, h.patchAutomation, "Change, enable or disable an automation",
		controlsAll+"Each field that is given replaces the old one whole, and null removes it.")
	offer(s, "DELETE /automations/{id}", write, "delete-automation", http.StatusNoContent, h.deleteAutomation, "Delete an automation", controlsAll)
	offer(s, "POST /automations/{id}/clone", write, "clone-automation", http.StatusCreated, h.cloneAutomation, "Copy an automation",
		controlsAll+"The copy is disabled from its first moment.")
	offer(s, "GET /automations/{id}/history", read, "list-automation-runs", http.StatusOK, h.listRuns, "List an automation's last runs",
		readsAll+"They come from Home Assistant's traces, of which it keeps five unless the automation says otherwise. The newest is first.")
	offer(s, "POST /automations/{id}/test", read, "test-automation", http.StatusOK, h.testAutomation, "Test an automation's conditions",
		controlsAll+"It evaluates each condition against the home as it is now, and never acts.")

	offer(s, "GET /automations/groups", read, "list-automation-groups", http.StatusOK, h.listGroups, "List groups of automations",
		readsAll+"Latchkey keeps the groups; Home Assistant does not know them.")
	offer(s, "POST /automations/groups", write, "create-automation-group", http.StatusCreated, h.createGroup, "Create a group", controlsAll)
	offer(s, "GET /automations/groups/{id}", read, "get-automation-group", http.StatusOK, h.getGroup, "Get a group", readsAll)
	offer(s, "PUT /automations/groups/{id}", write, "replace-automation-group", http.StatusOK, h.replaceGroup, "Replace a group",
		controlsAll+"A field that is left out is emptied.")
	offer(s, "PATCH /automations/groups/{id}", write, "change-automation-group", http.StatusOK, h.changeGroup, "Change a group",
		controlsAll+"A field that is left out is kept.")
	offer(s, "DELETE /automations/groups/{id}", write, "delete-automation-group", http.StatusNoContent, h.deleteGroup, "Delete a group",
		controlsAll+"Its automations stay as they are.")
	offer(s, "POST /automations/groups/{id}/enable", write, "enable-automation-group", http.StatusOK, h.switchGroup(true),
		"Enable a group's automations", controlsAll+reportsOnEach)
	offer(s, "POST /automations/groups/{id}/disable", write, "disable-automation-group", http.StatusOK, h.switchGroup(false),
		"Disable a group's automations", controlsAll+reportsOnEach)
}

func (h homeHandlers) offerPlugins(s section) {
	read, write := server.Needs(policy.PluginsRead), server.Needs(policy.PluginsWrite)
	offer(s, "GET /plugins", read, "list-plugins", http.StatusOK, h.listPlugins, "List plugins",
		readsAll+"A plugin is one of Home Assistant's integrations, as it has been set up: a config entry.")
	offer(s, "GET /plugins/{id}", read, "get-plugin", http.StatusOK, onPlugin(h.home.Plugin), "Get a plugin", readsAll)
	offer(s, "PATCH /plugins/{id}", write, "change-plugin", http.StatusOK, h.changePlugin, "Rename a plugin, or change its switches", controlsAll)
	offer(s, "DELETE /plugins/{id}", write, "delete-plugin", http.StatusOK, onPlugin(h.home.DeletePlugin), "Delete a plugin",
		controlsAll+"Its settings and devices go with it. The reply is the plugin as it was.")
	offer(s, "POST /plugins/{id}/start", write, "start-plugin", http.StatusOK, onPlugin(h.home.StartPlugin), "Start a plugin",
		controlsAll+"It enables a stopped plugin, and tries again to load one that failed. The reply's state says whether it loaded.")
	offer(s, "POST /plugins/{id}/stop", write, "stop-plugin", http.StatusOK, onPlugin(h.home.StopPlugin), "Stop a plugin",
		controlsAll+"It stays stopped when Home Assistant restarts.")
	offer(s, "POST /plugins/{id}/restart", write, "restart-plugin", http.StatusOK, onPlugin(h.home.RestartPlugin), "Restart a plugin", controlsAll)
	offer(s, "GET /plugins/{id}/config", read, "get-plugin-config", http.StatusOK, h.getPluginConfig, "Get a plugin's options",
		readsAll+"It shows the first form of the options flow, with secrets masked, and submits nothing.")
	offer(s, "PUT /plugins/{id}/config", write, "set-plugin-config", http.StatusOK, h.setPluginConfig, "Set a plugin's options",
		controlsAll+"It goes through every form of the options flow. An option that is left out, or sent as the mask, keeps its value.")
}

func (h homeHandlers) offerWebhooks(s section) {
	// A webhook is a way in for someone outside, and only an admin holds this scope.
	admin := server.Needs(policy.UsersWrite)
	offer(s, "GET /webhook-ids", admin, "list-webhook-ids", http.StatusOK, h.listWebhooks, "List the webhooks that are passed on",
		controlsAll+"The webhook ids themselves are stored hashed, and cannot be shown.")
	offer(s, "POST /webhook-ids", admin, "add-webhook-id", http.StatusCreated, h.addWebhook, "Open a webhook to the outside",
		controlsAll+"Home Assistant takes each call that is passed on for a local one.")
	offer(s, "DELETE /webhook-ids/{id}", admin, "remove-webhook-id", http.StatusNoContent, h.removeWebhook, "Close a webhook",
		controlsAll+"It takes the listing's id, not the webhook id.")
	handleUpload(s.router, "POST /webhooks/{path}", server.Unguarded, "call-webhook", h.callWebhook).describe("Call a webhook",
		"The body and the query are passed to Home Assistant if an admin has listed the id, "+
			"and the reply is the same either way. Each address may call "+strconv.Itoa(sendsPerMinute)+" times a minute.").amend(describeWebhookCall)
}

// Sentences that many descriptions share.
const (
	readsAll      = "It needs a grant that reads the whole home. "
	controlsAll   = "It needs a grant that controls the whole home. "
	reportsOnEach = "The reply reports on each id, and one that fails does not stop the others."
)
