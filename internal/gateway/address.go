package gateway

import (
	"cmp"
	"context"
	"net"
	"net/url"
	"strconv"
	"strings"

	"latchkey/internal/server"
	"latchkey/internal/server/api"
)

// addressFor never gives the address of ingress, which only a signed-in browser can use.
func (g *Gateway) addressFor(ctx context.Context, reached server.Reached) api.Address {
	address, port := api.Address{URL: reached.Origin, Source: "request", Reachable: true}, g.port
	if reached.ByIngress {
		address.Source = "listener"
	}
	if g.cfg.Published != nil {
		published, err := g.cfg.Published(ctx, port)
		if err != nil {
			g.logger.Debug("cannot learn the published port", "error", err)
		}
		if published.Hostname != "" {
			address.AddonURL = new(g.originAt(published.Hostname, port))
		}
		if err == nil && reached.ByIngress {
			address.Source, address.Reachable, port = "supervisor", published.Port != 0, cmp.Or(published.Port, port)
		}
	}
	switch {
	case g.cfg.PublicURL != "":
		address.URL, address.Source, address.Reachable = g.cfg.PublicURL, "public_url", true
	case reached.ByIngress && strings.HasSuffix(reached.Hostname, ".ui.nabu.casa"):
		// Home Assistant Cloud forwards no other port.
		address.URL = g.originAt("homeassistant.local", port)
	case reached.ByIngress:
		address.URL = g.originAt(reached.Hostname, port)
	}
	return address
}

func (g *Gateway) originAt(hostname string, port int) string {
	origin := url.URL{Scheme: "http", Host: net.JoinHostPort(hostname, strconv.Itoa(port))}
	if g.cfg.TLSCertFile != "" {
		origin.Scheme = "https"
	}
	return origin.String()
}
