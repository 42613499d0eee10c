package server

import (
	"context"
	"net/http"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"
)

const (
	pacedPerSecond = 200
	maxPace        = time.Second
	// maxPaced bounds the memory of those who wait. Further ones are answered at once.
	maxPaced = 1024
)

// pacer holds back the refusals of unknown callers when there are many. A client
// that asks again as soon as it is refused then takes little from the others.
// It is for all addresses together, since a guesser may have any number.
type pacer struct {
	limiter *rate.Limiter
	waiting atomic.Int32
}

func turnsAway(status int) bool {
	switch status {
	case http.StatusUnauthorized, http.StatusForbidden, http.StatusTooManyRequests, http.StatusServiceUnavailable:
		return true
	default:
		return false
	}
}

func (p *pacer) wait(ctx context.Context) {
	defer p.waiting.Add(-1)
	if p.waiting.Add(1) > maxPaced {
		return
	}
	turn := p.limiter.Reserve()
	delay := turn.Delay()
	if delay > maxPace {
		turn.Cancel()
		delay = maxPace
	}
	if delay > 0 {
		select {
		case <-time.After(delay):
		case <-ctx.Done():
		}
	}
}
