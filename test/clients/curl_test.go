//go:build !quick

package clients

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"io"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// curl runs the real program, and keeps all that it prints.
type curl struct {
	*testing.T
	token    string
	received bytes.Buffer
}

func (c *curl) command(ctx context.Context, path string, args ...string) *exec.Cmd {
	return exec.CommandContext(ctx, "curl", append([]string{
		"--disable", "--noproxy", "*", "--silent", "--show-error", "--include", "--header", "Authorization: Bearer " + c.token, address + path,
	}, args...)...)
}

func (c *curl) request(path string, args ...string) (status, body string) {
	c.Helper()
	output, err := c.command(c.Context(), path, append(args, "--max-time", "60")...).Output()
	verify.NoError(c.T, err)
	c.received.Write(output)
	head, body, _ := strings.Cut(string(output), "\r\n\r\n")
	return strings.Fields(head)[1], body
}

// entities returns the ids in a list of states.
func (c *curl) entities(path string, args ...string) (ids []string) {
	c.Helper()
	status, body := c.request(path, args...)
	verify.NoError(c.T, verify.Equal("the status of "+path, status, "200"))
	var states []haclient.State
	verify.NoError(c.T, json.Unmarshal([]byte(body), &states))
	for _, state := range states {
		ids = append(ids, state.EntityID)
	}
	slices.Sort(ids)
	return ids
}

// reply returns the status and the body as one text.
func (c *curl) reply(path string, args ...string) string {
	status, body := c.request(path, args...)
	return status + " " + body
}

func TestCurl(t *testing.T) {
	c := &curl{T: t, token: newToken(t)}
	verify.NoError(t, verify.Equal("the greeting", c.reply("/api/"), `200 {"message":"API running."}`))
	verify.NoError(t, verify.Equal("entities", c.entities("/api/states"), kitchenLights))
	for _, id := range []string{fixture.Marker, "light.missing"} {
		verify.NoError(t, verify.Equal("the state of "+id, c.reply("/api/states/"+id), `404 {"message":"Entity not found."}`))
	}

	ctx, cancel := context.WithTimeout(t.Context(), 3*haclient.Patience)
	defer cancel()
	stream := c.command(ctx, "/api/stream", "--no-buffer")
	output, err := stream.StdoutPipe()
	verify.NoError(t, err)
	verify.NoError(t, stream.Start())
	events := bufio.NewReader(io.TeeReader(output, &c.received))
	awaitLine := func(text string) {
		t.Helper()
		for line := ""; !strings.Contains(line, text); {
			line, err = events.ReadString('\n')
			verify.NoError(t, err)
		}
	}
	awaitLine("data: ping")
	stirTheMarker(t)
	ownerTurns(t, "on", fixture.KitchenLight)
	ownerTurns(t, "off", fixture.KitchenLight)
	awaitLine(`"new_state":{"entity_id":"` + fixture.KitchenLight + `","state":"off"`)

	// Without --header, curl calls its JSON a form.
	target := func(id string) []string { return []string{"--data", `{"entity_id": "` + id + `"}`} }
	verify.NoError(t, verify.Equal("changed states", c.entities("/api/services/light/turn_on", target(fixture.KitchenLight)...), []string{fixture.KitchenLight}))
	verify.NoError(t, verify.Equal("the kitchen light at Core", stateAtCore(t, fixture.KitchenLight), "on"))

	hidden := c.reply("/api/services/light/turn_on", target(fixture.Marker)...)
	verify.NoError(t, verify.Equal("the status for a hidden light", hidden[:3], "403"))
	verify.NoError(t, verify.Equal("the refusal for a hidden light", hidden, c.reply("/api/services/light/turn_on", target("light.missing")...)))
	verify.NoError(t, verify.Equal("the status for the back door", c.reply("/api/services/lock/unlock", target(fixture.WrapperLock)...)[:3], "403"))
	verify.NoError(t, verify.Equal("the marker at Core", stateAtCore(t, fixture.Marker), "off"))
	verify.NoError(t, verify.Equal("the back door at Core", stateAtCore(t, fixture.WrapperLock), "locked"))

	ownerMovesGarageLight(t, fixture.Kitchen)
	awaitLine(fixture.GarageLight + `","old_state":null`)
	verify.NoError(t, verify.Equal("entities", c.entities("/api/states"), kitchenLightsAnd(fixture.GarageLight)))
	ownerMovesGarageLight(t, fixture.Garage)
	awaitLine(`"new_state":null`)
	verify.NoError(t, verify.Equal("entities", c.entities("/api/states"), kitchenLights))

	for path := range strings.FieldsSeq("config services events logbook calendars history/period?filter_entity_id=" + fixture.Marker) {
		verify.NoError(t, verify.Equal("the status of "+path, c.reply("/api/" + path)[:3], "200"))
	}

	revoke(t, c.token)
	_, err = io.Copy(io.Discard, events)
	verify.NoError(t, err)
	verify.NoError(t, stream.Wait())
	verify.NoError(t, verify.Equal("the status after revocation", c.reply("/api/states")[:3], "401"))
	verify.NoError(t, verify.Equal("a trace of the marker", fixture.Leak(c.received.Bytes()), ""))
}
