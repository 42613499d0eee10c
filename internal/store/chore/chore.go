// Package chore runs a store's background work when there is some, and never otherwise.
package chore

import (
	"context"
	"log/slog"
	"time"
)

// Chore is one kind of work. It is safe for concurrent use.
type Chore struct {
	delay          time.Duration
	asked, hurried chan struct{}
}

// New returns a chore that is done delay after it is asked for, so that one round serves many who ask.
func New(delay time.Duration) *Chore {
	return &Chore{delay, make(chan struct{}, 1), make(chan struct{}, 1)}
}

// Ask says that there is work. It never blocks, and costs next to nothing when the chore has been asked already.
func (c *Chore) Ask() { nudge(c.asked) }

// Hurry is [Chore.Ask] with no delay.
func (c *Chore) Hurry() { nudge(c.hurried) }

func nudge(to chan<- struct{}) {
	select {
	case to <- struct{}{}:
	default:
	}
}

// Work does a round. If again is above zero, another round comes after that long without being asked for.
type Work func(context.Context) (again time.Duration, err error)

// RunWhenAsked is [Chore.Run] for work of which there is none until someone asks.
func (c *Chore) RunWhenAsked(ctx context.Context, logger *slog.Logger, complaint string, work func(context.Context) error) {
	c.wait(ctx, 0)
	c.Run(ctx, logger, complaint, func(ctx context.Context) (time.Duration, error) { return 0, work(ctx) })
}

// Run does a round at once, and then as they are due, until ctx ends. After a
// failure it tries again, and logs the complaint at most once a minute.
func (c *Chore) Run(ctx context.Context, logger *slog.Logger, complaint string, work Work) {
	var complained time.Time
	for ctx.Err() == nil {
		again, err := work(ctx)
		if err != nil && ctx.Err() == nil {
			again = c.delay
			if time.Since(complained) >= time.Minute {
				complained = time.Now()
				logger.Error(complaint+"; will keep trying", "error", err)
			}
		}
		c.wait(ctx, again)
	}
}

func (c *Chore) wait(ctx context.Context, again time.Duration) {
	var planned, delayed <-chan time.Time
	if again > 0 {
		planned = time.After(again)
	}
	for asked := c.asked; ; {
		select {
		case <-asked:
			asked, delayed = nil, time.After(c.delay)
			continue
		case <-planned:
		case <-delayed:
		case <-c.hurried:
		case <-ctx.Done():
		}
		// The coming round serves whoever has asked meanwhile.
		select {
		case <-c.asked:
		default:
		}
		return
	}
}
