//go:build !quick

package clients

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// startNode returns a function that takes one step of js_websocket.js. The library's refusal is a *haclient.Error.
func startNode(t *testing.T) func(into any, step ...any) error {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 5*haclient.Patience)
	cmd := exec.CommandContext(ctx, "node", "js_websocket.js")
	cmd.Stderr = t.Output()
	stdin, err := cmd.StdinPipe()
	verify.NoError(t, err)
	stdout, err := cmd.StdoutPipe()
	verify.NoError(t, err)
	verify.NoError(t, cmd.Start())
	t.Cleanup(func() {
		cancel()
		_ = cmd.Wait()
	})
	requests, replies := json.NewEncoder(stdin), json.NewDecoder(stdout)
	return func(into any, step ...any) error {
		reply := struct {
			Result any
			Error  *haclient.Error
		}{Result: into}
		verify.NoError(t, requests.Encode(step))
		verify.NoError(t, replies.Decode(&reply))
		if reply.Error != nil {
			return reply.Error
		}
		return nil
	}
}

// collections is what the library has pieced together.
type collections struct {
	Entities map[string]haclient.State
	Config   struct{ Version, State string }
	Services map[string]object
	GaveUp   bool
}

func TestJSWebSocket(t *testing.T) {
	token, node := newToken(t), startNode(t)
	await := func(check func(collections) error) {
		t.Helper()
		verify.Eventually(t, func() error {
			var seen collections
			verify.NoError(t, node(&seen, "seen"))
			return check(seen)
		})
	}
	awaitEntities := func(want []string) {
		t.Helper()
		await(func(c collections) error { return verify.Equal("entities", slices.Sorted(maps.Keys(c.Entities)), want) })
	}
	awaitState := func(id, want string) {
		t.Helper()
		await(func(c collections) error { return verify.Equal(id, c.Entities[id].State, want) })
	}
	refused := func(domain, service, id string) string {
		t.Helper()
		refusal, ok := errors.AsType[*haclient.Error](node(nil, "call", domain, service, object{"entity_id": id}))
		if !ok || refusal.Code != "unauthorized" {
			t.Fatalf("%s.%s on %s: got %v, want unauthorized", domain, service, id, refusal)
		}
		return refusal.Message
	}

	var hello struct {
		Version string
		User    struct{ Name string }
	}
	verify.NoError(t, node(&hello, "connect", address, token))
	verify.NoError(t, verify.Equal("the user's name", hello.User.Name, t.Name()))
	awaitEntities(kitchenLights)
	await(func(c collections) error {
		return errors.Join(
			verify.Equal("the config", c.Config.Version+" "+c.Config.State, hello.Version+" RUNNING"),
			verify.Equal("light.turn_on and lock.unlock are offered", []bool{c.Services["light"]["turn_on"] != nil, c.Services["lock"] != nil}, []bool{true, false}),
		)
	})

	stirTheMarker(t)
	for _, state := range []string{"off", "on"} {
		ownerTurns(t, state, fixture.KitchenLight)
		awaitState(fixture.KitchenLight, state)
	}

	ownerTurns(t, "on", fixture.BedLight)
	verify.NoError(t, node(nil, "call", "light", "turn_off", object{"entity_id": "all"}))
	awaitState(fixture.KitchenLight, "off")
	verify.NoError(t, verify.Equal("the kitchen light at Core", stateAtCore(t, fixture.KitchenLight), "off"))
	verify.NoError(t, verify.Equal("the bed light at Core", stateAtCore(t, fixture.BedLight), "on"))

	verify.NoError(t, verify.Equal("the refusal for a hidden light", refused("light", "turn_on", fixture.Marker), refused("light", "turn_on", "light.missing")))
	refused("lock", "unlock", fixture.WrapperLock)
	verify.NoError(t, verify.Equal("the marker at Core", stateAtCore(t, fixture.Marker), "off"))
	verify.NoError(t, verify.Equal("the back door at Core", stateAtCore(t, fixture.WrapperLock), "locked"))

	ownerMovesGarageLight(t, fixture.Kitchen)
	awaitEntities(kitchenLightsAnd(fixture.GarageLight))
	verify.NoError(t, node(nil, "call", "light", "turn_on", object{"entity_id": fixture.GarageLight}))
	awaitState(fixture.GarageLight, "on")
	ownerMovesGarageLight(t, fixture.Garage)
	awaitEntities(kitchenLights)
	refused("light", "turn_off", fixture.GarageLight)

	revoke(t, token)
	await(func(c collections) error { return verify.Equal("the library has stopped reconnecting", c.GaveUp, true) })

	var received string
	verify.NoError(t, node(&received, "received"))
	verify.NoError(t, verify.Equal("frames were recorded", strings.Contains(received, fixture.KitchenLight), true))
	verify.NoError(t, verify.Equal("a trace of the marker", fixture.Leak([]byte(received)), ""))
}
