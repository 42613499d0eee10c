package gate

import (
	"net/netip"
	"strings"
	"testing"

	"latchkey/internal/config"
	"latchkey/internal/policy"
)

func TestTrustedNetworks(t *testing.T) {
	h := start(t)
	home, viaProxy := caller{from: adminNetwork}, caller{from: proxy}
	under := func(host string) caller { return caller{from: adminNetwork, host: host} }

	h.checkAll([]whoCase{
		{"inside", home, "network admin"},
		{"the narrowest entry", caller{from: readingNetwork}, "network readonly"},
		{"outside", caller{from: anywhere}, unauthorized},
		{"outside, claiming to be inside", caller{from: anywhere}.with("X-Forwarded-For: " + adminNetwork), unauthorized},
		{"inside, by a trusted proxy", viaProxy.with("X-Forwarded-For: " + adminNetwork), "network admin"},
		{"outside, claiming it through a trusted proxy", viaProxy.with("X-Forwarded-For: " + adminNetwork + ", 203.0.113.9"), unauthorized},
		{"an unlisted proxy inside", home.with("X-Forwarded-For: 203.0.113.9"), unauthorized},
		{"a token comes first", home.with("Authorization: Bearer " + h.Token(t, policy.Grant{})), "token"},
		{"a bad token does not fall through", home.with("Authorization: Bearer lk_0"), unauthorized},
		{"a bad cookie does not fall through", home.with("Cookie: lk_session=a.b.c"), unauthorized},
		{"another site", home.with("Origin: http://other.example"), "403 OTHER_ORIGIN"},
		{"an address as host", under("192.168.1.5:8124"), "network admin"},
		{"an IPv6 address as host", under("[fd00::5]:8124"), "network admin"},
		{"a bare name", under("nas"), "network admin"},
		{"an allowed name", under("Keys.Example.org"), "network admin"},
		{"a rebound name", under("other.example:8124").with("Origin: http://other.example:8124"), "403 UNKNOWN_HOST"},
		{"a name that only starts like a local one", under("x.local.other.example"), "403 UNKNOWN_HOST"},
		{"a rebound name that claims another", caller{from: proxy, host: "other.example"}.with("X-Forwarded-For: "+adminNetwork, "X-Forwarded-Host: nas"), "403 UNKNOWN_HOST"},
	})
}

func TestStrategyNoneAdmitsAllAndSaysSo(t *testing.T) {
	h := start(t, func(cfg *config.Config) { cfg.AuthStrategy = config.StrategyNone })
	h.checkAll([]whoCase{
		{"anyone", caller{from: anywhere}, "network admin"},
		{"another site", caller{from: anywhere}.with("Sec-Fetch-Site: cross-site"), "403 OTHER_ORIGIN"},
		{"a rebound name", caller{from: anywhere, host: "other.example"}, "403 UNKNOWN_HOST"},
	})
	if !strings.Contains(h.Log(), "AUTHENTICATION IS OFF") {
		t.Error("the log has no warning")
	}
}

func TestWarningsNameATrustedNetworkThatOthersComeThrough(t *testing.T) {
	for network, want := range map[string]string{
		"192.168.1.0/24": "", "127.0.0.0/24": "the proxy 127.0.0.4/32", "172.17.0.0/16": "Docker's gateway 172.17.0.1", "172.30.32.0/23": "172.30.32.1",
	} {
		h := start(t, func(cfg *config.Config) {
			cfg.TrustedNetworks = []config.TrustedNetwork{{Prefix: netip.MustParsePrefix(network), Role: policy.RoleUser}}
		})
		if got := strings.Join(h.Warnings(), "\n"); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: the warnings are %q, want %q", network, got, want)
		}
	}
}
