//go:build !quick

package clients

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"latchkey/test/harness/fixture"
)

const nodeRED = "node-red/node_modules/.bin/node-red"

// setUpNodeRED turns off the editor and every other route, so that nothing listens, and all that would call out.
func setUpNodeRED(t *testing.T, c client) (args []string) {
	t.Helper()
	c.write(t, "settings.js", fmt.Sprintf(`module.exports = {
		uiHost: "127.0.0.1", uiPort: 0, httpAdminRoot: false, httpNodeRoot: false, credentialSecret: false, flowFile: "flows.json",
		telemetry: {enabled: false, updateNotification: false},
		externalModules: {autoInstall: false, palette: {allowInstall: false}, modules: {allowInstall: false}},
		editorTheme: {palette: {catalogues: []}}, nodesDir: %q,
	}`, filepath.Join(apps, "node-red/node_modules/node-red-contrib-home-assistant-websocket")))
	c.write(t, "flows.json", strings.NewReplacer(
		"${WATCHED}", fixture.KitchenLight, "${ALLOWED}", fixture.HiddenLight, "${FORBIDDEN}", fixture.Marker,
	).Replace(source(t, "flows.json")))
	c.write(t, "flows_cred.json", fmt.Sprintf(`{"latchkey": {"host": %q, "access_token": %q}}`, c.url, c.token))
	return []string{"--no-telemetry", "--userDir", c.dir, "--settings", filepath.Join(c.dir, "settings.js")}
}

func TestNodeRED(t *testing.T) {
	c := newClient(t, "--preset", "node-red")
	c.errand(t, nodeRED, setUpNodeRED(t, c)...)
}

func TestNodeREDNeedsItsPreset(t *testing.T) {
	c := newClient(t)
	await(t, c.start(t, nodeRED, setUpNodeRED(t, c)...), "admin privileges")
}
