package audit

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"time"
)

const (
	// DefaultLimit is how many rows [Log.Query] returns for a filter with no limit.
	DefaultLimit = 100

	pageRows = 200
)

// Query returns a page of the rows that match, newest first, and how many match
// in all. It sees what is queued, unless the disk refuses to take that.
func (l *Log) Query(ctx context.Context, filter Filter) (rows []Row, total int, err error) {
	l.flushForQuery(ctx)
	if filter.Limit <= 0 {
		filter.Limit = DefaultLimit
	}
	if rows, total, err = l.pageAndTotal(ctx, filter); err != nil {
		return nil, 0, fmt.Errorf("read the audit log: %w", err)
	}
	return rows, total, nil
}

func (l *Log) pageAndTotal(ctx context.Context, filter Filter) (rows []Row, total int, err error) {
	// One snapshot, so that the two agree.
	tx, err := l.db.Reader().BeginTx(ctx, &sql.TxOptions{ReadOnly: true})
	if err != nil {
		return nil, 0, err
	}
	defer func() { _ = tx.Rollback() }()

	s := filter.selection()
	if rows, err = s.page(ctx, tx.QueryContext, filter.Limit, filter.Offset); err != nil {
		return nil, 0, err
	}
	if len(rows) < filter.Limit && filter.Offset <= 0 {
		return rows, len(rows), nil
	}
	err = tx.QueryRowContext(ctx, "SELECT count(*)"+s.sql(), s.args...).Scan(&total)
	return rows, total, err
}

// All yields the rows that match, newest first; with no limit, all of them. It
// holds one page at a time and no transaction between pages, so a slow consumer
// costs little. An error is the last thing yielded.
func (l *Log) All(ctx context.Context, filter Filter) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		l.flushForQuery(ctx)
		s, offset, sent := filter.selection(), filter.Offset, 0
		for {
			rows, err := s.page(ctx, l.db.Reader().QueryContext, pageRows, offset)
			if err != nil {
				yield(Row{}, fmt.Errorf("read the audit log: %w", err))
				return
			}
			for _, row := range rows {
				if sent++; !yield(row, nil) || sent == filter.Limit {
					return
				}
			}
			if len(rows) < pageRows {
				return
			}
			last, rest := rows[len(rows)-1], filter
			rest.Until = last.Time.Add(time.Microsecond)
			s, offset = rest.selection(), 0
			s.where("("+s.time+" < ? OR "+s.id+" < ?)", last.Time.UnixMicro(), last.ID)
		}
	}
}

// flushForQuery goes on after an error, which Run reports: the log must stay
// readable on a full disk.
func (l *Log) flushForQuery(ctx context.Context) { _ = l.flush(ctx) }

type queryFunc func(ctx context.Context, query string, args ...any) (*sql.Rows, error)

func (s *selection) page(ctx context.Context, query queryFunc, limit, offset int) ([]Row, error) {
	found, err := query(ctx, `
		SELECT a.id, a.time, a.last_time, a.count, a.source, a.actor_id, a.actor_name, a.address, a.door, a.action,
			a.subject, a.entities, a.outcome, a.code, a.reason, a.missing_kind, a.missing_value, a.context_id, a.tenant, coalesce(a.effects, 'null')`+
		s.sql()+fmt.Sprintf(" ORDER BY %s DESC, %s DESC LIMIT %d OFFSET %d", s.time, s.id, limit, offset), s.args...)
	if err != nil {
		return nil, err
	}
	defer found.Close()

	rows := []Row{}
	for found.Next() {
		var row Row
		var first, last int64
		var entities, effects []byte
		err := found.Scan(&row.ID, &first, &last, &row.Count, &row.Actor.Source, &row.Actor.ID, &row.Actor.Name,
			&row.Actor.Address, &row.Door, &row.Action, &row.Subject, &entities, &row.Outcome, &row.Code, &row.Reason,
			&row.MissingKind, &row.MissingValue, &row.ContextID, &row.Actor.Tenant, &effects)
		if err != nil {
			return nil, err
		}
		if err := errors.Join(json.Unmarshal(entities, &row.Entities), json.Unmarshal(effects, &row.Effects)); err != nil {
			return nil, fmt.Errorf("the entities of row %d: %w", row.ID, err)
		}
		row.Time, row.LastTime = time.UnixMicro(first).UTC(), time.UnixMicro(last).UTC()
		rows = append(rows, row)
	}
	return rows, found.Err()
}
