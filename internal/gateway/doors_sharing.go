package gateway

import (
	"net/netip"
	"net/url"

	"latchkey/internal/config"
	"latchkey/internal/home"
	"latchkey/internal/identity/enroll"
	"latchkey/internal/identity/mail"
	"latchkey/internal/server/api"
)

// openSharing adds tenants, their members and invitations to the API. It comes after openAuth.
func (g *Gateway) openSharing(house *home.Home) {
	api.RegisterTenants(g.router, api.TenantOptions{Tenants: g.Tenants, Accounts: g.Accounts, Enroll: g.enroll, Home: house})
}

func (g *Gateway) openEnrollment(passwords bool) error {
	server, err := mailServer(g.cfg)
	if err != nil {
		return err
	}
	g.enroll = enroll.New(enroll.Options{
		DB: g.db, Accounts: g.Accounts, Tenants: g.Tenants, Tokens: g.Tokens, Audit: g.Audit, Mail: server,
		PublicURL: g.cfg.PublicURL, Mode: enroll.Mode(g.cfg.Registration), Passwords: passwords,
		RequireVerification: g.cfg.RequireEmailVerification, Now: g.now, Logger: g.logger,
	})
	g.tasks = append(g.tasks, g.enroll.Run)
	return nil
}

// mailServer returns nil when the settings name none.
func mailServer(cfg config.Config) (*mail.Server, error) {
	if cfg.SMTPHost == "" {
		return nil, nil
	}
	roots, err := config.RootCAs(cfg.SMTPCAFile)
	if err != nil {
		return nil, err
	}
	public, err := url.Parse(cfg.PublicURL)
	if err != nil {
		return nil, err
	}
	// SMTP writes an address in brackets.
	domain := public.Hostname()
	if address, err := netip.ParseAddr(domain); err == nil && address.Is4() {
		domain = "[" + domain + "]"
	} else if err == nil {
		domain = "[IPv6:" + domain + "]"
	}
	return &mail.Server{
		Host: cfg.SMTPHost, Port: cfg.SMTPPort, Security: mail.Security(cfg.SMTPSecurity), Username: cfg.SMTPUsername,
		Password: cfg.SMTPPassword, RootCAs: roots, From: cfg.SMTPFrom, Domain: domain,
	}, nil
}
