package oidc

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"latchkey/internal/audit"
	"latchkey/internal/etag"
	"latchkey/internal/identity/account"
	"latchkey/internal/policy"
	"latchkey/internal/store"
)

// The methods in this file need users:write and a grant that controls the whole
// home. Their errors are a *policy.Refusal, [problem.Invalid] and this package's.

// List returns every provider, turned on or not.
func (s *Service) List(ctx context.Context, by policy.Caller) ([]Provider, error) {
	if err := s.mayManage(by, "provider.read", ""); err != nil {
		return nil, err
	}
	return s.all(ctx, s.opts.DB.Reader())
}

// Get returns one provider.
func (s *Service) Get(ctx context.Context, by policy.Caller, slug string) (*Provider, error) {
	if err := s.mayManage(by, "provider.read", slug); err != nil {
		return nil, err
	}
	return s.find(ctx, s.opts.DB.Reader(), slug)
}

// Create adds a provider, which need not be up. A preset's slug defaults to its kind.
func (s *Service) Create(ctx context.Context, by policy.Caller, slug string, spec Spec, secret string) (*Provider, error) {
	if err := s.mayManage(by, "provider.create", slug); err != nil {
		return nil, err
	}
	if slug == "" && spec.Kind != KindOIDC {
		slug = string(spec.Kind)
	}
	p := &Provider{Slug: slug, Spec: spec, Secret: secret}
	s.complete(p)
	return p, s.write(ctx, func(tx *sql.Tx) error {
		unknown, err := s.unknownTenants(tx, p)
		if err := cmp.Or(err, account.InvalidIfAny(append(p.faults(""), unknown...))); err != nil {
			return err
		}
		if _, err := s.find(context.WithoutCancel(ctx), tx, p.Slug); !errors.Is(err, ErrNoProvider) {
			return cmp.Or[error](err, ErrSlugTaken)
		}
		if err := s.save(tx, p); err != nil {
			return err
		}
		what := fmt.Sprintf("Added the identity provider %q at %s.", p.Name, cmp.Or(p.DiscoveryURL, p.GitHubURL))
		return s.opts.Audit.RecordTx(tx, audit.EntryFor(by, "provider.create", p.Slug, what))
	})
}

// Update changes a provider to what edit makes of its spec, and replaces its secret
// unless that is nil. Turning it off, or pointing it at another server, ends its sessions.
func (s *Service) Update(ctx context.Context, by policy.Caller, slug string, edit func(*Spec), secret *string) (*Provider, error) {
	p := &Provider{Slug: slug}
	err := s.changeStored(ctx, by, "provider.update", slug, func(tx *sql.Tx, before *Provider) error {
		if err := etag.Check(ctx, before.ETag()); err != nil {
			return err
		}
		p.Spec, p.Secret, p.sealed = before.Spec, before.Secret, before.sealed
		if edit(&p.Spec); secret != nil {
			p.Secret, p.sealed = *secret, nil
		}
		s.complete(p)
		unknown, err := s.unknownTenants(tx, p)
		if err != nil {
			return err
		}
		moved, faults := p.servers() != before.servers(), faultList(append(p.faults(before.Name), unknown...))
		faults.noteIf(p.Kind != before.Kind, "kind", "a provider keeps its kind")
		faults.noteIf(moved && p.sealed != nil, "client_secret", "give this again, since it will be sent to another server")
		if err := account.InvalidIfAny(faults); err != nil {
			return err
		}
		if !before.Disabled && (p.Disabled || moved) {
			if err := s.checkDispensable(tx, slug); err != nil {
				return err
			}
			s.opts.DB.UseReserve(tx, store.All)
		}
		changed := p.differences(before.Spec)
		if secret != nil {
			changed = append(changed, "client_secret")
		}
		if changed == nil {
			return nil
		}
		what := fmt.Sprintf("Changed %s of the identity provider %q.", strings.Join(changed, ", "), p.Name)
		if err := errors.Join(s.save(tx, p), s.opts.Audit.RecordTx(tx, audit.EntryFor(by, "provider.update", slug, what))); err != nil {
			return err
		}
		if moved {
			return s.retire(ctx, tx, by, slug)
		}
		return s.endStraySessions(ctx, tx, by, "")
	})
	if err != nil {
		return nil, err
	}
	return s.find(ctx, s.opts.DB.Reader(), slug)
}

// Delete removes a provider, and takes back the sessions, roles and tenants that it
// gave. Accounts and identities stay, so adding the issuer again brings people back.
func (s *Service) Delete(ctx context.Context, by policy.Caller, slug string) error {
	return s.changeStored(ctx, by, "provider.delete", slug, func(tx *sql.Tx, p *Provider) error {
		if err := s.checkDispensable(tx, slug); err != nil {
			return err
		}
		s.opts.DB.UseReserve(tx, store.All)
		if _, err := tx.ExecContext(context.WithoutCancel(ctx), `DELETE FROM identity_providers WHERE slug = ?`, slug); err != nil {
			return err
		}
		what := fmt.Sprintf("Deleted the identity provider %q.", p.Name)
		return errors.Join(s.opts.Audit.RecordTx(tx, audit.EntryFor(by, "provider.delete", slug, what)), s.retire(ctx, tx, by, slug))
	})
}

func (s *Service) changeStored(ctx context.Context, by policy.Caller, action, slug string, change func(*sql.Tx, *Provider) error) error {
	if err := s.mayManage(by, action, slug); err != nil {
		return err
	}
	defer s.issuers.forget()
	return s.write(ctx, func(tx *sql.Tx) error {
		p, err := s.find(context.WithoutCancel(ctx), tx, slug)
		if err != nil {
			return err
		}
		if p.FromSettings {
			return ErrReadOnly
		}
		return change(tx, p)
	})
}

// retire takes back what a provider gave to anyone. Its identities do not belong to the next provider of that slug.
func (s *Service) retire(ctx context.Context, tx *sql.Tx, by policy.Caller, slug string) error {
	if err := s.endStraySessions(ctx, tx, by, slug); err != nil {
		return err
	}
	identities, err := selectIdentities(context.WithoutCancel(ctx), tx, `provider = ?`, slug)
	for _, id := range identities {
		err = errors.Join(err, s.withdraw(tx, by, id))
	}
	if err == nil {
		_, err = tx.ExecContext(context.WithoutCancel(ctx), `UPDATE identities SET provider = '' WHERE provider = ?`, slug)
	}
	return err
}

// checkDispensable returns [ErrLastAdmin] if there are admins, and the provider made them all.
func (s *Service) checkDispensable(tx *sql.Tx, slug string) error {
	admins, err := s.opts.Accounts.AdminsTx(tx)
	if err != nil || len(admins) == 0 {
		return err
	}
	made, err := selectIdentities(context.Background(), tx, `provider = ? AND made_account`, slug)
	for _, id := range made {
		admins = slices.DeleteFunc(admins, func(userID string) bool { return userID == id.UserID })
	}
	if err == nil && len(admins) == 0 {
		return ErrLastAdmin
	}
	return err
}

// differences names the fields that are not as before.
func (spec *Spec) differences(before Spec) (changed []string) {
	now, then := reflect.ValueOf(*spec), reflect.ValueOf(before)
	for i := range now.NumField() {
		// Printed, an empty list equals none.
		if fmt.Sprintf("%q", now.Field(i)) != fmt.Sprintf("%q", then.Field(i)) {
			changed = append(changed, now.Type().Field(i).Tag.Get("json"))
		}
	}
	return changed
}
