//go:build !quick

package clients

import (
	"encoding/json"
	"net/http"
	"regexp"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"latchkey/internal/policy"
	"latchkey/internal/policy/preset"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// homepageTemplates are what Homepage's widget sends unless it is given custom fields.
var homepageTemplates = []string{
	"{{ states.person|selectattr('state','equalto','home')|list|length }} / {{ states.person|list|length }}",
	"{{ states.light|selectattr('state','equalto','on')|list|length }} / {{ states.light|list|length }}",
	"{{ states.switch|selectattr('state','equalto','on')|list|length }} / {{ states.switch|list|length }}",
}

// renderAsHomepage sends no Content-Type, as the widget does not.
func renderAsHomepage(t *testing.T, c *haclient.Client, template string) *haclient.Response {
	t.Helper()
	body, err := json.Marshal(object{"template": template})
	verify.NoError(t, err)
	request, err := c.NewRequest(t.Context(), http.MethodPost, "/api/template", string(body))
	verify.NoError(t, err)
	request.Header.Del("Content-Type")
	reply, err := c.Send(request)
	verify.NoError(t, err)
	return reply
}

func TestHomepage(t *testing.T) {
	c := haclient.New(address, newToken(t, "--preset", "homepage"))
	for _, template := range homepageTemplates {
		got := renderAsHomepage(t, c, template)
		verify.NoError(t, verify.Equal(template, got.String(), renderAsHomepage(t, home.Client(), template).String()))
		verify.NoError(t, verify.Equal("it is a count", regexp.MustCompile(`^\d+ / [1-9]\d*$`).Match(got.Body), true))
	}
	for id, want := range map[string]int{fixture.KitchenLight: http.StatusOK, fixture.Marker: http.StatusNotFound} {
		reply, err := c.Get(t.Context(), "/api/states/"+id)
		verify.NoError(t, err)
		verify.NoError(t, verify.Equal("a custom field for "+id, reply.Status, want))
	}
	verify.NoError(t, verify.Equal("a trace of the marker", fixture.Leak(c.Received()), ""))
}

// abilities tries all that a token could have beyond the entities picked for it.
func abilities(t *testing.T, c *haclient.Client) (has []string) {
	t.Helper()
	note := func(name string, works bool) {
		if works {
			has = append(has, name)
		}
	}
	posts := func(path string, body object) bool {
		reply, err := c.Post(t.Context(), path, body)
		verify.NoError(t, err)
		return reply.Status < http.StatusMultipleChoices
	}
	var states []haclient.State
	verify.NoError(t, c.JSON(t.Context(), http.MethodGet, "/api/states", nil, &states))
	note("other entities", slices.ContainsFunc(states, func(s haclient.State) bool { return !slices.Contains(kitchenLights, s.EntityID) }))
	isAsAtCore := func(text string) bool {
		return renderAsHomepage(t, c, text).String() == renderAsHomepage(t, home.Client(), text).String()
	}
	note("the counts", slices.ContainsFunc(homepageTemplates, isAsAtCore))
	note("other templates over the whole home", isAsAtCore("{{ states.light | count }}"))
	note("its own sensors", posts("/api/states/sensor.push_level", object{"state": "1"}))
	_, err := home.Client().Do(t.Context(), http.MethodDelete, "/api/states/sensor.push_level", nil)
	verify.NoError(t, err)
	note("other sensors", posts("/api/states/"+fixture.Thermometer, object{"state": "1"}))
	note("events", posts("/api/events/doorbell_pressed", nil))
	note("notifications", posts("/api/services/notify/household", object{"message": "Hello"}))
	note("tokens", posts("/api/v1/api-tokens", object{"name": "Another"}))

	socket, err := c.Connect(t.Context())
	verify.NoError(t, err)
	defer socket.Close()
	var user struct {
		IsAdmin bool `json:"is_admin"`
	}
	verify.NoError(t, socket.Call(t.Context(), object{"type": "auth/current_user"}, &user))
	note("is_admin", user.IsAdmin)
	return has
}

func TestPresetsGiveWhatIsNeededAndNoMore(t *testing.T) {
	verify.NoError(t, verify.Equal("without a preset", abilities(t, haclient.New(address, newToken(t))), nil))
	extras := map[string][]string{"node-red": {"is_admin"}, "homepage": {"the counts"}, "sensor-push": {"its own sensors"}}
	grants := map[string]policy.Grant{"homepage": {Templates: homepageTemplates}, "sensor-push": {Set: []string{"sensor.push_*"}}}
	for _, p := range preset.All() {
		t.Run(p.ID, func(t *testing.T) {
			verify.NoError(t, verify.Equal("abilities", abilities(t, haclient.New(address, newToken(t, "--preset", p.ID))), extras[p.ID]))
			verify.NoError(t, verify.Equal("the grant", cmp.Diff(grants[p.ID], p.Grant), ""))
		})
	}
}
