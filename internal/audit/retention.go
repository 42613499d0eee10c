package audit

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"time"

	"latchkey/internal/store"
)

// Refusals may fill one part in refusalShare of the log's room, and the other
// records the rest. Neither ever pushes out the other.
const refusalShare = 4

// undated is in the column ages_from of a row whose true time is not known yet.
const undated = math.MaxInt64

// grew has the log pruned soon, or at once if it grows fast.
func (l *Log) grew(size int64) {
	if grown := l.grown.Add(size); l.opts.MaxBytes > 0 && grown > l.opts.MaxBytes/16 {
		l.pruneChore.Hurry()
	} else {
		l.pruneChore.Ask()
	}
}

// pruneAndPlan prunes, and returns how long it is until the next record is old. That is put off
// by up to an hour, so that an idle gateway does not write for each one.
func (l *Log) pruneAndPlan(ctx context.Context) (again time.Duration, err error) {
	// A row that asked for this round may not be committed yet.
	if err := errors.Join(l.db.AwaitWriters(ctx), l.prune(ctx)); err != nil || l.opts.MaxAge == 0 {
		return 0, err
	}
	oldest, err := l.oldest(ctx)
	if err != nil || oldest.IsZero() {
		return 0, err
	}
	return max(oldest.Add(l.opts.MaxAge).Sub(l.opts.Sure()), min(time.Hour, l.opts.MaxAge/60)), nil
}

// oldest returns the earliest time from which a record's age counts, or zero.
func (l *Log) oldest(ctx context.Context) (time.Time, error) {
	return store.Time(ctx, l.db.Reader(), `SELECT min(at) FROM (
		SELECT (SELECT last_time FROM audit INDEXED BY audit_by_time WHERE ages_from IS NULL ORDER BY time LIMIT 1) AS at
		UNION ALL SELECT min(ages_from) FROM audit WHERE ages_from < ?
		UNION ALL SELECT min(hour) + ? FROM audit_reads)`, int64(undated), time.Hour.Microseconds())
}

// date starts the age of the rows that were written while the clock was behind, once it no longer is.
func (l *Log) date(ctx context.Context) error {
	now := l.opts.Now()
	waiting, err := l.number(ctx, `SELECT EXISTS (SELECT 1 FROM audit WHERE ages_from = ?)`, int64(undated))
	if err != nil || waiting == 0 || l.opts.Behind() {
		return err
	}
	return l.db.WriteFast(ctx, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, `UPDATE audit SET ages_from = ? WHERE ages_from = ?`, now.UnixMicro(), int64(undated))
		return err
	})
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
	if err := l.date(ctx); err != nil {
		return err
	}
	cutoff := l.opts.Sure().Add(-l.opts.MaxAge)
	if oldest, err := l.oldest(ctx); err != nil || oldest.IsZero() || oldest.After(cutoff) {
		return err
	}
	for deleted := int64(batchRows); deleted == batchRows; {
		var err error
		deleted, err = l.delete(ctx, `DELETE FROM audit WHERE id IN
			(SELECT id FROM audit WHERE time < ?1 AND last_time < ?1 AND coalesce(ages_from, 0) < ?1 ORDER BY time LIMIT ?2)`, cutoff.UnixMicro(), batchRows)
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
		l.db.UseReserve(tx, store.Half) // A lower limit is one way to make room.
		result, err := tx.ExecContext(ctx, statement, args...)
		if err != nil {
			return err
		}
		deleted, err = result.RowsAffected()
		return err
	})
	if err == nil && deleted > 0 && l.opts.Pruned != nil {
		l.opts.Pruned()
	}
	return deleted, err
}
