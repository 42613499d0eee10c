package audit

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"slices"
)

// AddEffects adds to the row entities that the change went on to act on, so that a
// search for one of them finds it. It queues the update and never blocks.
func (p *Pending) AddEffects(entities ...string) {
	p.log.results.add(result{id: p.id, effects: entities})
	p.log.flushChore.Ask()
}

func (l *Log) writeEffects(ctx context.Context, tx *sql.Tx, id int64, added []string) error {
	var at int64
	var stored []byte
	var effects []string
	err := tx.QueryRowContext(ctx, `SELECT time, coalesce(effects, 'null') FROM audit WHERE id = ?`, id).Scan(&at, &stored)
	if errors.Is(err, sql.ErrNoRows) {
		return nil // It has been pruned.
	}
	if err := errors.Join(err, json.Unmarshal(stored, &effects)); err != nil {
		return err
	}
	if stored, err = json.Marshal(slices.Compact(slices.Sorted(slices.Values(append(effects, added...))))); err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, `UPDATE audit SET effects = ? WHERE id = ?`, string(stored), id); err != nil {
		return err
	}
	for _, entity := range added {
		if _, err := tx.ExecContext(ctx, insertEntity, entity, at, id); err != nil {
			return err
		}
	}
	l.grew(int64(Entry{Entities: added}.size()))
	return nil
}
