package gateway

import (
	"net/netip"
	"net/url"
	"strings"

	"latchkey/internal/config"
	"latchkey/internal/identity/mail"
	"latchkey/internal/identity/oidc"
	"latchkey/internal/identity/tenant"
)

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
