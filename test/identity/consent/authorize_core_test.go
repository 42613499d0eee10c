//go:build !quick

package consent

import (
	"net/http"
	"net/netip"
	"strings"
	"testing"

	"latchkey/internal/config"
	"latchkey/test/harness/haclient"
)

func TestUnderIngressTheConsentPageKeepsItsPrefix(t *testing.T) {
	h := startOnCore(t, func(cfg *config.Config) {
		cfg.AuthStrategy, cfg.IngressListen, cfg.IngressPeers = config.StrategyIngress, "127.0.0.1:0", []netip.Addr{netip.MustParseAddr("127.0.0.1")}
	})
	const prefix = "/api/hassio_ingress/abc"
	web, supervisor := h.webApp(), haclient.New("http://"+h.IngressAddress(), "")
	header := []string{"X-Ingress-Path", prefix, "X-Remote-User-Id", core.OwnerID}
	location := h.send(supervisor, "GET "+web.authorizeURL(), nil, header...).Header.Get("Location")
	request, ok := strings.CutPrefix(location, prefix+"/consent?request=")
	if !ok {
		t.Fatalf("the browser is sent to %q", location)
	}
	answer := h.want(http.StatusOK, h.send(supervisor, "POST /api/v1/consent/"+request+"/approve", kitchenKey, header...))
	k := h.keysOf(web.redeem(h.queryOf(answer["redirect_to"].(string)).Get("code")))
	h.same("what the key sees", h.sees(k.Access), kitchenLights)
}
