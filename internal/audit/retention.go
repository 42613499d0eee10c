package audit

import (
	"context"
	"database/sql"
	"fmt"
	"math"
	"time"
)

// Refusals may fill one part in refusalShare of the log's room, and the other
// records the rest. Neither ever pushes out the other.
const refusalShare = 4

// growsFast reports whether pruning should not wait for its next turn.
func (l *Log) growsFast() bool {
	return l.opts.MaxBytes > 0 && l.grown.Load() > l.opts.MaxBytes/16
}

// prune deletes what is too old or does not fit. It works in small
// transactions, and one that deletes nothing writes nothing.
func (l *Log) prune(ctx context.Context) error {
	l.grown.Store(0)
	if l.opts.MaxAge > 0 {
		if err := l.pruneByAge(ctx); err != nil {
			return fmt.Errorf("delete old records: %w", err)
		}
	}
	if l.opts.MaxBytes > 0 {
		if err := l.pruneBySize(ctx); err != nil {
			return fmt.Errorf("delete records over the size limit: %w", err)
		}
	}
	return l.db.Shrink(ctx)
}

func (l *Log) pruneByAge(ctx context.Context) error {
	cutoff := l.opts.Now().Add(-l.opts.MaxAge)
	for deleted := int64(batchRows); deleted == batchRows; {
		var err error
		deleted, err = l.delete(ctx, `DELETE FROM audit WHERE id IN
			(SELECT id FROM audit WHERE time < ?1 AND last_time < ?1 ORDER BY time LIMIT ?2)`, cutoff.UnixMicro(), batchRows)
		if err != nil {
			return err
		}
	}
	_, err := l.delete(ctx, `DELETE FROM audit_reads WHERE hour <= ?`, cutoff.Add(-time.Hour).UnixMicro())
	return err
}

func (l *Log) pruneBySize(ctx context.Context) error {
	refusalRoom := l.opts.MaxBytes / refusalShare
	refusals, err := l.pruneRefusals(ctx, refusalRoom)
	if err != nil {
		return err
	}

	// Pages in use are the true size, and are cheap to count for the whole file.
	limit := l.opts.MaxBytes - refusalRoom + refusals
	used, err := l.usedBytes(ctx)
	if err != nil || used <= limit {
		return err
	}
	others, err := l.number(ctx, `
		SELECT coalesce(sum((SELECT pgsize FROM dbstat WHERE name = s.name AND aggregate = TRUE)), 0)
		FROM sqlite_schema s WHERE tbl_name NOT IN ('audit', 'audit_entities', 'audit_reads')`)
	if err != nil {
		return err
	}
	for oldest := int64(math.MinInt64); used-others > limit; {
		// Each search starts where the last ended, to pass old refusals only once.
		oldest, err = l.number(ctx, `SELECT coalesce((SELECT time `+changesFrom+` LIMIT 1), ?)`, oldest, int64(math.MaxInt64))
		if err != nil {
			return err
		}
		if deleted, err := l.deleteOldest(ctx, oldest); err != nil || deleted == 0 {
			return err
		}
		if used, err = l.usedBytes(ctx); err != nil {
			return err
		}
	}
	return nil
}

// pruneRefusals fits the refusals into room, and returns their size. The actor
// with the most loses its oldest, so a flood erases only its own trail. All
// strangers count as one actor.
func (l *Log) pruneRefusals(ctx context.Context, room int64) (size int64, err error) {
	for {
		var heaviest string
		var itsSize int64
		err := l.db.Reader().QueryRowContext(ctx, `
			SELECT coalesce(actor_id, ''), coalesce(max(size), 0), coalesce(sum(size), 0) FROM
			(SELECT actor_id, sum(refusal_size) AS size FROM audit INDEXED BY audit_refusals
			 WHERE refusal_size IS NOT NULL GROUP BY actor_id)`).Scan(&heaviest, &itsSize, &size)
		if err != nil || size <= room {
			return size, err
		}
		// Half at most, since another actor may be the heaviest by then.
		_, err = l.delete(ctx, `DELETE FROM audit WHERE id IN (
			SELECT id FROM (
				SELECT id, sum(refusal_size) OVER (ORDER BY time, id) - refusal_size AS freed FROM (
					SELECT id, time, refusal_size FROM audit INDEXED BY audit_refusals
					WHERE actor_id = ? AND refusal_size IS NOT NULL ORDER BY time LIMIT ?))
			WHERE freed < ?)`, heaviest, batchRows, min(size-room, itsSize/2+1))
		if err != nil {
			return 0, err
		}
	}
}

// changesFrom selects the changes from a given time on, oldest first.
const changesFrom = `FROM audit INDEXED BY audit_by_time WHERE time >= ? AND refusal_size IS NULL ORDER BY time, id`

// deleteOldest deletes the oldest hour of read counts if it ended before the
// oldest change, and otherwise the oldest batch of changes.
func (l *Log) deleteOldest(ctx context.Context, oldestChange int64) (deleted int64, err error) {
	deleted, err = l.delete(ctx, `DELETE FROM audit_reads WHERE hour = (SELECT min(hour) FROM audit_reads) AND hour <= ?`,
		oldestChange-time.Hour.Microseconds())
	if err != nil || deleted > 0 {
		return deleted, err
	}
	// A batch ends early at 16 KiB of entities, so that large rows go one by one.
	return l.delete(ctx, `DELETE FROM audit WHERE id IN (
		SELECT id FROM (
			SELECT id, sum(size) OVER (ORDER BY time, id) - size AS freed FROM (
				SELECT id, time, octet_length(entities) AS size `+changesFrom+` LIMIT ?))
		WHERE freed < 16384)`, oldestChange, batchRows)
}

func (l *Log) usedBytes(ctx context.Context) (int64, error) {
	return l.number(ctx, `SELECT (page_count - freelist_count) * page_size
		FROM pragma_page_count, pragma_freelist_count, pragma_page_size`)
}

func (l *Log) number(ctx context.Context, query string, args ...any) (n int64, err error) {
	err = l.db.Reader().QueryRowContext(ctx, query, args...).Scan(&n)
	return n, err
}

func (l *Log) delete(ctx context.Context, statement string, args ...any) (deleted int64, err error) {
	err = l.db.WriteFast(ctx, func(tx *sql.Tx) error {
		result, err := tx.ExecContext(ctx, statement, args...)
		if err != nil {
			return err
		}
		deleted, err = result.RowsAffected()
		return err
	})
	return deleted, err
}
