package hass

import (
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func TestWorkWaitsForTheEndOfABatchButNotForLong(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var c Client
		var done atomic.Int32
		work := func() { done.Add(1) }
		for _, step := range []struct {
			name string
			do   func()
			want int32
		}{
			{"with no batch", func() { c.AfterBatch(work) }, 1},
			{"during one", func() { c.batch.begin(); c.AfterBatch(work); c.AfterBatch(work) }, 1},
			{"as it drags on", func() { time.Sleep(longestBatch) }, 3},
			{"later in it", func() { c.AfterBatch(work) }, 3},
			{"at its end", c.batch.end, 4},
			{"after it", func() { c.AfterBatch(work); time.Sleep(time.Hour) }, 5},
		} {
			step.do()
			if synctest.Wait(); done.Load() != step.want {
				t.Errorf("%s: %d have run, want %d", step.name, done.Load(), step.want)
			}
		}
	})
}
