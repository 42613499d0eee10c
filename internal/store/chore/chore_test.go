package chore

import (
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func TestAChoreRunsOnlyWhenThereIsWork(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var rounds, again atomic.Int64
		var failing atomic.Bool
		c := New(time.Minute)
		go c.Run(t.Context(), slog.New(slog.DiscardHandler), "cannot", func(context.Context) (time.Duration, error) {
			if rounds.Add(1); failing.Swap(false) {
				return 0, errors.New("broken")
			}
			return time.Duration(again.Swap(0)), nil
		})
		expect := func(when string, wait time.Duration, want int64) {
			t.Helper()
			time.Sleep(wait)
			synctest.Wait()
			if got := rounds.Swap(0); got != want {
				t.Errorf("%s: %d rounds, want %d", when, got, want)
			}
		}
		expect("in a first idle day", 24*time.Hour, 1)
		for range 3 {
			c.Ask()
			expect("within the delay", 15*time.Second, 0)
		}
		expect("for three who asked", time.Hour, 1)

		again.Store(int64(time.Hour))
		c.Hurry()
		expect("in a hurry", 0, 1)
		expect("before the planned round", 59*time.Minute, 0)
		expect("after it", 24*time.Hour, 1)

		failing.Store(true)
		c.Ask()
		expect("with one failure", 24*time.Hour, 2)
	})
}
