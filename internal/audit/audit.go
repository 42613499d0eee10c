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
}

// Open returns the log in db. Only [Log.Begin] and [Log.RecordTx] write by
// themselves; the rest needs [Log.Run].
func Open(ctx context.Context, db *store.DB, opts Options) (l *Log, err error) {
	if opts.Now == nil {
		opts.Now = time.Now
	}
	opts.Logger = cmp.Or(opts.Logger, slog.New(slog.DiscardHandler))
	l = &Log{db: db, opts: opts}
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
// and nothing to prune, it does not write to the disk.
func (l *Log) Run(ctx context.Context) {
	ticker := time.NewTicker(flushInterval)
	defer ticker.Stop()

	var lastPrune, lastComplaint time.Time
	lastReads := time.Now()
	for {
		err := l.flush(ctx)
		if time.Since(lastReads) >= readsInterval {
			lastReads = time.Now()
			err = errors.Join(err, l.flushReads(ctx))
		}
		if time.Since(lastPrune) >= pruneInterval || l.growsFast() {
			lastPrune = time.Now()
			err = errors.Join(err, l.prune(ctx))
		}
		if err != nil && ctx.Err() == nil && time.Since(lastComplaint) >= time.Minute {
			lastComplaint = time.Now()
			l.opts.Logger.Error("cannot update the audit log; will keep trying", "error", err)
		}

		select {
		case <-ticker.C:
		case <-ctx.Done():
			last := context.WithoutCancel(ctx)
			if err := errors.Join(l.flush(last), l.flushReads(last)); err != nil {
				l.opts.Logger.Error("the last audit records are lost", "error", err)
			}
			return
		}
	}
}

// flush writes the queued results and refusals. What fails stays queued.
func (l *Log) flush(ctx context.Context) error {
	l.flushing.Lock()
	defer l.flushing.Unlock()
	return errors.Join(l.flushResults(ctx), l.flushRefusals(ctx))
}
