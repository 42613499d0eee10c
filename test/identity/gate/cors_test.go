//go:build !quick

package gate

import (
	"strings"
	"testing"

	"latchkey/internal/config"
	"latchkey/internal/policy"
)

func TestAListedPageHasItsTokenAndNothingElse(t *testing.T) {
	const page = "http://wall.local:3000"
	h := startOnCore(t, func(cfg *config.Config) {
		cfg.CORSOrigins, cfg.PublicGrant = []string{page}, policy.Grant{Read: []string{"sensor.*"}}
	})
	secret, session := h.Token(t, policy.Grant{Control: []string{"light.bed_light"}}), h.signIn(h.addUser(policy.RoleAdmin))
	key, nobody := bearer(secret).with("Content-Type: application/json"), caller{from: anywhere}
	asking := nobody.with("Access-Control-Request-Method: POST", "Access-Control-Request-Headers: authorization")
	const listTools = `POST /mcp {"jsonrpc":"2.0","id":1,"method":"tools/list"}`
	for _, c := range []struct {
		caller         caller
		request        string
		status         int
		readers, holds string
	}{
		{asking, "OPTIONS /api/services/light/turn_on", 204, page, ""},
		{asking, "OPTIONS /mcp", 204, page, ""},
		{asking, "OPTIONS /auth/token", 204, "*", ""},
		{key, "GET /api/states", 200, page, "light.bed_light"},
		{key, `POST /api/services/light/toggle {"entity_id":"light.bed_light"}`, 200, page, "light.bed_light"},
		{key, `POST /api/services/lock/unlock {"entity_id":"lock.front_door"}`, 403, page, "message"},
		{key, "GET /api/states/lock.front_door", 404, page, "not found"},
		{key, "GET /api/v1/audit", 403, page, "MISSING_SCOPE"},
		{key, "GET /api/v1/events/stream", 200, page, ""},
		{key, listTools, 200, page, "find_entities"},
		{bearer(session.Cookie), "GET /api/v1/auth/whoami", 200, page, "admin"},
		{nobody, "GET /api/v1/events/stream?token=" + secret, 200, page, ""},
		{nobody, "GET /api/v1/events/stream?token=wrong", 401, page, "UNAUTHORIZED"},
		{nobody, listTools, 401, page, ""},

		{nobody, "GET /api/states", 200, "", "sensor."},
		{nobody, "GET /api/v1/events/stream", 200, "", ""},
		{byCookie(session), "GET /api/v1/audit", 403, page, "OTHER_ORIGIN"},
		{byCookie(session), "GET /api/v1/auth/whoami", 403, page, "OTHER_ORIGIN"},
		{caller{from: adminNetwork}, "GET /api/v1/audit", 403, page, "OTHER_ORIGIN"},
		{byIngress(core.OwnerID), "GET /api/v1/audit", 403, "", "OTHER_ORIGIN"},
		{byIngress(core.OwnerID).with(asking.lines...), "OPTIONS /api/states", 204, "", ""},
		{nobody, "POST /api/v1/auth/refresh", 403, page, "OTHER_ORIGIN"},
	} {
		r := h.send(c.caller.with("Origin: "+page), c.request)
		if r.status != c.status || r.header.Get("Access-Control-Allow-Origin") != c.readers || !strings.Contains(r.body, c.holds) ||
			r.header["Access-Control-Allow-Credentials"] != nil {
			t.Errorf("%s with %q: got %+v, want %d for %q with %q", c.request, c.caller.lines, r, c.status, c.readers, c.holds)
		}
	}
}
