package token

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"latchkey/internal/policy"
)

// TemporaryLife is how long a temporary token lasts.
const TemporaryLife = time.Hour

// Create makes a token. When by is a token, that is its maker. The error is an
// *Invalid, an *Exceeds, a *policy.Refusal, or a fault of the database.
func (s *Store) Create(ctx context.Context, by policy.Caller, spec Spec) (Issued, error) {
	return s.create(ctx, by, asGiven(spec), saveMade)
}

func asGiven(spec Spec) func(authority) (Spec, carried) {
	return func(authority) (Spec, carried) { return spec, carried{} }
}

func saveMade(c *change, r record) error {
	return c.save(r, fmt.Sprintf("Made %q with %s.", r.Name, r.HeldScopes()))
}

// Faults returns what [Store.Create] would find invalid, for a caller that has
// faults of its own and wants to report them all at once.
func (s *Store) Faults(spec Spec) []policy.Fault { return spec.faults(Spec{}, s.opts.Now()) }

// Temporary is what a temporary token may leave out of what its maker holds.
type Temporary struct {
	Name string
	// Tenant is as in [Spec].
	Tenant string
	// Grant is the maker's when nil.
	Grant *policy.Grant
	// Scopes, when zero, are the maker's; with a Grant, those of them that it needs.
	Scopes policy.Scopes
}

// CreateTemporary makes a token that lasts an hour, or as long as its maker if
// that is less. Its errors are those of [Store.Create].
func (s *Store) CreateTemporary(ctx context.Context, by policy.Caller, t Temporary) (Issued, error) {
	return s.create(ctx, by, func(a authority) (asked Spec, held carried) {
		end := a.now.Add(TemporaryLife)
		if !a.end.IsZero() && a.end.Before(end) {
			end = a.end
		}
		// All that a person holds is the whole home, as their holding bounds it.
		wholeHome := []string{policy.WholeHome}
		asked = Spec{Scopes: a.scopes, Grant: policy.Grant{Control: wholeHome, Set: wholeHome}}
		if a.self != nil {
			asked.Grant, asked.ReportAdmin = a.self.Grant, a.self.ReportAdmin
		}
		held = carried{scopes: asked.Scopes, grant: asked.Grant}
		if t.Grant != nil {
			asked.Grant, asked.Scopes = *t.Grant, held.scopes&t.Grant.Scopes()
		}
		asked.Name, asked.Scopes = cmp.Or(t.Name, "Temporary token"), cmp.Or(t.Scopes, asked.Scopes)
		asked.Terms.ExpiresAt, asked.Tenant = end, t.Tenant
		return asked, held
	}, saveMade)
}

// create takes from choose the spec, and the part of it that was copied from the maker.
func (s *Store) create(ctx context.Context, by policy.Caller, choose func(authority) (Spec, carried), save func(*change, record) error) (Issued, error) {
	var r record
	var wire string
	err := s.change(ctx, by, "token.create", "", func(c *change) error {
		spec, held := choose(c.authority)
		if faults := spec.faults(Spec{}, c.now); faults != nil {
			return &Invalid{faults}
		}
		spec = spec.tidied()
		in, most, err := s.confine(by, c.authority, spec.Tenant)
		if err != nil {
			return err
		}
		if spec.Tenant = in.Slug(); in != "" {
			// Of the scopes that were copied from the maker, only those that count in the tenant stay.
			if spec.Scopes == held.scopes {
				spec.Scopes &= most.scopes
			}
			held.scopes &= most.scopes
		}
		if err := cmp.Or(s.checkRoom(c.authority), bound(&spec, held, most)); err != nil {
			return err
		}

		r.Token = Token{Spec: spec, CreatedAt: c.now, Owner: c.owner, TenantID: in, CreatedBy: cmp.Or(c.owner, string(by.Source))}
		if c.self != nil {
			r.Maker, r.CreatedBy = c.self.KeyID, c.self.KeyID
		}
		for r.KeyID == "" || s.find(r.KeyID) != nil {
			r.KeyID = newKeyID()
		}
		wire, r.hash = newSecret(r.KeyID)
		return save(c, r)
	})
	if err != nil {
		return Issued{}, err
	}
	return Issued{s.find(r.KeyID).token(s.opts.Now()), wire}, nil
}
