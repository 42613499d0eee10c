package api

import (
	"errors"
	"net/netip"
	"slices"
	"time"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
)

// Token is an API token, without its secret.
type Token struct {
	KeyID       string          `json:"key_id" example:"lk_a1b2c3d4"`
	Name        string          `json:"name"`
	Status      token.Status    `json:"status" enum:"active,pending,expired,revoked,suspended"`
	Preset      *string         `json:"preset" doc:"The preset that it began as. A guest pass has guest"`
	CreatedAt   time.Time       `json:"created_at"`
	CreatedBy   string          `json:"created_by" doc:"The key id of the token or the id of the user that made it, or cli or network"`
	Owner       *string         `json:"owner" doc:"The id of the user whose rights bound it"`
	Tenant      *string         `json:"tenant" doc:"The slug of the tenant that confines it"`
	NotBefore   *time.Time      `json:"not_before"`
	ExpiresAt   *time.Time      `json:"expires_at"`
	LastUsedAt  *time.Time      `json:"last_used_at"`
	RevokedAt   *time.Time      `json:"revoked_at"`
	GraceEndsAt *time.Time      `json:"grace_ends_at" doc:"When the secret before the last rotation stops working"`
	Scopes      []string        `json:"scopes" nullable:"false"`
	Grant       policy.Grant    `json:"grant"`
	Schedule    []policy.Window `json:"schedule" nullable:"false"`
	Networks    []string        `json:"networks" nullable:"false"`
	RateLimit   *int            `json:"rate_limit"`
	ReportAdmin bool            `json:"report_admin"`
	App         *TokenApp       `json:"app"`
}

// ShowToken returns a token as the API and the command line show it.
func ShowToken(t token.Token) Token {
	return Token{
		KeyID: t.KeyID, Name: t.Name, Status: t.Status, CreatedAt: t.CreatedAt, CreatedBy: t.CreatedBy, Owner: orNull(t.Owner), Tenant: orNull(t.Tenant),
		NotBefore: timeOrNull(t.Terms.NotBefore), ExpiresAt: timeOrNull(t.Terms.ExpiresAt),
		LastUsedAt: timeOrNull(t.LastUsedAt), RevokedAt: timeOrNull(t.RevokedAt), GraceEndsAt: timeOrNull(t.GraceEndsAt),
		Scopes: t.HeldScopes().Names(), Grant: t.Grant, Schedule: t.Terms.Schedule.Windows(), Networks: each(t.Terms.Networks, netip.Prefix.String),
		RateLimit: orNull(t.Terms.RateLimit), ReportAdmin: t.ReportAdmin, App: showApp(t.App), Preset: orNull(t.Preset),
	}
}

// TokenApp is the app to which a token was given.
type TokenApp struct {
	ClientID    string  `json:"client_id"`
	ClaimedName *string `json:"claimed_name" doc:"The app's own word, unchecked"`
	ReturnsTo   string  `json:"returns_to" doc:"The host or scheme to which the consent went"`

	_ struct{} `nullable:"true"`
}

func showApp(app token.App) *TokenApp {
	if app == (token.App{}) {
		return nil
	}
	return &TokenApp{ClientID: app.ClientID, ClaimedName: orNull(app.Name), ReturnsTo: app.ReturnsTo}
}

// IssuedToken is a token with its secret.
type IssuedToken struct {
	Token    Token          `json:"token"`
	Wire     string         `json:"wire" doc:"What a client sends as its Bearer token. It is shown only now"`
	Warnings []GrantWarning `json:"warnings" nullable:"false"`
}

// Holdings are what a token may do.
type Holdings struct {
	Grant  optional[policy.Grant] `json:"grant,omitzero"`
	Scopes optional[[]string]     `json:"scopes,omitzero" doc:"Default: the device scopes that the grant needs"`
}

// Settings are the fields of a token but its name.
type Settings struct {
	Holdings
	NotBefore   optional[time.Time]       `json:"not_before,omitzero"`
	ExpiresAt   optional[time.Time]       `json:"expires_at,omitzero" doc:"Default: when the token's maker expires"`
	Schedule    optional[[]policy.Window] `json:"schedule,omitzero" doc:"The hours in which it works, in the home's time zone"`
	Networks    optional[[]string]        `json:"networks,omitzero" doc:"The addresses and CIDR ranges from which it works"`
	RateLimit   optional[int]             `json:"rate_limit,omitzero" minimum:"1" maximum:"100000000" doc:"Requests a minute"`
	ReportAdmin optional[bool]            `json:"report_admin,omitzero" doc:"Tell clients that they are administrators. It grants nothing"`
}

// Confinement keeps a new token inside one tenant.
type Confinement struct {
	Tenant optional[string] `json:"tenant,omitzero" minLength:"1" doc:"A tenant's slug. The token holds nothing outside it, for good; whole_home then means all of the tenant"`
}

// NewToken asks for a token.
type NewToken struct {
	Preset string `json:"preset,omitempty" doc:"The id of a preset, which fills in the fields and grant lists that are left out"`
	Name   string `json:"name"`
	Confinement
	Settings
}

// spec reports all the faults of the request at once.
func (n *NewToken) spec(resolver policy.Resolver, tokens *token.Store) (token.Spec, error) {
	spec, unknown := n.start(tokens.Now())
	spec.Tenant = n.Tenant.value
	faults, err := n.resolve(resolver)
	if err != nil {
		return token.Spec{}, err
	}
	if faults = slices.Concat(unknown, faults, n.applyTo(&spec)); len(faults) > 0 {
		return token.Spec{}, &token.Invalid{Faults: append(faults, tokens.Faults(spec)...)}
	}
	return spec, nil
}

// TokenChange changes a token. An absent field is kept, and null clears it.
type TokenChange struct {
	Name optional[string] `json:"name,omitzero"`
	Settings
}

// NewTemporaryToken asks for less than the caller holds.
type NewTemporaryToken struct {
	Name string `json:"name,omitempty"`
	Confinement
	Holdings
}

// Rotation asks for a new secret.
type Rotation struct {
	GraceSeconds int `json:"grace_seconds,omitempty" minimum:"0" maximum:"2592000" doc:"How long the old secret goes on working"`
}

// resolve normalizes the grant. Its error is that Core is away, which is no
// fault of the request.
func (h *Holdings) resolve(resolver policy.Resolver) (faults []policy.Fault, unavailable error) {
	h.Grant.value, faults = h.Grant.value.Normalize(func(kind policy.PlaceKind, idOrName string) (string, error) {
		id, err := resolver(kind, idOrName)
		if errors.Is(err, homeerr.ErrUnavailable) {
			unavailable = err
		}
		return id, err
	})
	return token.GrantFaults(faults), unavailable
}

// resolveGrant is [Holdings.resolve] for a grant that comes alone. Its faults are a *token.Invalid.
func resolveGrant(grant policy.Grant, resolver policy.Resolver) (policy.Grant, error) {
	holdings := Holdings{Grant: optional[policy.Grant]{value: grant}}
	faults, err := holdings.resolve(resolver)
	if err == nil && len(faults) > 0 {
		err = &token.Invalid{Faults: faults}
	}
	return holdings.Grant.value, err
}

func (h *Holdings) applyTo(spec *token.Spec) []policy.Fault {
	h.Grant.applyTo(&spec.Grant)
	if !h.Scopes.given {
		return nil
	}
	var err error
	if spec.Scopes, err = policy.ParseScopes(h.Scopes.value); err != nil {
		return []policy.Fault{{Field: "scopes", Reason: err.Error()}}
	}
	if spec.Scopes == 0 && h.Scopes.hasValue() {
		return []policy.Fault{{Field: "scopes", Reason: "name at least one scope, or leave scopes out for the default"}}
	}
	return nil
}

func (s *Settings) applyTo(spec *token.Spec) []policy.Fault {
	faults := s.Holdings.applyTo(spec)
	terms := &spec.Terms
	s.NotBefore.applyTo(&terms.NotBefore)
	s.ExpiresAt.applyTo(&terms.ExpiresAt)
	s.RateLimit.applyTo(&terms.RateLimit)
	s.ReportAdmin.applyTo(&spec.ReportAdmin)

	// A spec would take the year 1 for "never", the opposite of what it says.
	if s.ExpiresAt.hasValue() && terms.ExpiresAt.IsZero() {
		faults = append(faults, policy.Fault{Field: "expires_at", Reason: "this time has passed"})
	}
	var found []policy.Fault
	if s.Schedule.given {
		terms.Schedule, found = policy.NewSchedule(s.Schedule.value)
		faults = append(faults, found...)
	}
	if s.Networks.given {
		terms.Networks, found = policy.ParseNetworks(s.Networks.value)
		faults = append(faults, found...)
	}
	return faults
}
