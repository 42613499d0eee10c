package clock

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"latchkey/internal/problem"
	"latchkey/internal/store"
)

// keepInterval is how often the time is stored at most along with other writes.
const keepInterval = time.Minute

// ErrUnset says that the machine's clock cannot be right.
var ErrUnset = problem.New(problem.Conflict, "clock_unset", "The machine's clock has not been set: it says a year before 2026.")

// Holder is a store of things that end at a time.
type Holder interface {
	// NextEnd returns the first time after a given one at which something ends, or zero.
	NextEnd(ctx context.Context, after time.Time) (time.Time, error)
	// RewindTx follows the clock back to a time, so that nothing which was given under
	// the wrong one lasts longer than it was meant to.
	RewindTx(tx *sql.Tx, to time.Time, by time.Duration) error
}

// kept is what the database has. It belongs to Clock.keeping.
type kept struct {
	now      time.Time
	leaptFar bool
	// commits is the database's count at the last look.
	commits store.Commits
	// nextEnd is the first end after now, or zero. It counts only if endKnown.
	nextEnd  time.Time
	endKnown bool
}

// Open returns the clock of db. source is the machine's clock. It writes nothing: see [Clock.Keep].
func Open(ctx context.Context, db *store.DB, source func() time.Time) (*Clock, error) {
	c := &Clock{db: db, source: source, epoch: -1}
	return c, c.Reload(ctx)
}

// Reload takes in what another process may have done: made something that ends, or called [Clock.Accept].
func (c *Clock) Reload(ctx context.Context) error {
	c.reloaded.Store(true)
	var stored state
	var seen sql.NullInt64
	var leaps []byte
	var epoch int64
	err := c.db.Reader().QueryRowContext(ctx, `SELECT seen, leaps, rewound, epoch FROM clock`).Scan(&seen, &leaps, &stored.rewound, &epoch)
	if err == nil {
		err = json.Unmarshal(leaps, &stored.leaps)
	}
	if err != nil {
		return fmt.Errorf("read the latest time seen: %w", err)
	}
	if seen.Valid {
		stored.now = time.UnixMicro(seen.Int64)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if epoch > c.epoch {
		c.adopted = &kept{now: stored.now, leaptFar: stored.leaptFar(), commits: c.db.Commits()}
		c.state, c.epoch, c.read, c.readAt = stored, epoch, c.source(), time.Now()
		c.update()
		c.jumped.Raise()
	}
	return nil
}

// Keep stores the time if that matters: something has ended, the clock has leapt far or gone
// back, or the disk is being written anyway. While nothing happens it does no I/O, so call it
// often. It reports whether the holders were rewound, and so must reload.
func (c *Clock) Keep(ctx context.Context, holders ...Holder) (rewound bool, err error) {
	c.keeping.Lock()
	defer c.keeping.Unlock()
	s, epoch := c.snapshot()
	k, before := &c.kept, c.kept.commits
	k.commits = c.db.Commits()
	if c.reloaded.Swap(false) || !k.endKnown || k.commits.Synced != before.Synced {
		k.nextEnd, err = firstEnd(ctx, holders, k.now)
		if k.endKnown = err == nil; err != nil {
			return false, fmt.Errorf("find what ends next: %w", err)
		}
	}
	write := c.db.Write
	switch {
	case k.now.IsZero(), s.rewound > 0, s.leaptFar() != k.leaptFar, !k.nextEnd.IsZero() && !s.now.Before(k.nextEnd):
	case k.commits != before && s.now.Sub(k.now) >= keepInterval && !c.db.WasFull():
		write = c.db.WriteFast
	default:
		return false, nil
	}
	err = write(ctx, func(tx *sql.Tx) error {
		c.db.UseReserve(tx, store.Half)
		if err := rewindAll(tx, holders, s); err != nil {
			return err
		}
		return save(tx, s.now, s.leaps, 0, epoch)
	})
	if err != nil {
		return false, fmt.Errorf("store the latest time seen: %w", err)
	}
	*k = kept{now: s.now, leaptFar: s.leaptFar(), commits: c.db.Commits()}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.rewound = max(0, c.rewound-s.rewound)
	return s.rewound > 0, nil
}

// Save stores the time, as a server does when it stops.
func (c *Clock) Save(ctx context.Context) error {
	c.keeping.Lock()
	defer c.keeping.Unlock()
	s, epoch := c.snapshot()
	return c.db.WriteFast(ctx, func(tx *sql.Tx) error {
		c.db.UseReserve(tx, store.Half)
		return save(tx, s.now, s.leaps, s.rewound, epoch)
	})
}

// Accept takes someone's word that the machine's clock is right, which ends all doubt. record runs in
// the same transaction, and is told the time. The holders must then reload. The error may be [ErrUnset].
func (c *Clock) Accept(ctx context.Context, record func(tx *sql.Tx, now time.Time) error, holders ...Holder) error {
	c.keeping.Lock()
	defer c.keeping.Unlock()
	err := c.db.Write(ctx, func(tx *sql.Tx) error {
		c.db.UseReserve(tx, store.Half)
		s, _ := c.snapshot()
		if s.rewind(c.source().Round(0)); s.now.Before(earliest) {
			return ErrUnset
		}
		if err := errors.Join(record(tx, s.now), rewindAll(tx, holders, s)); err != nil {
			return err
		}
		_, err := tx.ExecContext(context.Background(), `UPDATE clock SET seen = ?, leaps = '[]', rewound = 0, epoch = epoch + 1`, s.now.UnixMicro())
		return err
	})
	if err != nil {
		return err
	}
	return c.Reload(context.WithoutCancel(ctx))
}

// snapshot returns the state as of now. Its caller holds c.keeping.
func (c *Clock) snapshot() (s state, epoch int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.update()
	if c.adopted != nil {
		c.kept, c.adopted = *c.adopted, nil
	}
	s = c.state
	s.leaps = slices.Clone(s.leaps)
	return s, c.epoch
}

// save leaves a row that [Clock.Accept] has written since epoch.
func save(tx *sql.Tx, seen time.Time, leaps []leap, rewound time.Duration, epoch int64) error {
	text, err := json.Marshal(append([]leap{}, leaps...))
	if err != nil {
		return err
	}
	_, err = tx.ExecContext(context.Background(), `UPDATE clock SET seen = ?, leaps = ?, rewound = ? WHERE epoch = ?`,
		seen.UnixMicro(), string(text), int64(rewound), epoch)
	return err
}

func rewindAll(tx *sql.Tx, holders []Holder, s state) (err error) {
	for _, holder := range holders {
		if s.rewound > slack && err == nil {
			err = holder.RewindTx(tx, s.now, s.rewound)
		}
	}
	return err
}

func firstEnd(ctx context.Context, holders []Holder, after time.Time) (first time.Time, err error) {
	for _, holder := range holders {
		end, err := holder.NextEnd(ctx, after)
		if err != nil {
			return first, err
		}
		if !end.IsZero() && (first.IsZero() || end.Before(first)) {
			first = end
		}
	}
	return first, nil
}
