package webhook

import (
	"context"
	"errors"
	"slices"
	"sync"

	"latchkey/internal/budget"
)

// These bound the calls that wait for Core.
const maxQueued, maxQueuedBytes = 256, 8 << 20

var errOverloaded = errors.New("Too many calls were waiting for Home Assistant.") //nolint:staticcheck,revive // A row's reason.

// queue keeps calls in order. When it is full, the listing that has most in it loses a call.
type queue struct {
	room *budget.Pool
	// wake is signalled when a call has been put.
	wake chan struct{}

	mu    sync.Mutex
	calls []*queued
}

type queued struct {
	webhookCall
	hold *budget.Hold
	// keep reports whether the call was saved from giving way.
	keep func() bool
}

func newQueue() *queue {
	return &queue{room: budget.NewPool(maxQueuedBytes, errOverloaded), wake: make(chan struct{}, 1)}
}

// put calls dropped, now or later, if the call will not be passed on.
func (q *queue) put(call webhookCall, dropped func(why error)) {
	tab := q.room.Hold(budget.Owner{ID: call.listing.ID})
	own := &queued{webhookCall: call, hold: tab.Hold()}
	if err := tab.Add(max(call.payload.Size(), maxQueuedBytes/maxQueued)); err != nil {
		own.hold.Close()
		dropped(err)
		return
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	own.keep = own.hold.OnGiveWay(func(why error) {
		q.mu.Lock()
		q.calls = slices.DeleteFunc(q.calls, func(other *queued) bool { return other == own })
		q.mu.Unlock()
		own.hold.Close()
		dropped(why)
	})
	q.calls = append(q.calls, own)
	select {
	case q.wake <- struct{}{}:
	default:
	}
}

// take waits for the oldest call, or until ctx ends.
func (q *queue) take(ctx context.Context) (webhookCall, bool) {
	for {
		if call, ok := q.oldest(); ok {
			return call, true
		}
		select {
		case <-q.wake:
		case <-ctx.Done():
			return webhookCall{}, false
		}
	}
}

func (q *queue) oldest() (webhookCall, bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(q.calls) > 0 {
		first := q.calls[0]
		if q.calls = slices.Delete(q.calls, 0, 1); first.keep() {
			first.hold.Close()
			return first.webhookCall, true
		}
	}
	return webhookCall{}, false
}
