package webhook

import (
	"context"
	"maps"
	"testing"
	"testing/synctest"
)

func TestAFloodOnOneIDCostsAnotherNoCall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q, dropped, passed := newQueue(), map[string]int{}, map[string]int{}
		for i := range maxQueued + 10 {
			id := "flood"
			if i >= maxQueued+7 {
				id = "doorbell"
			}
			q.put(webhookCall{listing: Listing{ID: id}}, func(error) { dropped[id]++ })
			synctest.Wait()
		}
		ended, end := context.WithCancel(t.Context())
		end()
		for call, ok := q.take(ended); ok; call, ok = q.take(ended) {
			passed[call.listing.ID]++
		}
		if !maps.Equal(dropped, map[string]int{"flood": 10}) || !maps.Equal(passed, map[string]int{"flood": maxQueued - 3, "doorbell": 3}) {
			t.Errorf("dropped %v, and passed on %v", dropped, passed)
		}
	})
}
