package api

import (
	"latchkey/internal/identity/oidc"
	"latchkey/internal/identity/tenant"
)

// IdentityProvider is a place where people can sign in. Its secret is never shown.
type IdentityProvider struct {
	Slug     string    `json:"slug"`
	Kind     oidc.Kind `json:"kind" enum:"oidc,google,apple,github"`
	Name     string    `json:"name"`
	Disabled bool      `json:"disabled"`
	ReadOnly bool      `json:"read_only" doc:"True for the provider from the settings"`
	Problem  *string   `json:"problem" doc:"What in Latchkey keeps people from signing in here"`

	ClientID              string   `json:"client_id"`
	HasSecret             bool     `json:"has_secret"`
	DiscoveryURL          *string  `json:"discovery_url"`
	Scopes                []string `json:"scopes" nullable:"false" doc:"Empty for those that the kind needs"`
	RedirectURI           *string  `json:"redirect_uri"`
	PostLogoutRedirectURI *string  `json:"post_logout_redirect_uri"`
	CallbackURL           *string  `json:"callback_url" doc:"The redirect URI in force, to register at the provider"`
	SignedOutURL          *string  `json:"signed_out_url" doc:"The post-logout redirect URI in force, to register at the provider"`

	RolesClaim      *string          `json:"roles_claim"`
	Roles           ProviderRoles    `json:"roles"`
	GroupsClaim     *string          `json:"groups_claim"`
	Tenants         []ProviderTenant `json:"tenants" nullable:"false"`
	GroupsGiveRoles bool             `json:"groups_give_roles"`
	EndedTenants    []ProviderTenant `json:"ended_tenants" nullable:"false" doc:"The entries of oidc_group_tenants that give nothing, since their tenant was deleted"`
	AdmitGuests     bool             `json:"admit_guests"`

	AppleTeamID  *string `json:"apple_team_id"`
	AppleKeyID   *string `json:"apple_key_id"`
	GitHubURL    *string `json:"github_url"`
	GitHubAPIURL *string `json:"github_api_url"`
}

// ProviderRoles are a provider's names for who gets each role.
type ProviderRoles struct {
	Admin    []string `json:"admin" required:"false" nullable:"false" doc:"These get the role admin"`
	Operator []string `json:"operator" required:"false" nullable:"false" doc:"These get the role user"`
	Member   []string `json:"member" required:"false" nullable:"false" doc:"These get the role readonly"`
}

// ProviderTenant makes a provider's group members of a tenant.
type ProviderTenant struct {
	Group  string      `json:"group"`
	Tenant string      `json:"tenant" doc:"A tenant's slug"`
	Role   tenant.Role `json:"role,omitempty" doc:"viewer, operator (the default) or admin"`
}

// ProviderChange changes an identity provider. An absent field is kept, and null gives its default.
type ProviderChange struct {
	Name     optional[string] `json:"name,omitzero"`
	Disabled optional[bool]   `json:"disabled,omitzero" doc:"Turning a provider off ends the sessions that began there"`

	ClientID              optional[string]   `json:"client_id,omitzero" doc:"Required for a new provider"`
	ClientSecret          optional[string]   `json:"client_secret,omitzero" doc:"For Apple, the text of the key's .p8 file. Give it again with a new discovery_url or GitHub URL"`
	DiscoveryURL          optional[string]   `json:"discovery_url,omitzero" doc:"The issuer's own URL will do. Required for the kind oidc"`
	Scopes                optional[[]string] `json:"scopes,omitzero" doc:"Default: those that the kind needs"`
	RedirectURI           optional[string]   `json:"redirect_uri,omitzero" doc:"Default: from the setting public_url"`
	PostLogoutRedirectURI optional[string]   `json:"post_logout_redirect_uri,omitzero" doc:"Default: the sign-in page"`

	RolesClaim      optional[string]           `json:"roles_claim,omitzero" doc:"A name, or a path with dots. Default: roles"`
	Roles           optional[ProviderRoles]    `json:"roles,omitzero" doc:"It replaces all three lists. Default for the kind oidc: admin, operator and member"`
	GroupsClaim     optional[string]           `json:"groups_claim,omitzero" doc:"Default: groups"`
	Tenants         optional[[]ProviderTenant] `json:"tenants,omitzero"`
	GroupsGiveRoles optional[bool]             `json:"groups_give_roles,omitzero" doc:"Whether a name in roles is also looked for among the groups"`
	AdmitGuests     optional[bool]             `json:"admit_guests,omitzero" doc:"Whether someone with no role or tenant gets a guest's account"`

	AppleTeamID  optional[string] `json:"apple_team_id,omitzero"`
	AppleKeyID   optional[string] `json:"apple_key_id,omitzero"`
	GitHubURL    optional[string] `json:"github_url,omitzero" doc:"For GitHub Enterprise Server"`
	GitHubAPIURL optional[string] `json:"github_api_url,omitzero" doc:"Default: from github_url"`
}

// NewProvider asks for an identity provider.
type NewProvider struct {
	Slug string `json:"slug,omitempty" doc:"Its name in URLs. Default for a preset: the kind"`
	Kind string `json:"kind,omitempty" enum:"oidc,google,apple,github" doc:"Default: oidc"`
	ProviderChange
}

func (c *ProviderChange) applyTo(spec *oidc.Spec) {
	c.Name.applyTo(&spec.Name)
	c.Disabled.applyTo(&spec.Disabled)
	c.ClientID.applyTo(&spec.ClientID)
	c.DiscoveryURL.applyTo(&spec.DiscoveryURL)
	c.Scopes.applyTo(&spec.Scopes)
	c.RedirectURI.applyTo(&spec.RedirectURI)
	c.PostLogoutRedirectURI.applyTo(&spec.PostLogoutRedirectURI)
	c.RolesClaim.applyTo(&spec.RolesClaim)
	c.GroupsClaim.applyTo(&spec.GroupsClaim)
	c.GroupsGiveRoles.applyTo(&spec.GroupsGiveRoles)
	c.AdmitGuests.applyTo(&spec.AdmitGuests)
	c.AppleTeamID.applyTo(&spec.AppleTeamID)
	c.AppleKeyID.applyTo(&spec.AppleKeyID)
	c.GitHubURL.applyTo(&spec.GitHubURL)
	c.GitHubAPIURL.applyTo(&spec.GitHubAPIURL)
	if c.Roles.hasValue() {
		spec.Roles = oidc.RoleNames(c.Roles.value)
	} else if c.Roles.given {
		spec.Roles = oidc.NewSpec(spec.Kind).Roles
	}
	if c.Tenants.given {
		spec.Tenants = nil
		for _, entry := range c.Tenants.value {
			spec.Tenants = append(spec.Tenants, oidc.GroupTenant(entry))
		}
	}
}

func showProviderTenant(entry oidc.GroupTenant) ProviderTenant { return ProviderTenant(entry) }

func showProvider(p *oidc.Provider) IdentityProvider {
	return IdentityProvider{
		Slug: p.Slug, Kind: p.Kind, Name: p.Name, Disabled: p.Disabled, ReadOnly: p.FromSettings, Problem: orNull(p.Problem),
		ClientID: p.ClientID, HasSecret: p.HasSecret(), DiscoveryURL: orNull(p.DiscoveryURL), Scopes: orEmpty(p.Scopes),
		RedirectURI: orNull(p.RedirectURI), PostLogoutRedirectURI: orNull(p.PostLogoutRedirectURI),
		CallbackURL: orNull(p.CallbackURL), SignedOutURL: orNull(p.SignedOutURL),
		RolesClaim: orNull(p.RolesClaim), GroupsClaim: orNull(p.GroupsClaim), GroupsGiveRoles: p.GroupsGiveRoles, AdmitGuests: p.AdmitGuests,
		Roles:   ProviderRoles{orEmpty(p.Roles.Admin), orEmpty(p.Roles.Operator), orEmpty(p.Roles.Member)},
		Tenants: each(p.Tenants, showProviderTenant), EndedTenants: each(p.EndedTenants, showProviderTenant),
		AppleTeamID: orNull(p.AppleTeamID), AppleKeyID: orNull(p.AppleKeyID), GitHubURL: orNull(p.GitHubURL), GitHubAPIURL: orNull(p.GitHubAPIURL),
	}
}
