package audit

import (
	"cmp"
	"context"
	"crypto/sha256"
	"database/sql"
	"maps"
	"slices"
	"sync"
	"time"
)

// foldWindow is how long after a refusal its repeats join the same row.
const foldWindow = 10 * time.Minute

// Refuse records a refusal or a failed credential. It never blocks or fails:
// the entry is queued, repeats fold into one row, and beyond the actor's ration
// it is only counted. An empty outcome means [Refused].
func (l *Log) Refuse(entry Entry) {
	entry.Outcome = cmp.Or(entry.Outcome, Refused)
	l.totals.count(entry)
	l.refusals.add(entry.cleaned(maxRefusalEntities), l.opts.Now())
	l.flushChore.Ask()
}

type fingerprint [sha256.Size]byte

// fingerprint is equal for equal entries. Cleaned text has no NUL, so that byte
// can end each field.
func (e Entry) fingerprint() fingerprint {
	fields := make([]byte, 0, 512)
	for _, text := range e.texts() {
		fields = append(append(fields, text...), 0)
	}
	for _, entity := range e.Entities {
		fields = append(append(fields, entity...), 0)
	}
	return sha256.Sum256(fields)
}

// fold is a row that still takes repeats.
type fold struct {
	key         fingerprint
	entry       *Entry // until the row is stored
	id          int64  // from then on
	first, last time.Time
	count       int
	queued      bool
}

func (f *fold) openAt(now time.Time) bool {
	// Rows hold wall-clock time, which can step, so that is what is compared.
	return now.Round(0).Sub(f.first).Abs() < foldWindow
}

type refusalQueue struct {
	mu       sync.Mutex
	open     map[fingerprint]*fold
	queued   []*fold // those that the database lags behind, oldest first
	unstored int     // the size of the entries that are held only here
	ration   ration
}

func (q *refusalQueue) add(entry Entry, now time.Time) {
	key := entry.fingerprint()
	q.mu.Lock()
	defer q.mu.Unlock()

	f := q.open[key]
	if f == nil || !f.openAt(now) {
		f = q.start(entry, key, now)
	}
	f.count++
	if now.After(f.last) {
		f.last = now
	}
	if !f.queued {
		f.queued = true
		q.queued = append(q.queued, f)
	}
}

// start returns the fold for an entry that repeats none: its own, or a summary.
func (q *refusalQueue) start(entry Entry, key fingerprint, now time.Time) *fold {
	if summary, over := q.ration.spend(entry, now, q.unstored); over {
		entry, key = summary, summary.fingerprint()
		if f := q.open[key]; f != nil && f.openAt(now) {
			return f
		}
	}
	if q.open == nil {
		q.open = map[fingerprint]*fold{}
	}
	f := &fold{key: key, entry: new(entry), first: now, last: now}
	q.open[key] = f
	q.unstored += entry.size()
	return f
}

// backlog forgets the folds that have closed, and returns how many are queued.
func (q *refusalQueue) backlog(now time.Time) int {
	q.mu.Lock()
	defer q.mu.Unlock()
	maps.DeleteFunc(q.open, func(_ fingerprint, f *fold) bool { return !f.openAt(now) })
	return len(q.queued)
}

// peek returns copies of the first n queued folds.
func (q *refusalQueue) peek(n int) []fold {
	q.mu.Lock()
	defer q.mu.Unlock()
	batch := make([]fold, n)
	for i := range batch {
		batch[i] = *q.queued[i]
	}
	return batch
}

// settle takes a stored batch off the queue. A fold that grew meanwhile goes to
// the back.
func (q *refusalQueue) settle(batch []fold) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for i, stored := range batch {
		f := q.queued[i]
		if f.entry != nil {
			q.unstored -= f.entry.size()
		}
		f.entry, f.id = nil, stored.id
		if f.id == 0 && q.open[f.key] == f {
			delete(q.open, f.key) // Its row was pruned, so the next repeat starts another.
		}
		if f.queued = f.id != 0 && f.count > stored.count; f.queued {
			q.queued = append(q.queued, f)
		}
	}
	q.queued = slices.Delete(q.queued, 0, len(batch))
}

func (l *Log) flushRefusals(ctx context.Context) error {
	for left := l.refusals.backlog(l.opts.Now()); left > 0; left -= batchRows {
		batch := l.refusals.peek(min(left, batchRows))
		err := l.db.WriteFast(ctx, func(tx *sql.Tx) (err error) {
			for i := range batch {
				if batch[i].id, err = l.writeFold(ctx, tx, batch[i]); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
		l.refusals.settle(batch)
	}
	return nil
}

// writeFold returns the id of the fold's row, or 0 if that row is gone.
func (l *Log) writeFold(ctx context.Context, tx *sql.Tx, f fold) (id int64, err error) {
	if f.entry != nil {
		return l.insert(ctx, tx, Row{Time: f.first, LastTime: f.last, Count: f.count, Entry: *f.entry}, true)
	}
	updated, err := tx.ExecContext(ctx, `UPDATE audit SET count = ?, last_time = ? WHERE id = ?`, f.count, f.last.UnixMicro(), f.id)
	if err != nil {
		return 0, err
	}
	if rows, err := updated.RowsAffected(); err != nil || rows == 0 {
		return 0, err
	}
	return f.id, nil
}
