package token

import (
	"context"
	"database/sql"
	"errors"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
)

// change is one transaction on tokens. While it runs nobody else can write, and
// memory equals the database, so what it decides cannot be overtaken.
type change struct {
	authority
	tx    *sql.Tx
	log   *audit.Log
	entry audit.Entry
	saved []record
}

// save writes a token and its audit row.
func (c *change) save(r record, what string) error {
	if err := r.save(c.tx); err != nil {
		return err
	}
	c.saved = append(c.saved, r)
	entry := c.entry
	entry.Subject, entry.Reason = r.KeyID, what
	entry.Actor.Tenant = r.TenantID
	return c.log.RecordTx(c.tx, entry)
}

// change commits what do saves, and has it in memory before it returns. It
// audits a refusal.
func (s *Store) change(ctx context.Context, by policy.Caller, action, keyID string, do func(*change) error) error {
	c := &change{log: s.audit, entry: audit.EntryFor(by, action, keyID, "")}
	err := s.db.Write(ctx, func(tx *sql.Tx) (err error) {
		c.tx, c.saved = tx, nil
		if err := s.load(context.WithoutCancel(ctx), tx); err != nil {
			return err
		}
		if c.authority, err = s.authorityOf(by); err != nil {
			return err
		}
		return do(c)
	})
	if err != nil {
		s.auditRefusal(c.entry, err)
		return err
	}
	s.apply(c.saved)
	return nil
}

// auditRefusal records err if it is a matter of rights, and not of bad input or the disk.
func (s *Store) auditRefusal(entry audit.Entry, err error) {
	if refusal, ok := errors.AsType[*policy.Refusal](err); ok {
		entry = entry.Refusing(refusal)
	} else if _, ok := errors.AsType[*Exceeds](err); ok {
		entry.Code, entry.Reason = "exceeds_maker", err.Error()
	} else if errors.Is(err, ErrNotFound) {
		entry.Code, entry.Reason = "no_such_token", "The token does not exist, or is not this caller's to see."
	} else {
		return
	}
	s.audit.Refuse(entry)
}
