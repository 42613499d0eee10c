//go:build !quick

package gate

import (
	"context"
	"net/http"
	"testing"

	"latchkey/internal/audit"
	"latchkey/internal/config"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
)

func TestIngressTrustsOnlyItsListenerItsPeerAndTheExactHeader(t *testing.T) {
	h := startOnCore(t)
	admin, resident := h.addHAUser(true), h.addHAUser(false)
	header := "X-Remote-User-Id: " + admin
	peer := caller{from: supervisor, overIngress: true}
	key := "Authorization: Bearer " + h.Token(t, policy.Grant{})

	h.checkAll([]whoCase{
		{"the owner", byIngress(core.OwnerID), "ingress admin"},
		{"an administrator", byIngress(admin), "ingress admin"},
		{"another user", byIngress(resident), "ingress guest"},
		{"an unknown user", byIngress("0123456789abcdef0123456789abcdef"), unauthorized},
		{"no user", peer, unauthorized},
		{"an empty user", peer.with("X-Remote-User-Id:"), unauthorized},
		{"lower case", peer.with("x-remote-user-id: " + admin), unauthorized},
		{"upper case", peer.with("X-REMOTE-USER-ID: " + admin), unauthorized},
		{"lower case, and the spelling inside a value", peer.with("x-remote-user-id: "+admin, "X-Note: "+header), unauthorized},
		{"twice", peer.with(header, header), unauthorized},
		{"the client's beside the Supervisor's", byIngress(resident).with("x-remote-user-id: " + admin), unauthorized},
		{"another add-on", caller{from: otherAddon, overIngress: true}.with(header), unauthorized},
		{"another add-on that claims the peer", caller{from: otherAddon, overIngress: true}.with(header, "X-Forwarded-For: "+supervisor), unauthorized},
		{"the peer on the published port", caller{from: supervisor}.with(header), unauthorized},
		{"a trusted network on the ingress port", caller{from: adminNetwork, overIngress: true}, unauthorized},
		{"another add-on with a token", caller{from: otherAddon, overIngress: true}.with(header, key), "token"},
		{"a token comes first", byIngress(admin).with(key), "token"},
		{"a bad token does not fall through", byIngress(admin).with("Authorization: Bearer nonsense"), unauthorized},
		{"HA's own page", byIngress(admin).with("Origin: https://ha.example.org", "X-Forwarded-Host: ha.example.org"), "ingress admin"},
		{"another site", byIngress(admin).with("Origin: https://other.example", "X-Forwarded-Host: ha.example.org"), "403 OTHER_ORIGIN"},
	})

	if r := h.send(peer.with("x-remote-user-id: "+admin), "POST /api/v1/api-tokens \r\n"+header+"\r\n"); r.status != http.StatusUnauthorized {
		t.Errorf("the spelling in a body was taken for the header's: %v", r)
	}
}

func TestIngressSignsNobodyInUnderAnotherStrategy(t *testing.T) {
	h := startOnCore(t, func(cfg *config.Config) {
		cfg.AuthStrategy = config.StrategyLocal
		cfg.HADirect = func(context.Context) (string, error) { return core.URL, nil }
	})
	h.checkAll([]whoCase{{"the owner", byIngress(core.OwnerID), unauthorized}})

	page := byIngress(core.OwnerID).with("Accept: text/html")
	for prefix, want := range map[string]string{
		"/api/hassio_ingress/aB3-_x":      "/api/hassio_ingress/aB3-_x",
		"//other.example":                 "",
		"/api/hassio_ingress/a/../..":     "",
		`/api/hassio_ingress/"><script>`:  "",
		"https://x/api/hassio_ingress/ab": "",
	} {
		got := h.send(page.with("X-Ingress-Path: "+prefix), "GET /api/v1/audit").header.Get("Location")
		if want += "/login?next=%2Fapi%2Fv1%2Faudit"; got != want {
			t.Errorf("under %s the login page is %q, want %q", prefix, got, want)
		}
	}
}

func TestAChangeAtCoreReachesTheUserAndTheirTokens(t *testing.T) {
	h := startOnCore(t)
	id := h.addHAUser(true)
	var made struct {
		Wire string `json:"wire"`
	}
	h.must(haclient.Decode([]byte(h.send(byIngress(id), `POST /api/v1/api-tokens {"name":"Lamp","grant":{"read":["light.*"]}}`).body), &made))
	lamp := func() int { return h.send(bearer(made.Wire), "GET /api/states/light.bed_light").status }
	if lamp() != http.StatusOK {
		t.Fatal("the administrator's token does not read the lamp")
	}

	h.atCore(haclient.Object{"type": "config/auth/update", "user_id": id, "group_ids": []string{"system-users"}})
	if h.waitFor(byIngress(id), "ingress guest"); lamp() != http.StatusNotFound {
		t.Errorf("a demoted user's token gets %d", lamp())
	}
	h.atCore(haclient.Object{"type": "config/auth/update", "user_id": id, "is_active": false})
	if h.waitFor(byIngress(id), unauthorized); lamp() != http.StatusUnauthorized {
		t.Errorf("a deactivated user's token gets %d", lamp())
	}
	h.atCore(haclient.Object{"type": "config/auth/update", "user_id": id, "is_active": true})
	h.waitFor(byIngress(id), "ingress guest")
	h.atCore(haclient.Object{"type": "config/auth/delete", "user_id": id})
	h.waitFor(byIngress(id), unauthorized)
}

func TestTheAuditLogHasTheBrowserBehindIngress(t *testing.T) {
	h := startOnCore(t)
	// The client wrote the first address, Core the second, and the Supervisor the third.
	h.send(byIngress(core.OwnerID).with("X-Forwarded-For: 10.9.9.9, 192.168.1.20, 172.30.32.1"), `POST /api/v1/api-tokens {"name":"x"}`)
	rows, _, err := h.Audit.Query(t.Context(), audit.Filter{Action: "token.create"})
	if h.must(err); len(rows) != 1 || rows[0].Actor.Source != "ingress" || rows[0].Actor.Address != "192.168.1.20" {
		t.Errorf("the rows are %+v", rows)
	}
}
