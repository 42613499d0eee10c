package oidc

import (
	"context"
	"database/sql"
	"encoding/json"
	"slices"

	"latchkey/internal/store"
	"latchkey/internal/store/seal"
)

// Offered returns the providers at which people can sign in, in the order to show them.
func (s *Service) Offered(ctx context.Context) ([]Provider, error) {
	providers, err := s.all(ctx, s.opts.DB.Reader())
	return slices.DeleteFunc(providers, func(p Provider) bool { return p.Disabled || p.Problem != "" }), err
}

// all returns the provider from the settings, and then the others, oldest first.
func (s *Service) all(ctx context.Context, from store.Querier) ([]Provider, error) {
	stored, err := s.selectProviders(ctx, from, `TRUE`)
	if err != nil || s.opts.Configured == nil {
		return stored, err
	}
	first, err := s.configured(ctx, from)
	if err != nil {
		return nil, err
	}
	return append([]Provider{*first}, stored...), nil
}

// find returns a provider, turned on or not, or [ErrNoProvider].
func (s *Service) find(ctx context.Context, from store.Querier, slug string) (*Provider, error) {
	if slug == SettingsSlug && s.opts.Configured != nil {
		return s.configured(ctx, from)
	}
	found, err := s.selectProviders(ctx, from, `slug = ?`, slug)
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, ErrNoProvider
	}
	return &found[0], nil
}

func (s *Service) selectProviders(ctx context.Context, from store.Querier, condition string, args ...any) ([]Provider, error) {
	return store.Rows(ctx, from, func(rows *sql.Rows) (p Provider, err error) {
		var spec []byte
		if err := rows.Scan(&p.Slug, &spec, &p.sealed); err != nil {
			return p, err
		}
		if err := json.Unmarshal(spec, &p.Spec); err != nil {
			return p, err
		}
		if p.Secret, err = s.openSecret(&p); err != nil {
			p.Problem = "The client secret cannot be read, since the file " + seal.FileName + " is missing or another one. Restore it, or enter the secret again."
		}
		s.complete(&p)
		return p, nil
	}, `SELECT slug, spec, secret FROM identity_providers WHERE `+condition+` ORDER BY rowid`, args...)
}

func (p *Provider) secretLabel() string { return "identity provider " + p.Slug }

func (s *Service) openSecret(p *Provider) (string, error) {
	if p.sealed == nil {
		return "", nil
	}
	key, err := seal.ReadKey(s.opts.DataDir)
	if err != nil {
		return "", err
	}
	secret, err := key.Open(p.sealed, p.secretLabel())
	return string(secret), err
}

// save keeps a sealed secret as it is, so one that cannot be read now is not lost.
func (s *Service) save(tx *sql.Tx, p *Provider) error {
	if p.sealed == nil && p.Secret != "" {
		key, err := seal.EnsureKey(s.opts.DataDir)
		if err != nil {
			return err
		}
		p.sealed = key.Seal([]byte(p.Secret), p.secretLabel())
	}
	spec, err := json.Marshal(p.Spec)
	if err != nil {
		return err
	}
	_, err = tx.ExecContext(context.Background(), `INSERT INTO identity_providers VALUES (?1, ?2, nullif(?3, x'')) ON CONFLICT DO UPDATE SET spec = ?2, secret = excluded.secret`,
		p.Slug, string(spec), p.sealed)
	return err
}
