package audit

import (
	"testing"
	"testing/synctest"
	"time"
)

const day = 24 * time.Hour

func TestNothingIsPrunedOnTheWordOfALeap(t *testing.T) {
	sure := start
	f := newFixture(t, Options{MaxAge: 90 * day, Sure: func() time.Time { return sure }})
	f.begin(call(tablet))
	f.advance(365 * day)
	for _, want := range []int{1, 0} {
		f.must(f.prune(t.Context()))
		if got := len(f.rows(Filter{})); got != want {
			t.Errorf("%d rows are left by %v, want %d", got, sure, want)
		}
		sure = f.opts.Now()
	}
}

func TestARowFromAClockThatIsBehindAgesFromWhenThatIsPutRight(t *testing.T) {
	behind := true
	f := newFixture(t, Options{MaxAge: 90 * day, Behind: func() bool { return behind }})
	f.begin(call(tablet))
	for i, step := range []struct {
		wait   time.Duration
		behind bool
		want   int
	}{{100 * day, true, 1}, {100 * day, false, 1}, {89 * day, false, 1}, {2 * day, false, 0}} {
		f.advance(step.wait)
		behind = step.behind
		f.must(f.prune(t.Context()))
		if got := len(f.rows(Filter{})); got != step.want {
			t.Errorf("step %d: %d rows are left, want %d", i, got, step.want)
		}
	}
}

func TestAnIdleLogWakesOnlyWhenARecordIsOld(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f, _, _ := running(t, Options{MaxAge: 90 * day, MaxBytes: 5e6})
		f.begin(call(tablet))
		pass(time.Hour)
		// With its only reader taken, any look at the database would have to wait.
		readers := f.db.Reader()
		readers.SetMaxOpenConns(1)
		conn, err := readers.Conn(t.Context())
		f.must(err)
		pass(89 * day)
		if looks := readers.Stats().WaitCount; looks != 0 {
			t.Errorf("the database was asked %d times", looks)
		}
		f.must(conn.Close())
		pass(2 * day)
		if n := f.count(`SELECT count(*) FROM audit`); n != 0 {
			t.Errorf("%d rows are left", n)
		}
	})
}
