package audit

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"time"
)

// Tally is how often each outcome came about in one stretch of time. A folded
// row counts for all its refusals, at the time of the first.
type Tally struct {
	Start                    time.Time
	Allowed, Refused, Failed int64
}

func (t *Tally) add(outcome Outcome, count int64) {
	switch outcome {
	case Allowed:
		t.Allowed += count
	case Refused:
		t.Refused += count
	case Failed:
		t.Failed += count
	}
}

// Steps returns an empty tally for each step from since to until.
func Steps(since, until time.Time, step time.Duration) []Tally {
	var tallies []Tally
	for start := since; start.Before(until); start = start.Add(step) {
		tallies = append(tallies, Tally{Start: start.UTC()})
	}
	return tallies
}

// Count returns the [Steps] of the filter, which needs both its times, with the rows that match.
func (l *Log) Count(ctx context.Context, filter Filter, step time.Duration) ([]Tally, error) {
	tallies, s := Steps(filter.Since, filter.Until, step), filter.selection()
	query := fmt.Sprintf("SELECT max(%s - %d, 0) / %d, a.outcome, sum(a.count)", s.time, filter.Since.UnixMicro(), step.Microseconds())
	err := l.scan(ctx, query+s.sql()+" GROUP BY 1, 2", s.args, func(rows *sql.Rows) error {
		var index int
		var outcome Outcome
		var count int64
		err := rows.Scan(&index, &outcome, &count)
		if err == nil && index < len(tallies) {
			tallies[index].add(outcome, count)
		}
		return err
	})
	return tallies, err
}

// Use is what one actor did on one day.
type Use struct {
	Reads int64
	Tally
}

// UseByDay returns a count for each of the days, given by their starts in order,
// for those of the actors that did anything since the first. An hour's reads
// count for the day in which that hour began.
func (l *Log) UseByDay(ctx context.Context, actorIDs []string, days []time.Time) (map[string][]Use, error) {
	wanted, uses := map[string]bool{}, map[string][]Use{}
	for _, id := range actorIDs {
		wanted[id] = true
	}
	at := func(actorID string, t time.Time) *Use {
		if uses[actorID] == nil {
			uses[actorID] = make([]Use, len(days))
		}
		day := len(days) - 1
		for day > 0 && t.Before(days[day]) {
			day--
		}
		return &uses[actorID][day]
	}

	// Every time zone's midnight falls on a quarter of an hour.
	quarter := (15 * time.Minute).Microseconds()
	err := l.scan(ctx, `SELECT actor_id, time / ?3, outcome, sum(count) FROM audit INDEXED BY audit_by_actor
		WHERE actor_id IN (SELECT value FROM json_each(?1)) AND time >= ?2 GROUP BY 1, 2, 3`,
		[]any{jsonList(actorIDs), days[0].UnixMicro(), quarter}, func(rows *sql.Rows) error {
			var actorID string
			var outcome Outcome
			var quarters, count int64
			err := rows.Scan(&actorID, &quarters, &outcome, &count)
			at(actorID, time.UnixMicro(quarters*quarter)).add(outcome, count)
			return err
		})
	if err != nil {
		return nil, err
	}
	hours, err := l.Reads(ctx, "", days[0], time.Time{})
	for _, hour := range hours {
		if wanted[hour.ActorID] {
			at(hour.ActorID, hour.Hour).Reads += hour.Count
		}
	}
	return uses, err
}

// maxGroupsPerActor keeps a client that tries everything from filling the reply.
const maxGroupsPerActor = 200

// GroupRefusals returns the actors' refusals since a time, latest first, with one
// row for all that lacked the same entries or, lacking none, were the same. It has
// their count and span, and what the latest asked for.
func (l *Log) GroupRefusals(ctx context.Context, actorIDs []string, since time.Time) ([]Row, error) {
	var groups []Row
	err := l.scan(ctx, `
		WITH groups AS (
			SELECT max(id) AS id, min(time) AS first, max(last_time) AS last, sum(count) AS count,
				row_number() OVER (PARTITION BY actor_id ORDER BY max(last_time) DESC) AS place
			FROM audit INDEXED BY audit_refusals
			WHERE refusal_size IS NOT NULL AND outcome = 'refused' AND actor_id IN (SELECT value FROM json_each(?1))
				AND time >= ?2 AND last_time >= ?3
			GROUP BY actor_id, missing_kind, missing_value, asked, iif(missing_kind = '', json_array(code, action, reason, entities), ''))
		SELECT g.first, g.last, g.count, a.actor_id, a.action, a.subject, a.entities, a.code, a.reason, a.missing_kind, a.missing_value, a.asked, a.address
		FROM groups g JOIN audit a USING (id) WHERE g.place <= ?4 ORDER BY g.last DESC, a.id DESC`,
		[]any{jsonList(actorIDs), since.Add(-foldWindow).UnixMicro(), since.UnixMicro(), maxGroupsPerActor}, func(rows *sql.Rows) error {
			row := Row{Entry: Entry{Outcome: Refused}}
			var first, last int64
			var entities, asked []byte
			err := rows.Scan(&first, &last, &row.Count, &row.Actor.ID, &row.Action, &row.Subject, &entities,
				&row.Code, &row.Reason, &row.MissingKind, &row.MissingValue, &asked, &row.Actor.Address)
			if err == nil {
				err = json.Unmarshal(entities, &row.Entities)
			}
			if err == nil && len(asked) > 0 {
				err = json.Unmarshal(asked, &row.Asked)
			}
			row.Time, row.LastTime = time.UnixMicro(first).UTC(), time.UnixMicro(last).UTC()
			groups = append(groups, row)
			return err
		})
	return groups, err
}

func jsonList(texts []string) string {
	list, _ := json.Marshal(append([]string{}, texts...)) // Strings cannot fail.
	return string(list)
}

// scan calls each for every row of a query that sees what is queued.
func (l *Log) scan(ctx context.Context, query string, args []any, each func(*sql.Rows) error) error {
	l.flushForQuery(ctx)
	rows, err := l.db.Reader().QueryContext(ctx, query, args...)
	if err != nil {
		return fmt.Errorf("read the audit log: %w", err)
	}
	defer rows.Close()
	for rows.Next() {
		if err := each(rows); err != nil {
			return fmt.Errorf("read the audit log: %w", err)
		}
	}
	return rows.Err()
}
