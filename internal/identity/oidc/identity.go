package oidc

import (
	"cmp"
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/identity/account"
	"latchkey/internal/policy"
	"latchkey/internal/store"
)

// Identity is who a user is at an issuer.
type Identity struct {
	ID, UserID      string
	Issuer, Subject string
	// Provider is the slug of the one that last admitted it, and empty once that is gone. Label is an email address or a name.
	Provider, Label string
	// MadeAccount is true if its first sign-in made the account. Only then do its claims set the role.
	MadeAccount           bool
	CreatedAt, LastUsedAt time.Time
}

func (p *person) label() string { return fmt.Sprintf("%.254s", cmp.Or(p.email, p.name, p.subject)) }

func (s *Service) newIdentity(who *person) *Identity {
	return &Identity{ID: "idn_" + strings.ToLower(rand.Text()), Issuer: who.issuer, Subject: who.subject, CreatedAt: s.opts.Now()}
}

// selectIdentities returns those that meet an SQL condition, oldest first.
func selectIdentities(ctx context.Context, from store.Querier, condition string, args ...any) ([]Identity, error) {
	return store.Rows(ctx, from, func(rows *sql.Rows) (id Identity, err error) {
		var created, used int64
		err = rows.Scan(&id.ID, &id.UserID, &id.Issuer, &id.Subject, &id.Provider, &id.Label, &id.MadeAccount, &created, &used)
		id.CreatedAt, id.LastUsedAt = time.UnixMicro(created).UTC(), time.UnixMicro(used).UTC()
		return id, err
	}, `SELECT id, user_id, issuer, subject, provider, label, made_account, created_at, last_used_at
		FROM identities WHERE `+condition+` ORDER BY rowid`, args...)
}

func (id *Identity) save(tx *sql.Tx) error {
	_, err := tx.ExecContext(context.Background(), `
		INSERT INTO identities (id, user_id, issuer, subject, made_account, created_at, provider, label, last_used_at)
		VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9)
		ON CONFLICT (id) DO UPDATE SET provider = ?7, label = ?8, last_used_at = ?9`,
		id.ID, id.UserID, id.Issuer, id.Subject, id.MadeAccount, id.CreatedAt.UnixMicro(), id.Provider, id.Label, id.LastUsedAt.UnixMicro())
	return err
}

// OwnIdentities returns the caller's identities.
func (s *Service) OwnIdentities(ctx context.Context, by policy.Caller) ([]Identity, error) {
	return selectIdentities(ctx, s.opts.DB.Reader(), `user_id = ?`, by.UserID)
}

// Identities returns a user's identities, to one who may manage providers.
func (s *Service) Identities(ctx context.Context, by policy.Caller, idOrUsername string) ([]Identity, error) {
	if err := s.mayManage(by, "identity.read", idOrUsername); err != nil {
		return nil, err
	}
	u, err := s.opts.Accounts.Find(idOrUsername)
	if err != nil {
		return nil, err
	}
	return selectIdentities(ctx, s.opts.DB.Reader(), `user_id = ?`, u.ID)
}

// UnlinkOwn removes one of the caller's identities. The one that made the account
// stays, or its user could keep a role that the provider would take back.
func (s *Service) UnlinkOwn(ctx context.Context, by policy.Caller, identityID string) error {
	return s.unlink(ctx, by, by.UserID, identityID, false)
}

// Unlink removes any identity of a user, for one who may manage providers. The account keeps its role.
func (s *Service) Unlink(ctx context.Context, by policy.Caller, idOrUsername, identityID string) error {
	if err := s.mayManage(by, "identity.unlink", identityID); err != nil {
		return err
	}
	return s.unlink(ctx, by, idOrUsername, identityID, true)
}

// unlink also ends the sessions and memberships that came by the identity.
func (s *Service) unlink(ctx context.Context, by policy.Caller, idOrUsername, identityID string, manages bool) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		u, err := s.opts.Accounts.FindTx(tx, idOrUsername)
		if err != nil {
			return err
		}
		all, err := selectIdentities(context.WithoutCancel(ctx), tx, `user_id = ?`, u.ID)
		i := slices.IndexFunc(all, func(id Identity) bool { return id.ID == identityID })
		if i < 0 {
			return cmp.Or[error](err, ErrNoIdentity)
		}
		id := all[i]
		if id.MadeAccount && !manages {
			return ErrMadeAccount
		}
		if len(all) == 1 && !s.signsInAlone(u) {
			return ErrLastWayIn
		}
		s.opts.DB.UseReserve(tx, store.All)
		if _, err := tx.ExecContext(context.WithoutCancel(ctx), `DELETE FROM identities WHERE id = ?`, id.ID); err != nil {
			return err
		}
		if id.MadeAccount {
			if err := s.opts.Accounts.DisownTx(tx, u); err != nil {
				return err
			}
		}
		id.MadeAccount = false // The account keeps its role.
		what := fmt.Sprintf("Unlinked %q at %s from the account of %q.", id.Label, id.Issuer, u.Name())
		return errors.Join(s.opts.Audit.RecordTx(tx, audit.EntryFor(by, "identity.unlink", id.ID, what)), s.withdraw(tx, by, id))
	})
}

func (s *Service) signsInAlone(u account.User) bool {
	return u.HA.ID != "" || u.HasPassword() && s.opts.SignIn.Passwords()
}
