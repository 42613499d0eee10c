// Package follow keeps a copy of a small table in memory, in step with every
// process that writes it.
//
// Triggers raise the table's number in the table "revisions". So any transaction
// may change or delete rows, and need not know that a copy exists. A command
// rings the [Bell], which has the server reload.
package follow

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"latchkey/internal/store"
)

// Copy is a table as a T. It is safe for concurrent use.
type Copy[T any] struct {
	db      *store.DB
	table   string
	read    func(context.Context, store.Querier) (T, error)
	value   atomic.Pointer[T]
	changed *Signal

	// reloading keeps an older reading from replacing a newer one.
	reloading sync.Mutex
	revision  int64
}

// Open reads the table for the first time. Each later reading raises changed.
func Open[T any](ctx context.Context, db *store.DB, table string, changed *Signal, read func(context.Context, store.Querier) (T, error)) (*Copy[T], error) {
	c := &Copy[T]{db: db, table: table, read: read, changed: changed}
	return c, c.Reload(ctx)
}

// Get returns the latest reading, which must not be changed. It takes no lock.
func (c *Copy[T]) Get() T { return *c.value.Load() }

// Reload takes in every change that was committed before the call.
func (c *Copy[T]) Reload(ctx context.Context) error {
	c.reloading.Lock()
	defer c.reloading.Unlock()
	// The revision is read first, so that the rows are at least as new.
	var revision int64
	if err := c.db.Reader().QueryRowContext(ctx, `SELECT revision FROM revisions WHERE name = ?`, c.table).Scan(&revision); err != nil {
		return fmt.Errorf("read the %s: %w", c.table, err)
	}
	if revision == c.revision {
		return nil
	}
	value, err := c.read(ctx, c.db.Reader())
	if err != nil {
		return fmt.Errorf("read the %s: %w", c.table, err)
	}
	c.revision = revision
	c.value.Store(&value)
	c.changed.Raise()
	return nil
}
