package oidc

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"

	"latchkey/internal/audit"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/session"
	"latchkey/internal/policy"
	"latchkey/internal/store"
)

// admit gives a person the account, role and tenants that the provider's word is good for now, and a session.
func (s *Service) admit(ctx context.Context, by policy.Caller, p *Provider, who *person, origin session.Origin) (proofs session.Proofs, err error) {
	held, admitted := p.standingOf(who)
	if !admitted {
		return proofs, cmp.Or(s.turnAway(ctx, by, p, who), p.noRole(who))
	}
	err = s.write(ctx, func(tx *sql.Tx) error {
		s.opts.DB.UseReserve(tx, store.Half) // It is a sign-in, and may lower a role.
		id, err := s.recognize(ctx, tx, p, who)
		if err != nil {
			return err
		}
		u, err := s.accountOf(tx, by, id, who, held.role)
		if err != nil {
			return err
		}
		if err := s.confer(tx, u.As(by), p, id, who, held); err != nil {
			return err
		}
		proofs, err = s.opts.Sessions.BeginTx(tx, u.As(by), origin)
		return err
	})
	return proofs, err
}

// noRole lists the names that were found, which is what an admin needs to mend a mapping.
func (p *Provider) noRole(who *person) error {
	return failure(CodeNoRole, "%q has no role or tenant at %q. Roles found: %q. Groups found: %q.", who.label(), p.Name, who.roles, who.groups)
}

// recognize returns the person's identity, which has no user if it is new. It
// refuses if the provider has been changed while it was being asked.
func (s *Service) recognize(ctx context.Context, tx *sql.Tx, p *Provider, who *person) (*Identity, error) {
	now, err := s.find(ctx, tx, p.Slug)
	if err != nil {
		return nil, err
	}
	if now.differences(p.Spec) != nil {
		return nil, failure(CodeInvalidState, "The provider was changed during the sign-in.")
	}
	found, err := selectIdentities(ctx, tx, `issuer = ? AND subject = ?`, who.issuer, who.subject)
	if len(found) == 0 {
		return s.newIdentity(who), err
	}
	return &found[0], err
}

func (s *Service) accountOf(tx *sql.Tx, by policy.Caller, id *Identity, who *person, role policy.Role) (u account.User, err error) {
	said := account.Provided{Email: who.verifiedEmail(), DisplayName: cmp.Or(who.name, who.email), Role: role}
	if id.UserID == "" {
		u, err = s.opts.Accounts.CreateProvidedTx(tx, by, said)
		id.UserID, id.MadeAccount = u.ID, true
		return u, err
	}
	switch u, err = s.opts.Accounts.FindTx(tx, id.UserID); {
	case err != nil:
		return u, err
	case !u.Working():
		return u, failure(CodeAccountDisabled, "The account of %q is disabled.", u.Name())
	case id.MadeAccount:
		// An address that was set here stays, until the one at the provider changes.
		if given, _ := account.ParseEmail(said.Email); u.Email != "" && u.Email != given && who.label() == id.Label {
			said.Email = ""
		}
		return s.opts.Accounts.UpdateProvidedTx(tx, u.As(by), u.ID, said)
	}
	return u, nil
}

// confer saves the identity, and sets the tenants that the provider gives its user.
func (s *Service) confer(tx *sql.Tx, by policy.Caller, p *Provider, id *Identity, who *person, held standing) error {
	// Two providers may share an issuer. The one that spoke last counts.
	if id.Provider != "" && id.Provider != p.Slug {
		if _, err := s.opts.Tenants.SetProvidedTx(tx, by, id.UserID, id.Provider, nil); err != nil {
			return err
		}
	}
	unknown, err := s.opts.Tenants.SetProvidedTx(tx, by, id.UserID, p.Slug, held.tenants)
	if err != nil {
		return err
	}
	if len(unknown) > 0 {
		s.opts.Logger.Warn("an identity provider's groups name tenants that do not exist", "provider", p.Slug, "tenants", unknown)
	}
	id.Provider, id.Label, id.LastUsedAt = p.Slug, who.label(), s.opts.Now()
	return id.save(tx)
}

// turnAway takes back what the provider gave to someone whom it no longer admits.
func (s *Service) turnAway(ctx context.Context, by policy.Caller, p *Provider, who *person) error {
	const given = `issuer = ? AND subject = ? AND provider = ?`
	// A stranger causes no write.
	if found, err := selectIdentities(ctx, s.opts.DB.Reader(), given, who.issuer, who.subject, p.Slug); len(found) == 0 {
		return err
	}
	// Hanging up must not save the keys.
	ctx = context.WithoutCancel(ctx)
	err := s.write(ctx, func(tx *sql.Tx) error {
		found, err := selectIdentities(ctx, tx, given, who.issuer, who.subject, p.Slug)
		if len(found) == 0 {
			return err
		}
		if err := s.withdraw(tx, by, found[0]); err != nil || !found[0].MadeAccount {
			return err
		}
		owner, err := s.opts.Accounts.FindTx(tx, found[0].UserID)
		if err != nil {
			return err
		}
		return s.opts.Tokens.RevokeOwnedTx(tx, owner.As(by), owner.ID)
	})
	return errors.Join(err, s.opts.Tokens.Reload(ctx))
}

// withdraw ends the sessions and memberships that came by an identity. An account
// that it made loses its role, and its other sessions too.
func (s *Service) withdraw(tx *sql.Tx, by policy.Caller, id Identity) error {
	if id.Provider == "" {
		return nil // That was done when its provider went.
	}
	s.opts.DB.UseReserve(tx, store.All)
	ended, err := s.opts.Sessions.EndProviderTx(tx, id.UserID, id.Provider)
	if err != nil {
		return err
	}
	if _, err := s.opts.Tenants.SetProvidedTx(tx, by, id.UserID, id.Provider, nil); err != nil {
		return err
	}
	if id.MadeAccount {
		if _, err := s.opts.Accounts.UpdateProvidedTx(tx, by, id.UserID, account.Provided{Role: policy.RoleGuest, Withdrawn: true}); err != nil {
			return err
		}
		others, err := s.opts.Sessions.EndAllTx(tx, id.UserID, "")
		if ended += others; err != nil {
			return err
		}
	}
	if ended == 0 {
		return nil
	}
	what := fmt.Sprintf("%q no longer signs in through %s. Sessions ended: %d.", id.Label, id.Provider, ended)
	return s.opts.Audit.RecordTx(tx, audit.EntryFor(by, "session.end", id.UserID, what))
}

// link adds an identity to the account of the session that set out, if the provider admits it.
func (s *Service) link(ctx context.Context, by policy.Caller, p *Provider, who *person, t *trip) error {
	held, admitted := p.standingOf(who)
	if !admitted {
		return cmp.Or(s.turnAway(ctx, by, p, who), p.noRole(who))
	}
	return s.write(ctx, func(tx *sql.Tx) error {
		u, err := s.opts.Accounts.FindTx(tx, t.UserID)
		if err != nil || !s.opts.Sessions.Live(t.SessionID, s.opts.Now()) {
			return failure(CodeSessionEnded, "The session that asked for the link has ended.")
		}
		id, err := s.recognize(ctx, tx, p, who)
		if err != nil {
			return err
		}
		others, err := selectIdentities(ctx, tx, `user_id = ? AND issuer = ?`, u.ID, who.issuer)
		switch {
		case err != nil:
			return err
		case id.UserID == u.ID:
			return nil
		case id.UserID != "":
			return failure(CodeAlreadyLinked, "%q at %q belongs to another account.", who.label(), p.Name)
		case len(others) > 0:
			return failure(CodeAlreadyLinked, "The account of %q already has another identity at %q.", u.Name(), p.Name)
		}
		id.UserID = u.ID
		what := fmt.Sprintf("Linked %q at %q to the account of %q.", who.label(), p.Name, u.Name())
		return errors.Join(s.confer(tx, u.As(by), p, id, who, held), s.opts.Audit.RecordTx(tx, audit.EntryFor(u.As(by), actionLink, id.ID, what)))
	})
}
