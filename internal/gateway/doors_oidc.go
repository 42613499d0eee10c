package gateway

import (
	"context"
	"fmt"
	"strings"

	"latchkey/internal/config"
	"latchkey/internal/identity/oidc"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/server/api"
)

// openProviders adds sign-in through identity providers, and their management, to the API.
func (g *Gateway) openProviders(ctx context.Context) error {
	roots, err := config.RootCAs(g.cfg.OIDCCAFile)
	if err != nil {
		return fmt.Errorf("oidc_ca_file: %w", err)
	}
	service, err := oidc.Open(ctx, oidc.Options{
		DB: g.db, Audit: g.Audit, Accounts: g.Accounts, Sessions: g.Sessions, Tenants: g.Tenants, Tokens: g.Tokens, SignIn: g.signIn,
		DataDir: g.cfg.DataDir, PublicURL: g.cfg.PublicURL, Configured: configuredProvider(g.cfg), RootCAs: roots, Now: g.now, Logger: g.logger,
	})
	if err != nil {
		return err
	}
	api.RegisterProviders(g.router, service)
	return nil
}

// configuredProvider returns nil when the settings name none.
func configuredProvider(cfg config.Config) *oidc.Provider {
	if cfg.OIDCDiscoveryURL == "" {
		return nil
	}
	p := &oidc.Provider{Secret: cfg.OIDCClientSecret, Spec: oidc.Spec{
		Name: cfg.OIDCName, DiscoveryURL: cfg.OIDCDiscoveryURL, ClientID: cfg.OIDCClientID, Scopes: cfg.OIDCScopes,
		RedirectURI: cfg.OIDCRedirectURI, PostLogoutRedirectURI: cfg.OIDCPostLogoutRedirectURI,
		RolesClaim: cfg.OIDCRolesClaim, GroupsClaim: cfg.OIDCGroupsClaim, AdmitGuests: cfg.OIDCAdmitGuests,
		Roles: oidc.RoleNames{Admin: []string{cfg.OIDCAdminRole}, Operator: []string{cfg.OIDCOperatorRole}, Member: []string{cfg.OIDCMemberRole}},
	}}
	for _, entry := range cfg.OIDCGroupTenants {
		last := strings.LastIndexByte(entry, '=') // A group from LDAP has some of its own.
		slug, role, _ := strings.Cut(entry[last+1:], ":")
		p.Tenants = append(p.Tenants, oidc.GroupTenant{Group: strings.TrimSpace(entry[:last]), Tenant: strings.TrimSpace(slug), Role: tenant.Role(role)})
	}
	return p
}
