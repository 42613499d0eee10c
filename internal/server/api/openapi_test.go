package api_test

import (
	"encoding/json"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/google/go-cmp/cmp"

	"latchkey/internal/demo"
	"latchkey/internal/gateway"
	"latchkey/internal/home/feed"
	"latchkey/internal/server/api"
)

func (f *fixture) document() *openapi3.T {
	f.t.Helper()
	document, err := openapi3.NewLoader().LoadFromData(decode[json.RawMessage](f.t, f.send("", "GET", "/api/v1/openapi.json", ""), http.StatusOK))
	if err != nil {
		f.t.Fatal(err)
	}
	return document
}

func TestOpenAPIIsValidAndWhole(t *testing.T) {
	f := start(t)
	document := f.document()
	if err := document.Validate(t.Context()); err != nil {
		t.Error(err)
	}
	parameter := regexp.MustCompile(`:(\w+)`)
	for _, route := range f.Routes() {
		path, inAPI := strings.CutPrefix(route.Path, "/api/v1")
		if !inAPI || path == "/openapi.json" || strings.HasPrefix(path, "/docs") {
			continue
		}
		var op *openapi3.Operation
		if item := document.Paths.Value(parameter.ReplaceAllString(route.Path, "{$1}")); item != nil {
			op = item.GetOperation(route.Method)
		}
		if op == nil || op.Summary == "" || len(op.Tags) != 1 || op.Security == nil {
			t.Errorf("%s %s is described as %+v", route.Method, path, op)
			continue
		}
		scopes, needsToken := (*op.Security)[0]["bearer"]
		unnamed := func(scope string) bool { return !strings.Contains(op.Description, scope) }
		if needsToken != route.Guard.NeedsCredential() || !slices.Equal(scopes, route.Guard.Scopes().Names()) || slices.ContainsFunc(scopes, unnamed) {
			t.Errorf("%s %s needs %v, but says %v: %s", route.Method, path, route.Guard.Scopes(), *op.Security, op.Description)
		}
	}

	offline, err := gateway.OpenAPI(t.Context())
	if served := f.send("lk_bad", "GET", "/api/openapi.json", "").body; err != nil || string(offline) != served {
		t.Errorf("the document with no server differs from the one served (%v)", err)
	}
}

func TestEventsMatchTheirSchema(t *testing.T) {
	f := start(t)
	f.house.PutEntity(demo.Entity{ID: "scene.tea", State: "unknown", Attributes: map[string]any{"list": []any{1.5, nil}}})
	f.house.SetState("scene.tea", "2026-01-01T16:00:00+00:00", nil)
	f.house.PutEntity(demo.Entity{ID: "automation.kettle", State: "on"})
	f.house.FireEvent("automation_triggered", map[string]any{"entity_id": "automation.kettle", "source": "time"})
	f.house.RemoveEntity("scene.tea")
	f.house.PutEntity(demo.Entity{ID: "sensor.last", State: "1"})
	f.await(f.owner.Wire, "/api/states/sensor.last", http.StatusOK)

	schema := f.document().Paths.Value("/api/v1/events/stream").Get.Responses.Status(http.StatusOK).Value.Content["text/event-stream"].Schema.Value
	var types []string
	for _, query := range []string{"", "?since=1"} {
		for _, event := range decode[[]map[string]any](t, f.send(f.owner.Wire, "GET", "/api/v1/events"+query, ""), http.StatusOK) {
			if err := schema.VisitJSON(event); err != nil {
				t.Errorf("%v: %v", event, err)
			}
			types = append(types, event["type"].(string))
		}
	}
	for _, want := range append(feed.EventTypes(), feed.EventResync) {
		if !slices.Contains(types, want) {
			t.Errorf("no %s among %q", want, types)
		}
	}
}

func TestSwaggerLoadsOnlyItsOwnFiles(t *testing.T) {
	f := start(t)
	page := f.send("", "GET", "/api/v1/docs/", "")
	if policy := page.header.Get("Content-Security-Policy"); !strings.Contains(policy, "script-src 'self';") || strings.Contains(policy, "unsafe") {
		t.Errorf("the policy is %s", policy)
	}
	var types []string
	base := &url.URL{Path: "/prefix/api/v1/docs"}
	for _, link := range regexp.MustCompile(`(?:src|stylesheet" href)="([^"]*)"`).FindAllStringSubmatch(page.body, -1) {
		target, err := base.Parse(link[1])
		if err != nil || !strings.HasPrefix(target.String(), "/prefix/") {
			t.Fatalf("%s leaves a proxy's prefix (%v)", link[1], err)
		}
		file := f.send("", "GET", strings.TrimPrefix(target.Path, "/prefix"), "")
		if file.status != http.StatusOK || len(file.body) < 100 {
			t.Errorf("%s: %d %.100s", link[1], file.status, file.body)
		}
		types = append(types, strings.TrimSuffix(file.header.Get("Content-Type"), "; charset=utf-8"))
	}
	if diff := cmp.Diff([]string{"text/css", "text/css", "text/javascript", "text/javascript"}, types); diff != "" {
		t.Error(diff)
	}
	f.expect("", "GET", "/api/v1/docs/embed.go", "", "404 NOT_FOUND")
}

func TestSwaggerIsPackedOnlyForThoseWhoAccept(t *testing.T) {
	f := start(t)
	for offer, want := range map[string]string{"br, GZIP": "gzip", "gzip;q=0": "", "identity": ""} {
		r, err := http.NewRequestWithContext(t.Context(), http.MethodGet, f.URL+"/api/v1/docs/swagger-ui.css", nil)
		if err != nil {
			t.Fatal(err)
		}
		r.Header.Set("Accept-Encoding", offer)
		reply, err := http.DefaultClient.Do(r)
		if err != nil {
			t.Fatal(err)
		}
		reply.Body.Close()
		if got := reply.Header.Get("Content-Encoding"); reply.StatusCode != http.StatusOK || got != want {
			t.Errorf("%s: %d, with the encoding %q", offer, reply.StatusCode, got)
		}
	}
}

func TestSwaggerConfigShowsLiveTokensAndNoSecret(t *testing.T) {
	f := start(t)
	maker := f.create(f.owner.Wire, `{"name": "Maker", "scopes": ["tokens:write"]}`)
	kept, revoked := f.create(maker.Wire, `{"name": "Kept", "scopes": ["tokens:write"]}`), f.create(maker.Wire, `{"name": "Gone", "scopes": ["tokens:write"]}`)
	f.Revoke(t, revoked.Token.KeyID)

	reply := f.send(maker.Wire, "GET", "/api/api-tokens/swagger-config", "")
	config := decode[api.SwaggerConfig](t, reply, http.StatusOK)
	var names []string
	for _, token := range config.Tokens {
		names = append(names, token.Name)
	}
	if !slices.Contains(names, "Kept") || slices.Contains(names, "Gone") || slices.Contains(names, "Owner") ||
		config.SecretsRetrievable || strings.Contains(reply.body, strings.Split(kept.Wire, ".")[1]) {
		t.Errorf("the config is %s", reply.body)
	}
}
