// Package audit records who did what, and who was refused.
//
// The three kinds of record have different promises. A change is on record
// before it happens ([Log.Begin], [Log.RecordTx]). A refusal can be caused by
// anyone at any rate, so it is queued, folded and rationed ([Log.Refuse]). A
// read is only counted ([Log.CountRead]).
package audit

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"latchkey/internal/store"
	"latchkey/internal/store/chore"
	"latchkey/internal/store/follow"
)

const (
	flushInterval = time.Second
	pruneInterval = time.Minute
	readsInterval = 5 * time.Minute

	// batchRows bounds a background transaction, since service calls wait for it.
	batchRows = 100
)

// Options configure a [Log]. The zero value keeps everything.
type Options struct {
	MaxAge   time.Duration    // older records are deleted; 0 is no limit
	MaxBytes int64            // the log's room in the database; 0 is no limit
	Now      func() time.Time // default: time.Now
	Logger   *slog.Logger     // default: none
	// Sure is the time by which records are old. Default: Now.
	Sure func() time.Time
	// Behind reports that the true time may be far later than Now. Default: never.
	Behind func() bool
	// Pruned is called when records have been deleted.
	Pruned func()
}

// Log is the audit log. It is safe for concurrent use.
type Log struct {
	db   *store.DB
	opts Options
	// Every service call waits for these, so they are parsed once.
	insertRow, insertEntity *sql.Stmt

	results  resultQueue
	refusals refusalQueue
	reads    readCounter
	totals   totals

	// flushing is held while queued records move to the database, so that a
	// query finds each of them exactly once.
	flushing sync.Mutex
	// grown is roughly how many bytes were added since the last pruning.
	grown atomic.Int64

	flushChore, readsChore, pruneChore *chore.Chore
	changed                            follow.Signal
}

// Open returns the log in db. Only [Log.Begin] and [Log.RecordTx] write by
// themselves; the rest needs [Log.Run].
func Open(ctx context.Context, db *store.DB, opts Options) (l *Log, err error) {
	if opts.Now == nil {
		opts.Now = time.Now
	}
	opts.Logger = cmp.Or(opts.Logger, slog.New(slog.DiscardHandler))
	if opts.Sure == nil {
		opts.Sure = opts.Now
	}
	if opts.Behind == nil {
		opts.Behind = func() bool { return false }
	}
	l = &Log{db: db, opts: opts, flushChore: chore.New(flushInterval), readsChore: chore.New(readsInterval), pruneChore: chore.New(pruneInterval)}
	db.AfterCommit(l.changed.Raise)
	if l.insertRow, err = db.Prepare(ctx, insertRow); err == nil {
		l.insertEntity, err = db.Prepare(ctx, insertEntity)
	}
	if err != nil {
		return nil, fmt.Errorf("open the audit log: %w", err)
	}
	return l, nil
}

// Run writes what is queued and prunes the log until ctx ends, and then writes
// what is left. Close the database only after it returns. With nothing queued
// and nothing to prune, it does nothing.
func (l *Log) Run(ctx context.Context) {
	const complaint = "cannot update the audit log"
	var running sync.WaitGroup
	running.Go(func() { l.flushChore.RunWhenAsked(ctx, l.opts.Logger, complaint, l.flush) })
	running.Go(func() { l.readsChore.RunWhenAsked(ctx, l.opts.Logger, complaint, l.flushReads) })
	running.Go(func() { l.pruneChore.Run(ctx, l.opts.Logger, complaint, l.pruneAndPlan) })
	running.Wait()
	last := context.WithoutCancel(ctx)
	if err := errors.Join(l.flush(last), l.flushReads(last)); err != nil {
		l.opts.Logger.Error("the last audit records are lost", "error", err)
	}
}

// MaxAge returns how long a record is kept, or 0 for no limit.
func (l *Log) MaxAge() time.Duration { return l.opts.MaxAge }

// Review has the log see soon what there is to prune: another process has written to it, or the clock has jumped.
func (l *Log) Review() {
	l.pruneChore.Ask()
	l.changed.Raise()
}

// Changed returns a channel that is closed when the database may next have a new or changed row.
func (l *Log) Changed() <-chan struct{} { return l.changed.Next() }

// flush writes the queued results and refusals. What fails stays queued.
func (l *Log) flush(ctx context.Context) error {
	l.flushing.Lock()
	defer l.flushing.Unlock()
	return errors.Join(l.flushResults(ctx), l.flushRefusals(ctx))
}
