package token

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/etag"
	"latchkey/internal/policy"
	"latchkey/internal/store"
)

// maxRevokedWhenFull is the largest family of which each token gets its own row and record on a full disk.
const maxRevokedWhenFull = 20

// MaxGrace is the longest that a replaced secret can go on working.
const MaxGrace = 30 * 24 * time.Hour

// List returns the tokens that by may see, newest first, ended ones included.
func (s *Store) List(by policy.Caller) ([]Token, error) {
	a, err := s.authorityOf(by)
	if err != nil {
		s.auditRefusal(audit.EntryFor(by, "token.list", "", ""), err)
		return nil, err
	}
	var seen []*state
	for _, k := range slices.Backward(s.all()) {
		if t := k.state.Load(); a.sees(t) {
			seen = append(seen, t)
		}
	}
	// A Token is large, so the list is made at its size.
	tokens := make([]Token, len(seen))
	for i, t := range seen {
		tokens[i] = a.view(t)
	}
	return tokens, nil
}

// Get returns a token that by may see, or [ErrNotFound].
func (s *Store) Get(by policy.Caller, keyID string) (Token, error) {
	t, err := s.Inspect(by, keyID)
	return t.Token, err
}

func (s *Store) visible(a authority, keyID string) (*state, error) {
	if t := s.find(keyID); t != nil && a.sees(t) {
		return t, nil
	}
	return nil, ErrNotFound
}

// changeable is visible for a token that has not been revoked.
func (s *Store) changeable(a authority, keyID string) (*state, error) {
	t, err := s.visible(a, keyID)
	if err == nil && t.revoked() {
		return nil, errFrozen
	}
	return t, err
}

func (a authority) notInCommand(what string) error {
	if a.self == nil {
		return policy.NotGranted("A tenant's admin may see and revoke the tokens of others, but not change or rotate them.")
	}
	return policy.NotGranted("A token may " + what + " the tokens that descend from it, or, with a whole-home grant, those that hold nothing it lacks.")
}

// Update changes a token to what edit makes of its spec. edit replaces fields,
// and returns the faults of its own input. The errors are those of
// [Store.Create], [ErrNotFound] and [ErrRevoked].
func (s *Store) Update(ctx context.Context, by policy.Caller, keyID string, edit func(*Spec) []policy.Fault) (Token, error) {
	err := s.change(ctx, by, "token.update", keyID, func(c *change) error {
		t, err := s.changeable(c.authority, keyID)
		if err != nil {
			return err
		}
		if !c.commands(t, t.Spec) {
			return c.notInCommand("change only")
		}
		if err := etag.Check(ctx, t.ETag()); err != nil {
			return err
		}
		r := *t.record
		faults := edit(&r.Spec)
		if r.Tenant != t.Tenant {
			faults = append(faults, policy.Fault{Field: "tenant", Reason: "a token's tenant cannot be changed"})
		}
		if faults = append(faults, r.faults(t.Spec, c.now)...); len(faults) > 0 {
			return &Invalid{faults}
		}
		r.Spec = r.tidied()
		if err := bound(&r.Spec, carried{t.HeldScopes(), t.Grant, t.Terms.ExpiresAt}, s.limitOver(t)); err != nil {
			return err
		}
		if !c.commands(t, r.Spec) {
			return policy.NotGranted("The change would give the token scopes, a grant or terms beyond your own.")
		}
		changed := r.differences(t.Spec)
		if changed == nil {
			return nil
		}
		if r.narrows(t.Spec, c.now) {
			s.db.UseReserve(c.tx, store.Half)
		}
		return c.save(r, fmt.Sprintf("Changed %s of %q.", strings.Join(changed, ", "), r.Name))
	})
	if err != nil {
		return Token{}, err
	}
	return s.find(keyID).token(s.opts.Now()), nil
}

// Rotate gives a token a new secret. The present one works for grace more, and
// any before it stops at once. The errors are those of [Store.Update].
func (s *Store) Rotate(ctx context.Context, by policy.Caller, keyID string, grace time.Duration) (Issued, error) {
	if grace < 0 || grace > MaxGrace {
		reason := fmt.Sprintf("a grace time is 0 to %d seconds", MaxGrace/time.Second)
		return Issued{}, &Invalid{[]policy.Fault{{Field: "grace_seconds", Reason: reason}}}
	}
	var wire string
	err := s.change(ctx, by, "token.rotate", keyID, func(c *change) error {
		t, err := s.changeable(c.authority, keyID)
		if err != nil {
			return err
		}
		if keyID != by.ID && !c.commands(t, t.Spec) {
			return c.notInCommand("rotate only itself,")
		}
		if t.App != (App{}) {
			return policy.NotGranted("An app's token has no lasting secret to replace. Revoke it, and let the app ask again.")
		}
		r := *t.record
		// Without a grace there is no time to compare, so a clock that steps back revives nothing.
		r.oldHash, r.GraceEndsAt = r.hash, time.Time{}
		if grace > 0 {
			r.GraceEndsAt = asStored(c.now.Add(grace))
		}
		wire, r.hash = newSecret(keyID)
		s.db.UseReserve(c.tx, store.Half) // It is how a secret that has leaked is taken away.
		return c.save(r, fmt.Sprintf("Replaced the secret of %q, with a grace of %s.", r.Name, grace))
	})
	if err != nil {
		return Issued{}, err
	}
	return Issued{s.find(keyID).token(s.opts.Now()), wire}, nil
}

// Revoke ends a token and all that descend from it, for good, and returns how
// many that newly ended. Revoking twice is no error.
func (s *Store) Revoke(ctx context.Context, by policy.Caller, keyID string) (ended int, err error) {
	err = s.change(ctx, by, "token.revoke", keyID, func(c *change) error {
		target, err := s.visible(c.authority, keyID)
		if err != nil {
			return err
		}
		ended, err = s.revokeFamily(c, target, fmt.Sprintf("Revoked %q.", target.Name))
		return err
	})
	if err != nil {
		return 0, err
	}
	return ended, nil
}

// revokeFamily takes in what the reason for the target's own audit row.
func (s *Store) revokeFamily(c *change, target *state, what string) (ended int, err error) {
	family := slices.DeleteFunc(s.family(target), (*state).revoked)
	ended = len(family)
	if full := s.db.UseReserve(c.tx, store.All); full && ended > maxRevokedWhenFull {
		// A token is revoked when one of its makers is, so one row will serve.
		family, what = family[:1], fmt.Sprintf("%s So are the %d tokens that descend from it.", what, ended-1)
	}
	for _, t := range family {
		if t.key != target.key {
			what = fmt.Sprintf("Revoked %q, which descends from %s.", t.Name, target.KeyID)
		}
		r := *t.record
		r.RevokedAt = c.now
		if err := c.save(r, what); err != nil {
			return 0, err
		}
	}
	return ended, nil
}
