//go:build !quick

package consent

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os/exec"
	"strings"
	"testing"
	"time"

	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
)

// node takes the steps of apps.js.
type node struct {
	house
	requests *json.Encoder
	replies  *json.Decoder
}

func (h house) startNode() node {
	h.t.Helper()
	ctx, cancel := context.WithTimeout(h.t.Context(), 5*haclient.Patience)
	cmd := exec.CommandContext(ctx, "node", "apps.js")
	cmd.Env, cmd.Stderr = []string{}, h.t.Output()
	stdin, err := cmd.StdinPipe()
	h.must(err)
	stdout, err := cmd.StdoutPipe()
	h.must(errors.Join(err, cmd.Start()))
	h.t.Cleanup(func() {
		cancel()
		_ = cmd.Wait()
	})
	return node{h, json.NewEncoder(stdin), json.NewDecoder(stdout)}
}

func (n node) try(into any, step ...any) (failure string) {
	n.t.Helper()
	reply := struct {
		Result any
		Error  string
	}{Result: into}
	n.must(errors.Join(n.requests.Encode(step), n.replies.Decode(&reply)))
	return reply.Error
}

func do[T any](n node, step ...any) (result T) {
	n.t.Helper()
	if failure := n.try(&result, step...); failure != "" {
		n.t.Fatalf("%v: %s", step, failure)
	}
	return result
}

func (n node) stirTheMarker() {
	n.t.Helper()
	n.must(core.Client().CallService(n.t.Context(), "light", "toggle", object{"entity_id": fixture.Marker}))
}

func (n node) checkForLeaks() {
	n.t.Helper()
	received := do[string](n, "received")
	if leak := fixture.Leak([]byte(received)); leak != "" || !strings.Contains(received, fixture.KitchenLight) {
		n.t.Errorf("the marker leaked, or the kitchen did not arrive: %s", leak)
	}
}

func TestTheOfficialMCPClientAsksForAKey(t *testing.T) {
	h := startOnCore(t)
	n := h.startNode()
	type result struct{ Opened, Text string }
	findsTheKitchen := func() {
		t.Helper()
		n.stirTheMarker()
		if got := do[result](n, "agentCalls", "find_entities", object{}); !strings.Contains(got.Text, fixture.KitchenLight) {
			t.Fatalf("the agent got %+v", got)
		}
	}

	opened := do[result](n, "agentConnects", h.URL+"/mcp").Opened
	h.same("the resource", h.queryOf(opened).Get("resource"), h.URL+"/mcp")
	h.same("the claims", h.want(http.StatusOK, h.send(h.owner.Client, "GET "+h.follow(opened), nil))["claims"],
		object{"name": "Test agent", "website": nil, "scopes": []any{"devices:read", "devices:write"}})
	do[any](n, "agentReturns", h.approve(h.owner, opened, kitchenKey))
	h.same("the second try", do[result](n, "agentConnects", h.URL+"/mcp"), result{})
	findsTheKitchen()
	first := do[keys](n, "agentTokens")
	h.same("what the key sees", h.sees(first.Access), kitchenLights)

	h.clock.Advance(31 * time.Minute)
	findsTheKitchen()
	second := do[keys](n, "agentTokens")
	if second.Access == first.Access || second.Refresh == first.Refresh || second.keyID() != first.keyID() {
		t.Errorf("a refresh turned %+v into %+v", first, second)
	}
	h.same("tokens", h.tokenCount(), 1)

	h.Revoke(t, first.keyID())
	opened = do[result](n, "agentCalls", "find_entities", object{}).Opened
	do[any](n, "agentReturns", h.approve(h.signIn("user"), opened, kitchenKey))
	findsTheKitchen()
	n.checkForLeaks()
}

func TestHomeAssistantsOwnLibraryLogsIn(t *testing.T) {
	h := startOnCore(t)
	n := h.startNode()
	type tab struct {
		keys
		Drops  int
		GaveUp bool
	}

	opened := do[string](n, "tabOpens", webAppURL+"rooms?floor=1", h.URL)
	h.same("the return", do[string](n, "tabOpens", h.approve(h.owner, opened, kitchenKey), h.URL), "")
	first := do[tab](n, "tab", 0)
	h.same("a second tab", do[string](n, "tabOpens", webAppURL, h.URL), "")

	do[any](n, "tabRefreshes", 0)
	h.same("the other tab's secret after a refresh", h.opens(first.Access), http.StatusOK)
	h.clock.Advance(31 * time.Minute)
	h.same("that secret in the end", h.opens(first.Access), http.StatusUnauthorized)
	for i := range 2 {
		do[any](n, "tabRefreshes", i)
		n.stirTheMarker()
		h.same("what a socket sees", do[[]string](n, "tabSees", i), kitchenLights)
		now := do[tab](n, "tab", i)
		h.same("a new secret", h.opens(now.Access), http.StatusOK)
		h.same("dropped connections", now.Drops, 0)
	}
	h.same("tokens", h.tokenCount(), 1)

	do[any](n, "tabSignsOut", 0)
	h.must(haclient.Poll(t.Context(), func() error {
		if other := do[tab](n, "tab", 1); !other.GaveUp {
			return fmt.Errorf("the other tab goes on: %+v", other)
		}
		return nil
	}))
	h.same("a refresh after that", n.try(nil, "tabRefreshes", 1), "invalid auth")
	n.checkForLeaks()
}
