package token

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
)

// App is the app to which a person gave a token. Such a token has no lasting
// secret: the app leases short-lived ones.
type App struct {
	ClientID string `json:"client_id"`
	// Name is the app's own claim.
	Name string `json:"name"`
	// ReturnsTo is where the person's consent was sent.
	ReturnsTo string `json:"returns_to"`
}

// Leased is a token with a secret that opens requests and connections for a while.
type Leased struct {
	Issued
	Life time.Duration
}

var errOnlyVetted = errors.New("the token was only vetted")

// Vet returns the error that [Store.Create] would, and makes nothing.
func (s *Store) Vet(ctx context.Context, by policy.Caller, spec Spec) error {
	_, err := s.create(ctx, by, asGiven(spec), func(*change, record) error { return errOnlyVetted })
	if errors.Is(err, errOnlyVetted) {
		return nil
	}
	return err
}

// CreateForApp is [Store.Create] for a token that by has approved for an app.
// alongside runs in the same transaction, once the token's row is there.
func (s *Store) CreateForApp(ctx context.Context, by policy.Caller, spec Spec, app App, alongside func(tx *sql.Tx, keyID string) error) (Leased, error) {
	var leased Leased
	made, err := s.create(ctx, by, asGiven(spec), func(c *change, r record) error {
		r.App = app
		leased = r.lease(c.now)
		what := fmt.Sprintf("Made %q with %s, for the app at %s.", r.Name, r.HeldScopes(), app.ReturnsTo)
		if err := c.save(r, what); err != nil {
			return err
		}
		if err := r.saveApp(c.tx); err != nil {
			return err
		}
		return alongside(c.tx, r.KeyID)
	})
	leased.Token = made.Token // The lasting secret is dropped, so nobody ever knows it.
	return leased, err
}

// Lease gives an app's token a further secret, and leaves the others to run out.
// The caller vouches for the app in alongside, which runs in the same transaction.
// The error is that one's, or says why the token does not work.
func (s *Store) Lease(ctx context.Context, keyID string, alongside func(*sql.Tx) error) (Leased, error) {
	var leased Leased
	err := s.changeForApp(ctx, policy.Caller{}, "token.lease", keyID, func(c *change, t *state) error {
		if err := t.ended(c.now); err != nil {
			return err
		}
		if _, _, err := t.held(); err != nil {
			return err
		}
		if err := alongside(c.tx); err != nil {
			return err
		}
		// No audit row: it would be one every half hour, and nothing that the token holds has changed.
		r := *t.record
		leased = r.lease(c.now)
		if err := r.save(c.tx); err != nil {
			return err
		}
		c.saved = append(c.saved, r)
		return r.saveApp(c.tx)
	})
	if err != nil {
		return Leased{}, err
	}
	leased.Token = s.find(keyID).token(s.opts.Now())
	return leased, nil
}

// RevokeForApp is [Store.Revoke] for an app's token, on the word of whoever has
// shown one of its secrets. from gives the address and the door, and why the audit row's reason.
func (s *Store) RevokeForApp(ctx context.Context, from policy.Caller, keyID, why string) error {
	// Hanging up must not save the token.
	return s.changeForApp(context.WithoutCancel(ctx), from, "token.revoke", keyID, func(c *change, t *state) error {
		_, err := s.revokeFamily(c, t, fmt.Sprintf("Revoked %q: %s.", t.Name, why))
		return err
	})
}

// AppKeyID returns the key id of the token for which wire is a live lease.
func (s *Store) AppKeyID(wire string) (keyID string, ok bool) {
	credential, err := s.Recognize(wire)
	keyID, _ = credential.Identity()
	return keyID, err == nil && credential.leased
}

// changeForApp needs none of the token's own authority, and puts the change on record as the token's.
func (s *Store) changeForApp(ctx context.Context, from policy.Caller, action, keyID string, do func(*change, *state) error) error {
	return s.change(ctx, policy.Caller{Source: policy.SourceCLI}, action, keyID, func(c *change) error {
		t := s.find(keyID)
		if t == nil || t.App == (App{}) {
			return ErrUnknown
		}
		from.Source, from.ID, from.Name = policy.SourceToken, t.KeyID, t.Name
		c.entry = audit.EntryFor(from, action, keyID, "")
		return do(c, t)
	})
}
