package oidc

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"slices"

	"latchkey/internal/policy"
	"latchkey/internal/store"
)

// A group names its tenant by a slug, which a later tenant may have. So deleting a tenant ends
// the entries that lead to it: a trigger takes them out of the stored providers, and marks those
// of the settings, which cannot be edited here.

func (s *Service) unknownTenants(tx *sql.Tx, p *Provider) ([]policy.Fault, error) {
	var l faultList
	for i, entry := range p.Tenants {
		exists, err := s.opts.Tenants.ExistsTx(tx, entry.Tenant)
		if err != nil {
			return nil, err
		}
		l.noteIf(!exists && entry.Tenant != "", fmt.Sprintf("tenants[%d].tenant", i), "there is no such tenant")
	}
	return l, nil
}

// noteConfiguredGroups stores the entries that the settings have, and forgets the others.
func (s *Service) noteConfiguredGroups(tx *sql.Tx) error {
	entries := []GroupTenant{}
	if s.opts.Configured != nil {
		entries = append(entries, s.opts.Configured.Tenants...)
	}
	text, err := json.Marshal(entries)
	if err != nil {
		return err
	}
	const listed = `SELECT value ->> 'group', value ->> 'tenant' FROM json_each(?)`
	if _, err := tx.ExecContext(context.Background(), `DELETE FROM configured_groups WHERE (name, tenant) NOT IN (`+listed+`)`, string(text)); err != nil {
		return err
	}
	_, err = tx.ExecContext(context.Background(), `INSERT OR IGNORE INTO configured_groups (name, tenant) `+listed, string(text))
	return err
}

// configured returns the provider from the settings, which must have one.
func (s *Service) configured(ctx context.Context, from store.Querier) (*Provider, error) {
	ended, err := store.Rows(ctx, from, func(rows *sql.Rows) (entry GroupTenant, err error) {
		err = rows.Scan(&entry.Group, &entry.Tenant)
		return entry, err
	}, `SELECT name, tenant FROM configured_groups WHERE ended`)
	if err != nil {
		return nil, err
	}
	p := *s.opts.Configured
	p.Tenants = nil
	for _, entry := range s.opts.Configured.Tenants {
		if slices.Contains(ended, GroupTenant{Group: entry.Group, Tenant: entry.Tenant}) {
			p.EndedTenants = append(p.EndedTenants, entry)
		} else {
			p.Tenants = append(p.Tenants, entry)
		}
	}
	return &p, nil
}
