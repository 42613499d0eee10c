package audit

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"
	"time"
)

// maxReadCounters bounds memory while the disk fails for days.
const maxReadCounters = 1 << 16

// HourCount is how many reads one actor made in one hour.
type HourCount struct {
	ActorID string
	Hour    time.Time // its start, in UTC
	Count   int64
}

type actorHour struct {
	actorID string
	hour    int64 // its start, in microseconds
}

func hourOf(t time.Time) int64 {
	micros := t.UnixMicro()
	return micros - micros%time.Hour.Microseconds()
}

type readCounter struct {
	mu     sync.Mutex
	counts map[actorHour]int64
	total  int64
}

// CountRead counts one read. It touches only memory, and does not allocate
// once the actor has a counter for this hour.
func (l *Log) CountRead(actor Actor) {
	key := actorHour{actor.ID, hourOf(l.opts.Now())}
	c := &l.reads
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.counts == nil {
		c.counts = map[actorHour]int64{}
	}
	if len(c.counts) >= maxReadCounters && c.counts[key] == 0 {
		key.actorID = ""
	}
	c.counts[key]++
	c.total++
	l.readsChore.Ask()
}

func (c *readCounter) snapshot() map[actorHour]int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return maps.Clone(c.counts)
}

func (c *readCounter) subtract(stored map[actorHour]int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for key, count := range stored {
		if c.counts[key] -= count; c.counts[key] == 0 {
			delete(c.counts, key)
		}
	}
}

func (l *Log) flushReads(ctx context.Context) error {
	l.flushing.Lock()
	defer l.flushing.Unlock()
	counts := l.reads.snapshot()
	if len(counts) == 0 {
		return nil
	}
	err := l.db.WriteFast(ctx, func(tx *sql.Tx) error {
		add, err := tx.PrepareContext(ctx, `INSERT INTO audit_reads (hour, actor_id, count) VALUES (?, ?, ?)
			ON CONFLICT DO UPDATE SET count = count + excluded.count`)
		if err != nil {
			return err
		}
		defer add.Close()
		for key, count := range counts {
			if _, err := add.ExecContext(ctx, key.hour, key.actorID, count); err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil {
		l.reads.subtract(counts)
		l.Review()
	}
	return err
}

// Reads returns a count for each actor and hour that has reads, newest first,
// with those still in memory. It covers the hours that overlap since to until;
// a zero time is no bound. An empty actorID means every actor.
func (l *Log) Reads(ctx context.Context, actorID string, since, until time.Time) ([]HourCount, error) {
	from, to := int64(math.MinInt64), int64(math.MaxInt64)
	if !since.IsZero() {
		from = hourOf(since)
	}
	if !until.IsZero() {
		to = until.UnixMicro()
	}

	l.flushing.Lock()
	defer l.flushing.Unlock()
	counts, err := l.storedReads(ctx, actorID, from, to)
	if err != nil {
		return nil, fmt.Errorf("read the audit log: %w", err)
	}
	for key, count := range l.reads.snapshot() {
		if key.hour >= from && key.hour < to && (actorID == "" || key.actorID == actorID) {
			counts[key] += count
		}
	}

	hours := make([]HourCount, 0, len(counts))
	for key, count := range counts {
		hours = append(hours, HourCount{ActorID: key.actorID, Hour: time.UnixMicro(key.hour).UTC(), Count: count})
	}
	slices.SortFunc(hours, func(a, b HourCount) int {
		return cmp.Or(b.Hour.Compare(a.Hour), cmp.Compare(a.ActorID, b.ActorID))
	})
	return hours, nil
}

func (l *Log) storedReads(ctx context.Context, actorID string, from, to int64) (map[actorHour]int64, error) {
	rows, err := l.db.Reader().QueryContext(ctx,
		`SELECT actor_id, hour, count FROM audit_reads WHERE hour >= ?1 AND hour < ?2 AND ?3 IN ('', actor_id)`, from, to, actorID)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	counts := map[actorHour]int64{}
	for rows.Next() {
		var key actorHour
		var count int64
		if err := rows.Scan(&key.actorID, &key.hour, &count); err != nil {
			return nil, err
		}
		counts[key] = count
	}
	return counts, rows.Err()
}
