package clock

import (
	"context"
	"database/sql"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"latchkey/internal/store"
	"latchkey/internal/store/storetest"
	"latchkey/test/harness/verify"
)

// holder has one thing that ends.
type holder struct {
	end     time.Time
	asked   int
	rewound time.Duration
}

func (h *holder) NextEnd(_ context.Context, after time.Time) (time.Time, error) {
	if h.asked++; h.end.After(after) {
		return h.end, nil
	}
	return time.Time{}, nil
}

func (h *holder) RewindTx(_ *sql.Tx, _ time.Time, by time.Duration) error {
	h.rewound += by
	return nil
}

// process is a clock on a machine that is off by *off from the bubble's time, which is moved to start.
func process(t *testing.T, db *store.DB, off *time.Duration) *Clock {
	t.Helper()
	if time.Now().Before(start) {
		time.Sleep(time.Until(start))
	}
	c, err := Open(t.Context(), db, func() time.Time { return time.Now().Add(*off) })
	verify.NoError(t, err)
	return c
}

func keep(t *testing.T, c *Clock, h *holder) {
	t.Helper()
	_, err := c.Keep(t.Context(), h)
	verify.NoError(t, err)
}

func TestAnIdleClockWritesOnlyWhenSomethingEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db, h := storetest.Open(t), &holder{end: start.Add(10 * time.Hour)}
		c := process(t, db, new(time.Duration))
		keep(t, c, h)
		keep(t, c, h)
		commits, asked := db.Commits().All, h.asked
		for range 24 * 60 {
			time.Sleep(time.Minute)
			keep(t, c, h)
		}
		verify.NoError(t, verify.Equal("writes in a day", db.Commits().All-commits, 1), verify.Equal("looks at the holder", h.asked-asked, 1))
		afterKill := process(t, db, new(-year))
		verify.NoError(t, verify.Equal("the time after a kill", afterKill.Now().Sub(start), 10*time.Hour), verify.Equal("behind", afterKill.Behind(), true))
	})
}

func TestABusyClockWritesOnceAMinute(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db, h := storetest.Open(t), new(holder)
		c := process(t, db, new(time.Duration))
		keep(t, c, h)
		commits := db.Commits().All
		for range 300 {
			time.Sleep(time.Second)
			verify.NoError(t, db.WriteFast(t.Context(), func(*sql.Tx) error { return nil }))
			keep(t, c, h)
		}
		verify.NoError(t, verify.Equal("the clock's own writes", db.Commits().All-commits-300, 5))
	})
}

func TestALeapWhileRunningIsToldOfAndUndoneOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db, h, off := storetest.Open(t), new(holder), new(time.Duration)
		c := process(t, db, off)
		for _, step := range []struct {
			off    time.Duration
			jumped bool
		}{{0, false}, {year, true}, {year, false}, {0, true}, {0, false}} {
			jumped := c.Jumped()
			*off = step.off
			time.Sleep(time.Second)
			keep(t, c, h)
			told := false
			select {
			case <-jumped:
				told = true
			default:
			}
			verify.NoError(t, verify.Equal("told", told, step.jumped), verify.Equal("now", time.Until(c.Now()), step.off), verify.Equal("sure", time.Until(c.Sure()), 0))
		}
		verify.NoError(t, verify.Equal("rewound", h.rewound, year))
	})
}

func TestAcceptingTheClockReachesAnotherProcess(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db, h, off := storetest.Open(t), new(holder), new(year)
		server := process(t, db, off)
		keep(t, server, h)
		record := func(*sql.Tx, time.Time) error { return nil }

		*off = -40 * year
		verify.NoError(t, verify.Equal("an unset clock is refused", errors.Is(process(t, db, off).Accept(t.Context(), record, h), ErrUnset), true))
		*off = 0
		verify.NoError(t, verify.Equal("the doubt after a first start in the future", server.Doubt(), Doubt{Behind: year}))
		verify.NoError(t, process(t, db, off).Accept(t.Context(), record, h))
		verify.NoError(t, server.Save(t.Context()), server.Reload(t.Context()))
		keep(t, server, h)
		verify.NoError(t, verify.Equal("the doubt", server.Doubt(), Doubt{}), verify.Equal("now", time.Until(server.Now()), 0), verify.Equal("rewound", h.rewound, year))
	})
}
