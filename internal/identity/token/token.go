// Package token keeps API tokens: what each one holds, who may make and change
// which, and how a secret is recognised.
//
// The database is the record, and memory is a copy of it that answers every
// request. Each change gives its row a new revision, so a server follows another
// process by asking for the revisions that it has not seen.
//
// A token made by a token is bounded by its makers as they are at each request,
// so narrowing or revoking one reaches all that descend from it. In the same way,
// a token made by a person is bounded by what that person holds, and one that is
// confined to a tenant by what they hold in it.
package token

import (
	"cmp"
	"reflect"
	"strings"
	"time"

	"latchkey/internal/identity/account"
	"latchkey/internal/policy"
)

const maxNameLength = 100

// Spec is what the maker of a token chooses.
type Spec struct {
	Name string
	// Grant must come from [policy.Grant.Normalize].
	Grant policy.Grant
	// Scopes, when zero, are those that the grant needs, and follow it.
	Scopes      policy.Scopes
	Terms       policy.Terms
	ReportAdmin bool
	// Tenant is the slug of the tenant that confines the token, for good. By
	// default it is that of the token's maker.
	Tenant string
	// Preset is the id of the preset that the token began as. It grants nothing.
	Preset string
}

// HeldScopes returns the scopes with their default filled in.
func (s Spec) HeldScopes() policy.Scopes { return cmp.Or(s.Scopes, s.Grant.Scopes()) }

// Status says whether a token has started and ended.
type Status string

// The statuses. An active token may still be outside its schedule or networks.
const (
	Active  Status = "active"
	Pending Status = "pending"
	Expired Status = "expired"
	Revoked Status = "revoked"
	// Suspended is for a token whose owner is disabled or gone, or no longer has its tenant.
	Suspended Status = "suspended"
)

// Token is all that is known of a token but its secret. A zero time means
// never. Its slices are shared, and must not be changed.
type Token struct {
	KeyID string
	Spec
	// Maker is the key id of the token that made this one, if a token did.
	Maker string
	// Owner is the id of the user whose holding bounds the token, if there is one.
	Owner string
	// TenantID is the tenant that Tenant named when the token was made.
	TenantID policy.TenantID
	// CreatedBy is the maker or the user who made it, or else the source of the caller, such as "cli".
	CreatedBy string
	// App is zero unless a person gave the token to an app.
	App App
	// Withheld is the grant, and Grant is empty, for one who sees the token only as
	// an admin of its tenant. It may name what is hidden from them.
	Withheld *policy.Grant
	// Status takes the token's makers into account.
	Status Status

	CreatedAt, LastUsedAt, RevokedAt time.Time
	// GraceEndsAt is when the secret before the last rotation stops working,
	// while it still does.
	GraceEndsAt time.Time
}

// Issued is a token with its secret, which cannot be had again.
type Issued struct {
	Token Token
	Wire  string
}

// faults lets the name and the expiry stay as they were before, so that a token
// whose own would be refused today can still be changed.
func (s Spec) faults(before Spec, now time.Time) []policy.Fault {
	faults := account.NameFaults(s.Name, before.Name, maxNameLength)
	if s.Terms.ExpiredAt(now) && !s.Terms.ExpiresAt.Equal(before.Terms.ExpiresAt) {
		faults = append(faults, policy.Fault{Field: "expires_at", Reason: "this time has passed"})
	}
	return append(faults, s.Terms.Faults()...)
}

// tidied returns s as the database will return it.
func (s Spec) tidied() Spec {
	s.Name = strings.TrimSpace(s.Name)
	s.Terms.NotBefore, s.Terms.ExpiresAt = asStored(s.Terms.NotBefore), asStored(s.Terms.ExpiresAt)
	return s
}

func asStored(t time.Time) time.Time { return t.UTC().Truncate(time.Microsecond) }

// narrows reports whether s plainly allows nothing that before does not, under the same name.
func (s Spec) narrows(before Spec, now time.Time) bool {
	return s.Name == before.Name && s.Grant.Narrows(before.Grant) && before.HeldScopes().Has(s.HeldScopes()) &&
		before.Terms.Covers(&s.Terms, now) && (before.ReportAdmin || !s.ReportAdmin)
}

// differences names the fields in which s differs from before.
func (s Spec) differences(before Spec) []string {
	var fields []string
	note := func(field string, same bool) {
		if !same {
			fields = append(fields, field)
		}
	}
	note("name", s.Name == before.Name)
	note("grant", reflect.DeepEqual(s.Grant, before.Grant))
	note("scopes", s.Scopes == before.Scopes && s.HeldScopes() == before.HeldScopes())
	note("not_before", s.Terms.NotBefore.Equal(before.Terms.NotBefore))
	note("expires_at", s.Terms.ExpiresAt.Equal(before.Terms.ExpiresAt))
	note("schedule", s.Terms.Schedule.String() == before.Terms.Schedule.String())
	note("networks", reflect.DeepEqual(s.Terms.Networks, before.Terms.Networks))
	note("rate_limit", s.Terms.RateLimit == before.Terms.RateLimit)
	note("report_admin", s.ReportAdmin == before.ReportAdmin)
	return fields
}
