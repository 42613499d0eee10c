package audit

import (
	"context"
	"database/sql"
	"time"
)

// dismissalLife is well beyond the time for which a refusal is listed.
const dismissalLife = 366 * 24 * time.Hour

// Dismissal is how far a group of refusals had come when someone put it aside. The zero value covers none.
type Dismissal struct {
	LastTime time.Time
	Count    int
}

// Covers reports whether the group has had no repeat since.
func (d Dismissal) Covers(group Row) bool {
	return !group.LastTime.After(d.LastTime) && group.Count <= d.Count
}

// DismissTx records a dismissal, and entry with it. The refusals stay in the log.
func (l *Log) DismissTx(tx *sql.Tx, entry Entry, actorID, groupID string, d Dismissal) error {
	ctx := context.Background()
	_, err := tx.ExecContext(ctx, `DELETE FROM audit_dismissals WHERE last_time < ?`, d.LastTime.Add(-dismissalLife).UnixMicro())
	if err == nil {
		_, err = tx.ExecContext(ctx, `REPLACE INTO audit_dismissals (actor_id, group_id, last_time, count) VALUES (?, ?, ?, ?)`,
			actorID, groupID, d.LastTime.UnixMicro(), d.Count)
	}
	if err != nil {
		return err
	}
	return l.RecordTx(tx, entry)
}

// Dismissals returns those of the actors' refusals, by the id of the group.
func (l *Log) Dismissals(ctx context.Context, actorIDs []string) (map[string]Dismissal, error) {
	all := map[string]Dismissal{}
	err := l.scan(ctx, `SELECT group_id, last_time, count FROM audit_dismissals WHERE actor_id IN (SELECT value FROM json_each(?))`,
		[]any{jsonList(actorIDs)}, func(rows *sql.Rows) error {
			var id string
			var last int64
			var count int
			err := rows.Scan(&id, &last, &count)
			all[id] = Dismissal{time.UnixMicro(last), count}
			return err
		})
	return all, err
}
