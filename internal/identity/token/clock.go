package token

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"time"

	"latchkey/internal/audit"
)

// NextEnd returns the first time after a given one at which a token or one of its secrets ends, or zero.
func (s *Store) NextEnd(_ context.Context, after time.Time) (first time.Time, _ error) {
	note := func(end time.Time) {
		if end.After(after) && (first.IsZero() || end.Before(first)) {
			first = end
		}
	}
	for _, k := range s.all() {
		if t := k.state.Load(); t.RevokedAt.IsZero() {
			note(t.Terms.ExpiresAt)
			note(t.GraceEndsAt)
			for _, l := range t.leases {
				note(l.EndsAt)
			}
		}
	}
	return first, nil
}

// RewindTx follows a clock that has gone back to a time. A token that was made after that keeps the
// length of life that it was given, and so does a replaced or leased secret. Call [Store.Reload] afterwards.
func (s *Store) RewindTx(tx *sql.Tx, to time.Time, by time.Duration) error {
	records, err := readRecords(context.Background(), tx, 0)
	if err != nil {
		return fmt.Errorf("read the tokens: %w", err)
	}
	for _, r := range records {
		made, moved := r.CreatedAt.After(to), false
		rewind := func(at *time.Time, applies bool) {
			if applies && !at.IsZero() {
				*at, moved = asStored(at.Add(-by)), true
			}
		}
		for _, at := range []*time.Time{&r.CreatedAt, &r.Terms.NotBefore, &r.Terms.ExpiresAt} {
			rewind(at, made)
		}
		rewind(&r.RevokedAt, r.RevokedAt.After(to))
		rewind(&r.GraceEndsAt, r.GraceEndsAt.After(to))
		r.leases = slices.Clone(r.leases)
		for i := range r.leases {
			rewind(&r.leases[i].EndsAt, r.leases[i].EndsAt.After(to.Add(LeaseLife)))
		}
		if !moved || r.damage != nil {
			continue
		}
		if err := s.saveRewound(tx, r, made); err != nil {
			return fmt.Errorf("move the times of %s: %w", r.KeyID, err)
		}
	}
	return nil
}

func (s *Store) saveRewound(tx *sql.Tx, r record, termsMoved bool) error {
	err := r.save(tx)
	if err == nil && r.App != (App{}) {
		err = r.saveApp(tx)
	}
	if err != nil || !termsMoved || r.Terms.ExpiresAt.IsZero() && r.Terms.NotBefore.IsZero() {
		return err
	}
	return s.audit.RecordTx(tx, audit.Entry{
		Actor: audit.Actor{Source: "system", Tenant: r.TenantID}, Action: "token.update", Subject: r.KeyID,
		Reason: fmt.Sprintf("%q was made while the clock was ahead, so its times went back with the clock.", r.Name),
	})
}
