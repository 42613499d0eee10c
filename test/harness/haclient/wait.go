package haclient

import (
	"context"
	"fmt"
	"time"

	"latchkey/test/harness/quick"
)

// Patience bounds a wait whose context has no deadline. It allows for a busy machine.
const Patience = time.Minute

const (
	pollInterval = 25 * time.Millisecond
	// quickPatience takes the place of Patience for a poll in the quick run.
	quickPatience = 10 * time.Second
)

// Poll calls check until it returns nil. If time runs out, the error holds check's last one.
func Poll(ctx context.Context, check func() error) error {
	patience := Patience
	if quick.On {
		patience = quickPatience
	}
	ctx, cancel := withDefaultTimeout(ctx, patience)
	defer cancel()
	for {
		err := check()
		if err == nil {
			return nil
		}
		select {
		case <-ctx.Done():
			return fmt.Errorf("%w: %w", context.Cause(ctx), err)
		case <-time.After(pollInterval):
		}
	}
}

func withPatience(ctx context.Context) (context.Context, context.CancelFunc) {
	return withDefaultTimeout(ctx, Patience)
}

func withDefaultTimeout(ctx context.Context, timeout time.Duration) (context.Context, context.CancelFunc) {
	if _, ok := ctx.Deadline(); ok {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, timeout)
}
