package tenant

import (
	"context"
	"database/sql"
	"fmt"

	"latchkey/internal/audit"
)

// RenameTx makes the entity ids in grants follow renames, old id to new, inside
// the caller's transaction. Call [Store.Reload] once that has committed.
func (s *Store) RenameTx(tx *sql.Tx, renames map[string]string) error {
	tenants, err := selectTenants(context.Background(), tx, `grant_json <> '{}'`)
	if err != nil {
		return fmt.Errorf("read the tenants: %w", err)
	}
	for _, t := range tenants {
		followed := t.Grant.Renamed(renames)
		if followed == nil {
			continue
		}
		t.Grant, _ = t.Grant.Rename(renames)
		if err := t.save(tx); err != nil {
			return fmt.Errorf("rename entities in the tenant %s: %w", t.Slug(), err)
		}
		// The row is not the tenant's to read: the entity may be on its deny list.
		err := s.audit.RecordTx(tx, audit.Entry{
			Actor: audit.Actor{Source: "system"}, Action: "tenant.follow_rename", Subject: t.Slug(), Entities: followed,
			Reason: fmt.Sprintf("The grant of the tenant %q followed a renamed entity.", t.Name),
		})
		if err != nil {
			return err
		}
	}
	return nil
}
