package oidc

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

	"latchkey/internal/etag"
	"latchkey/internal/identity/tenant"
)

// SettingsSlug is the slug of the provider from the settings.
const SettingsSlug = "oidc"

// Routes is the path under which each provider has its routes.
const Routes = "/api/v1/auth/oauth/"

// Kind is a plain OpenID Connect issuer or a preset.
type Kind string

// The kinds.
const (
	KindOIDC   Kind = "oidc"
	KindGoogle Kind = "google"
	KindApple  Kind = "apple"
	KindGitHub Kind = "github"
)

// Spec is what an admin chooses of a provider. Its JSON is the stored form.
type Spec struct {
	Kind     Kind   `json:"kind"`
	Name     string `json:"name"`
	Disabled bool   `json:"disabled"`

	ClientID     string `json:"client_id"`
	DiscoveryURL string `json:"discovery_url"`
	// Scopes, when empty, are those that the kind needs.
	Scopes []string `json:"scopes"`
	// The two URIs, when empty, follow from the public URL.
	RedirectURI           string `json:"redirect_uri"`
	PostLogoutRedirectURI string `json:"post_logout_redirect_uri"`

	RolesClaim  string    `json:"roles_claim"`
	Roles       RoleNames `json:"roles"`
	GroupsClaim string    `json:"groups_claim"`
	// GroupsGiveRoles lets the names in Roles be groups too.
	GroupsGiveRoles bool          `json:"groups_give_roles"`
	Tenants         []GroupTenant `json:"tenants"`
	AdmitGuests     bool          `json:"admit_guests"`

	AppleTeamID  string `json:"apple_team_id"`
	AppleKeyID   string `json:"apple_key_id"`
	GitHubURL    string `json:"github_url"`
	GitHubAPIURL string `json:"github_api_url"`
}

// NewSpec returns the spec to start from. A preset has no names for roles, since
// anyone could register a name such as admin there.
func NewSpec(kind Kind) Spec {
	if kind != "" && kind != KindOIDC {
		return Spec{Kind: kind}
	}
	return Spec{Kind: KindOIDC, Roles: RoleNames{Admin: []string{"admin"}, Operator: []string{"operator"}, Member: []string{"member"}}}
}

// RoleNames are the provider's names for those who get the roles admin, user and readonly.
type RoleNames struct {
	Admin    []string `json:"admin"`
	Operator []string `json:"operator"`
	Member   []string `json:"member"`
}

// GroupTenant makes the people of one of the provider's groups members of a tenant.
type GroupTenant struct {
	Group  string      `json:"group"`
	Tenant string      `json:"tenant"`
	Role   tenant.Role `json:"role"`
}

// Provider is a place where people can sign in.
type Provider struct {
	Slug string
	Spec
	// Secret is the client secret, or for Apple the private key that signs one.
	Secret string

	// The rest is never taken from a caller.

	FromSettings bool
	// CallbackURL and SignedOutURL are the two URIs in force.
	CallbackURL, SignedOutURL string
	// Problem, unless empty, is a sentence on why nobody can sign in here.
	Problem string
	// EndedTenants are the entries of the settings whose tenant has been deleted. They are not among Tenants.
	EndedTenants []GroupTenant

	sealed []byte
}

// ETag covers what an edit can set, but for the secret.
func (p *Provider) ETag() string { return etag.Of(p.Spec) }

// HasSecret reports whether a secret is kept, readable or not.
func (p *Provider) HasSecret() bool { return p.Secret != "" || p.sealed != nil }

// Origin is the only one at which a sign-in can begin, since its cookie must reach the callback.
func (p *Provider) Origin() string {
	callback, err := url.Parse(p.CallbackURL)
	if err != nil || callback.Host == "" {
		return ""
	}
	defaultPort := map[string]string{"http": ":80", "https": ":443"}[callback.Scheme]
	return callback.Scheme + "://" + strings.TrimSuffix(strings.ToLower(callback.Host), defaultPort)
}

const wellKnown = "/.well-known/openid-configuration"

// complete fills in the defaults, and what follows from the settings.
func (s *Service) complete(p *Provider) {
	for _, text := range []*string{
		&p.Name, &p.ClientID, &p.Secret, &p.DiscoveryURL, &p.RedirectURI, &p.PostLogoutRedirectURI,
		&p.RolesClaim, &p.GroupsClaim, &p.AppleTeamID, &p.AppleKeyID, &p.GitHubURL, &p.GitHubAPIURL,
	} {
		*text = strings.TrimSpace(*text)
	}
	p.applyPreset()
	if p.DiscoveryURL != "" && !strings.Contains(p.DiscoveryURL, "/.well-known/") {
		p.DiscoveryURL = strings.TrimSuffix(p.DiscoveryURL, "/") + wellKnown
	}
	p.Tenants = slices.Clone(p.Tenants)
	for i := range p.Tenants {
		if role, err := tenant.ParseRole(cmp.Or(string(p.Tenants[i].Role), string(tenant.Operator))); err == nil {
			p.Tenants[i].Role = role
		}
	}
	if p.CallbackURL = p.RedirectURI; p.CallbackURL == "" && s.opts.PublicURL != "" {
		p.CallbackURL = s.opts.PublicURL + Routes + p.Slug + "/callback"
	}
	if p.CallbackURL == "" {
		p.Problem = "The setting public_url is empty, so the provider cannot send anyone back."
		return
	}
	p.SignedOutURL = cmp.Or(p.PostLogoutRedirectURI, p.Origin()+"/login")
}

func (p *Provider) applyPreset() {
	switch p.Kind {
	case KindOIDC:
		p.Name, p.RolesClaim, p.GroupsClaim = cmp.Or(p.Name, p.Slug), cmp.Or(p.RolesClaim, "roles"), cmp.Or(p.GroupsClaim, "groups")
	case KindGoogle:
		p.Name, p.DiscoveryURL = cmp.Or(p.Name, "Google"), cmp.Or(p.DiscoveryURL, "https://accounts.google.com")
	case KindApple:
		p.Name, p.DiscoveryURL = cmp.Or(p.Name, "Apple"), cmp.Or(p.DiscoveryURL, "https://appleid.apple.com")
	case KindGitHub:
		p.Name, p.GitHubURL = cmp.Or(p.Name, "GitHub"), strings.TrimSuffix(cmp.Or(p.GitHubURL, publicGitHub), "/")
		p.GitHubAPIURL = strings.TrimSuffix(p.GitHubAPIURL, "/")
	}
}

// askedScopes returns the scopes that a sign-in asks for.
func (p *Provider) askedScopes(at *Issuer) []string {
	switch {
	case p.Kind == KindGitHub && len(p.Scopes) > 0, slices.Contains(p.Scopes, "openid"):
		return p.Scopes
	case len(p.Scopes) > 0:
		return append([]string{"openid"}, p.Scopes...)
	case p.Kind == KindGitHub && p.mapsAny(orgPrefix, teamPrefix):
		return []string{"user:email", "read:org"}
	case p.Kind == KindGitHub:
		return []string{"user:email"}
	case p.Kind == KindApple:
		return []string{"openid", "name", "email"}
	case p.GroupsGiveRoles && slices.Contains(at.Scopes, "groups"): // Many providers send groups only when asked.
		return []string{"openid", "profile", "email", "groups"}
	}
	return []string{"openid", "profile", "email"}
}

// servers is where the secret is sent, and whose word is taken.
func (p *Provider) servers() [3]string {
	return [...]string{p.DiscoveryURL, p.GitHubURL, p.GitHubAPIURL}
}
