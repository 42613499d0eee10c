package audit

import (
	"context"
	"database/sql"
	"fmt"

	"latchkey/internal/store"
)

// Mentioned returns those of the key ids to which a record refers, as its actor or as the token that was acted on.
func (l *Log) Mentioned(ctx context.Context, keyIDs []string) (map[string]bool, error) {
	mentioned := map[string]bool{}
	// Memory comes first, since records move from it to the database.
	for key := range l.reads.snapshot() {
		mentioned[key.actorID] = true
	}
	l.flushForQuery(ctx)
	_, err := store.Rows(ctx, l.db.Reader(), func(rows *sql.Rows) (id string, err error) {
		err = rows.Scan(&id)
		mentioned[id] = true
		return id, err
	}, `WITH asked AS (SELECT value FROM json_each(?))
		SELECT value FROM asked WHERE EXISTS (SELECT 1 FROM audit WHERE actor_id = value)
		UNION SELECT subject FROM audit INDEXED BY audit_by_action WHERE action > 'token.' AND action < 'token/' AND subject IN asked
		UNION SELECT actor_id FROM audit_reads WHERE actor_id IN asked`, jsonList(keyIDs))
	if err != nil {
		return nil, fmt.Errorf("read the audit log: %w", err)
	}
	return mentioned, nil
}
