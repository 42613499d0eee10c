// Package tenant keeps the named parts of the home, their members, and the
// invitations to them.
//
// What a user holds is their role united with their tenants. That, and what they
// hold inside one tenant, is answered from memory. Changes are decided inside
// their transaction, from the rows themselves.
package tenant

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"log/slog"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/identity/account"
	"latchkey/internal/policy"
	"latchkey/internal/store"
	"latchkey/internal/store/follow"
)

// Options configure a [Store].
type Options struct {
	// Accounts is required.
	Accounts *account.Store
	Now      func() time.Time // default: time.Now
	Logger   *slog.Logger     // default: none
	// Sure is the time by which an invitation that has run out may be deleted. Default: Now.
	Sure func() time.Time
	// Changed is raised once memory has a change.
	Changed *follow.Signal
}

// Store holds the tenants. It is safe for concurrent use.
type Store struct {
	db    *store.DB
	audit *audit.Log
	opts  Options
	index *follow.Copy[*index]
}

// Open loads the tenants of db.
func Open(ctx context.Context, db *store.DB, log *audit.Log, opts Options) (*Store, error) {
	if opts.Accounts == nil {
		return nil, errors.New("tenant: Options.Accounts is required")
	}
	if opts.Now == nil {
		opts.Now = time.Now
	}
	if opts.Sure == nil {
		opts.Sure = opts.Now
	}
	opts.Logger = cmp.Or(opts.Logger, slog.New(slog.DiscardHandler))
	latest := &index{}
	current, err := follow.Open(ctx, db, "tenants", opts.Changed, func(ctx context.Context, from store.Querier) (*index, error) {
		tenants, err := selectTenants(ctx, from, `TRUE`)
		if err == nil {
			latest = newIndex(tenants, latest)
		}
		return latest, err
	})
	if err != nil {
		return nil, err
	}
	return &Store{db: db, audit: log, opts: opts, index: current}, nil
}

// Reload brings memory up to date with the database.
func (s *Store) Reload(ctx context.Context) error { return s.index.Reload(ctx) }

// Write is [account.Store.Write], and has the tenants in memory too before it
// returns. Other packages use it to join the methods named …Tx with their own SQL.
func (s *Store) Write(ctx context.Context, change func(*sql.Tx) error) error {
	if err := s.opts.Accounts.Write(ctx, change); err != nil {
		return err
	}
	return s.Reload(context.WithoutCancel(ctx))
}

func (s *Store) now() time.Time { return s.opts.Now().UTC().Truncate(time.Microsecond) }

// record writes the audit row of a change to t, where t's admins can read it.
func (s *Store) record(tx *sql.Tx, by policy.Caller, t *Tenant, action, subject, what string) error {
	by.Tenant = t.ID
	return s.audit.RecordTx(tx, audit.EntryFor(by, action, subject, what))
}

// change runs do on a tenant of by's, as it is in the transaction, and audits a refusal.
func (s *Store) change(ctx context.Context, by policy.Caller, action, slug string, do func(*sql.Tx, Standing) error) error {
	var st Standing
	err := s.Write(ctx, func(tx *sql.Tx) error {
		t, err := selectTenant(tx, `slug = ?`, slug)
		if err != nil {
			return err
		}
		if st, err = standingIn(t, by); err != nil {
			return err
		}
		return do(tx, st)
	})
	s.auditRefusal(by, st.Tenant, action, slug, err)
	return err
}

// auditRefusal records err if it is a matter of rights. t is nil for an outsider,
// whose attempts are no business of that tenant's admins.
func (s *Store) auditRefusal(by policy.Caller, t *Tenant, action, subject string, err error) {
	if t != nil {
		by.Tenant = t.ID
	}
	entry := audit.EntryFor(by, action, subject, "")
	if refusal, ok := errors.AsType[*policy.Refusal](err); ok {
		s.audit.Refuse(entry.Refusing(refusal))
	} else if known, ok := Refused(err); ok {
		entry.Code, entry.Reason = known.Code, known.Message
		s.audit.Refuse(entry)
	}
}
