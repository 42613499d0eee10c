package audit

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"sync"
)

// maxQueuedResults is many seconds of service calls at full speed.
const maxQueuedResults = 1 << 15

// Pending is a change that is on record and whose result is not yet known.
type Pending struct {
	log *Log
	id  int64
}

// Begin records a change that is about to be sent to Core. The row is in the
// database when Begin returns; on an error the caller must not act. An empty
// outcome means [Allowed].
func (l *Log) Begin(ctx context.Context, entry Entry) (*Pending, error) {
	row := l.changeRow(entry)
	pending := &Pending{log: l}
	err := l.db.WriteFast(ctx, func(tx *sql.Tx) (err error) {
		pending.id, err = l.insert(context.WithoutCancel(ctx), tx, row, row.Outcome == Refused)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("record in the audit log: %w", err)
	}
	return pending, nil
}

// RecordTx records a change in the transaction that makes it, so that both
// commit or neither does. An empty outcome means [Allowed].
func (l *Log) RecordTx(tx *sql.Tx, entry Entry) error {
	row := l.changeRow(entry)
	if _, err := l.insert(context.Background(), tx, row, row.Outcome == Refused); err != nil {
		return fmt.Errorf("record in the audit log: %w", err)
	}
	return nil
}

func (l *Log) changeRow(entry Entry) Row {
	entry.Outcome = cmp.Or(entry.Outcome, Allowed)
	l.totals.count(entry)
	now := l.opts.Now()
	return Row{Time: now, LastTime: now, Count: 1, Entry: entry.cleaned(maxChangeEntities)}
}

const (
	insertRow = `INSERT INTO audit (time, last_time, count, refusal_size, source, actor_id, actor_name, address, door, action,
		subject, entities, outcome, code, reason, missing_kind, missing_value, asked, context_id, tenant, ages_from)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`
	insertEntity = `INSERT OR IGNORE INTO audit_entities (entity_id, time, audit_id) VALUES (?, ?, ?)`
)

// insert stores a cleaned row. A refusal is charged to the refusals' share of
// the log's room.
func (l *Log) insert(ctx context.Context, tx *sql.Tx, row Row, refusal bool) (id int64, err error) {
	entities, err := json.Marshal(row.Entities)
	if err != nil {
		return 0, err
	}
	size := int64(row.size())
	add, index := tx.StmtContext(ctx, l.insertRow), tx.StmtContext(ctx, l.insertEntity)
	defer add.Close()
	defer index.Close()
	inserted, err := add.ExecContext(ctx,
		row.Time.UnixMicro(), row.LastTime.UnixMicro(), row.Count, sql.NullInt64{Int64: size, Valid: refusal},
		row.Actor.Source, row.Actor.ID, row.Actor.Name, row.Actor.Address, row.Door, row.Action,
		row.Subject, string(entities), string(row.Outcome), row.Code, row.Reason, row.MissingKind, row.MissingValue, row.askedText(),
		row.ContextID, string(row.Actor.Tenant), sql.NullInt64{Int64: undated, Valid: l.opts.Behind()})
	if err != nil {
		return 0, err
	}
	if id, err = inserted.LastInsertId(); err != nil {
		return 0, err
	}
	for _, entity := range row.Entities {
		if _, err := index.ExecContext(ctx, entity, row.Time.UnixMicro(), id); err != nil {
			return 0, err
		}
	}
	l.grew(size)
	return id, nil
}

// Finish adds Core's answer to the row: its context id, and with a failure the
// outcome [Failed] and the reason. It queues the update and never blocks.
func (p *Pending) Finish(contextID string, failure error) {
	if contextID == "" && failure == nil {
		return
	}
	outcome := result{id: p.id, contextID: cleanText(contextID, maxNameBytes)}
	if failure != nil {
		outcome.failure = sql.NullString{String: cleanText(failure.Error(), maxReasonBytes), Valid: true}
	}
	p.log.results.add(outcome)
	p.log.flushChore.Ask()
}

type result struct {
	id        int64
	contextID string
	failure   sql.NullString
	effects   []string
}

type resultQueue struct {
	mu      sync.Mutex
	queued  []result
	dropped int
}

func (q *resultQueue) add(results ...result) {
	q.mu.Lock()
	defer q.mu.Unlock()
	room := min(len(results), maxQueuedResults-len(q.queued))
	q.queued = append(q.queued, results[:room]...)
	q.dropped += len(results) - room
}

func (q *resultQueue) take() (queued []result, dropped int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	queued, dropped = q.queued, q.dropped
	q.queued, q.dropped = nil, 0
	return queued, dropped
}

func (l *Log) flushResults(ctx context.Context) error {
	results, dropped := l.results.take()
	if dropped > 0 {
		l.opts.Logger.Warn("the audit log fell behind; some changes are recorded without Core's answer", "changes", dropped)
	}
	for len(results) > 0 {
		batch := results[:min(len(results), batchRows)]
		if err := l.db.WriteFast(ctx, func(tx *sql.Tx) error { return l.writeResults(ctx, tx, batch) }); err != nil {
			l.results.add(results...)
			return err
		}
		results = results[len(batch):]
	}
	return nil
}

func (l *Log) writeResults(ctx context.Context, tx *sql.Tx, results []result) error {
	setContext, err := tx.PrepareContext(ctx, `UPDATE audit SET context_id = ? WHERE id = ?`)
	if err != nil {
		return err
	}
	defer setContext.Close()
	for _, r := range results {
		if r.contextID != "" {
			if _, err := setContext.ExecContext(ctx, r.contextID, r.id); err != nil {
				return err
			}
		}
		if r.effects != nil {
			if err := l.writeEffects(ctx, tx, r.id, r.effects); err != nil {
				return err
			}
		}
		if r.failure.Valid {
			if _, err := tx.ExecContext(ctx, `UPDATE audit SET outcome = ?, reason = ? WHERE id = ?`, string(Failed), r.failure, r.id); err != nil {
				return err
			}
		}
	}
	return nil
}
