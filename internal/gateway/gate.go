package gateway

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"

	"latchkey/internal/config"
	"latchkey/internal/gateway/memory"
	"latchkey/internal/server"
)

// gateOptions turns the settings into who the gate lets in.
func (g *Gateway) gateOptions(users *haUsers) server.Options {
	cfg := g.cfg
	g.public.start(cfg.PublicGrant)
	opts := server.Options{
		Tokens: g.Tokens, Sessions: g.Sessions, Holding: g.Tenants.Holding, Tenants: g.Tenants, Audit: g.Audit,
		Zone: g.scheduleZone, Connected: g.mirror.Connected, DiskFull: g.db.Full, Version: Version(), Now: g.now, Logger: g.logger,
		TrustedProxies: cfg.TrustedProxies, IngressPeers: cfg.IngressPeers, AllowedHosts: cfg.AllowedHosts,
		PublicAccess: g.public.access.Load, AdmitAll: cfg.AuthStrategy == config.StrategyNone,
		CORSOrigins: cfg.CORSOrigins, CatchUp: g.bell.Answer, Changed: g.changed.Next,
		Memory: memory.ForCallers(int64(cfg.MemoryBudget)),
	}
	if cfg.AuthStrategy == config.StrategyIngress {
		opts.IngressUser = users.accountOf
	}
	for _, network := range cfg.TrustedNetworks {
		opts.Networks = append(opts.Networks, server.Network(network))
	}
	return opts
}

// listenForIngress also listens in an add-on with another strategy, whose sidebar then shows the login page.
func (g *Gateway) listenForIngress(ctx context.Context) (err error) {
	if g.cfg.AuthStrategy != config.StrategyIngress && g.cfg.HADirect == nil {
		return nil
	}
	if g.ingress, err = new(net.ListenConfig).Listen(ctx, "tcp", g.cfg.IngressListen); err != nil {
		return fmt.Errorf("cannot listen for ingress (%w): choose another address with ingress_listen", err)
	}
	return nil
}

// IngressAddress is where the Supervisor is listened for, or empty.
func (g *Gateway) IngressAddress() string {
	if g.ingress == nil {
		return ""
	}
	return g.ingress.Addr().String()
}

// Warnings describes the settings that put the home at risk.
func (g *Gateway) Warnings() []string {
	warnings := slices.Clone(g.cfg.Warnings)
	if g.cfg.AuthStrategy == config.StrategyNone {
		warnings = append(warnings, "AUTHENTICATION IS OFF: with auth_strategy none, whoever reaches Latchkey is an admin. Use it only in development.")
	}
	if fault := g.public.fault.Load(); fault != nil && *fault != "" {
		warnings = append(warnings, *fault)
	}
	for _, endpoint := range g.cfg.EndpointAccess {
		if endpoint.Open {
			warnings = append(warnings, fmt.Sprintf("The endpoint %s is open to anyone, unfiltered, with an administrator's rights at Home Assistant.", endpoint.Prefix))
		}
	}
	for _, network := range g.cfg.TrustedNetworks {
		warn := func(what string) {
			warnings = append(warnings, fmt.Sprintf("The trusted network %s covers %s, through which anyone's request may come.", network.Prefix, what))
		}
		if i := slices.IndexFunc(g.cfg.TrustedProxies, network.Prefix.Overlaps); i >= 0 {
			warn("the proxy " + g.cfg.TrustedProxies[i].String())
		}
		if gateway, ok := dockerGatewayIn(network.Prefix); ok {
			warn("Docker's gateway " + gateway.String())
		}
	}
	return warnings
}

// dockerGatewayIn knows the Supervisor's bridge and Docker's default ones. A published port's clients can appear as these.
func dockerGatewayIn(prefix netip.Prefix) (netip.Addr, bool) {
	gateways := []netip.Addr{netip.AddrFrom4([4]byte{172, 30, 32, 1})}
	for second := byte(17); second <= 31; second++ {
		gateways = append(gateways, netip.AddrFrom4([4]byte{172, second, 0, 1}))
	}
	if i := slices.IndexFunc(gateways, prefix.Contains); i >= 0 {
		return gateways[i], true
	}
	return netip.Addr{}, false
}
