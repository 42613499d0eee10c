package token

import (
	"context"
	"database/sql"
	"fmt"

	"latchkey/internal/audit"
)

// RenameTx makes the entity ids in grants follow renames, old id to new, inside
// the caller's transaction. Call [Store.Reload] once that has committed.
func (s *Store) RenameTx(tx *sql.Tx, renames map[string]string) error {
	// Memory is left alone, since the transaction may yet be undone.
	records, err := readRecords(context.Background(), tx, 0)
	if err != nil {
		return fmt.Errorf("read the tokens: %w", err)
	}
	for _, r := range records {
		followed := r.Grant.Renamed(renames)
		if followed == nil || !r.RevokedAt.IsZero() {
			continue
		}
		r.Grant, _ = r.Grant.Rename(renames)
		if err := r.save(tx); err != nil {
			return fmt.Errorf("rename entities in %s: %w", r.KeyID, err)
		}
		// The row is not a tenant's to read: the entity may be on a deny list.
		err := s.audit.RecordTx(tx, audit.Entry{
			Actor: audit.Actor{Source: "system"}, Action: "token.follow_rename", Subject: r.KeyID, Entities: followed,
			Reason: fmt.Sprintf("The grant of %q followed a renamed entity.", r.Name),
		})
		if err != nil {
			return err
		}
	}
	return nil
}
