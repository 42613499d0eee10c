package token

import (
	"context"
	"database/sql"
	"fmt"
	"maps"
	"slices"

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
	c := change{tx: tx, log: s.audit, entry: audit.Entry{Actor: audit.Actor{Source: "system"}, Action: "token.follow_rename"}}
	for _, r := range records {
		grant, changed := r.Grant.Rename(renames)
		if !changed || !r.RevokedAt.IsZero() {
			continue
		}
		c.entry.Entities = nil
		for _, from := range slices.Sorted(maps.Keys(renames)) {
			if _, named := r.Grant.Rename(map[string]string{from: renames[from]}); named {
				c.entry.Entities = append(c.entry.Entities, from, renames[from])
			}
		}
		r.Grant = grant
		if err := c.save(r, fmt.Sprintf("The grant of %q followed a renamed entity.", r.Name)); err != nil {
			return fmt.Errorf("rename entities in %s: %w", r.KeyID, err)
		}
	}
	return nil
}
