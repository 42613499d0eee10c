//go:build !quick

package clients

import (
	"fmt"
	"strings"
	"testing"

	"latchkey/test/harness/fixture"
	"latchkey/test/harness/hacore"
)

func TestHassClient(t *testing.T) {
	c := newClient(t)
	c.write(t, "errand.py", source(t, "with_hass_client.py"))
	c.errand(t, "hass-client/bin/python", "errand.py")
}

func TestHomeAssistantAPI(t *testing.T) {
	c := newClient(t)
	c.write(t, "errand.py", source(t, "with_homeassistant_api.py"))
	c.errand(t, "homeassistant-api/bin/python", "errand.py")
}

func TestAppDaemon(t *testing.T) {
	c := newClient(t, "--preset", "appdaemon")
	// Without an http section it listens nowhere.
	c.write(t, "appdaemon.yaml", fmt.Sprintf(`
appdaemon:
  latitude: 52
  longitude: 5
  elevation: 0
  time_zone: %s
  plugins:
    HASS: {type: hass, ha_url: %q, token: %q}
`, hacore.TimeZone, c.url, c.token))
	c.write(t, "apps/apps.yaml", "errand: {module: errand, class: Errand}")
	c.write(t, "apps/errand.py", source(t, "with_appdaemon.py"))
	c.errand(t, "appdaemon/bin/appdaemon", "-c", c.dir)
}

func TestHomeAssistantCLI(t *testing.T) {
	const program = "homeassistant-cli/bin/hass-cli"
	c := newClient(t)
	run := func(line string) (string, error) {
		output, err := c.command(t.Context(), program, strings.Fields(line)...).CombinedOutput()
		return string(output), err
	}
	lightsOff(t)
	events := c.start(t, program, "event", "watch", "state_changed")
	await(t, c.received, `"success":true`)
	stirTheMarker(t)
	ownerTurns(t, "on", fixture.KitchenLight)
	await(t, events, fixture.KitchenLight)

	for line, want := range map[string]string{
		"state list":                            fixture.CeilingLight,
		"state history " + fixture.KitchenLight: fixture.KitchenLight,
		"service list":                          "turn_on",
		"entity list":                           fixture.CeilingLight,
		"device list":                           "Kitchen",
		"state toggle " + fixture.HiddenLight:   fixture.HiddenLight,
	} {
		if output, err := run(line); err != nil || !strings.Contains(output, want) {
			t.Errorf("%s: %v, and %q should be in:\n%s", line, err, want, output)
		}
	}
	if output, err := run("service call light.turn_on --arguments entity_id=" + fixture.Marker); err == nil {
		t.Errorf("a forbidden call succeeded:\n%s", output)
	}
	c.checkOutcome(t)
}
