package haclient

import (
	"context"
	"fmt"
	"time"
)

// Patience bounds a wait whose context has no deadline. It allows for a busy machine.
const Patience = time.Minute

const pollInterval = 25 * time.Millisecond

// Poll calls check until it returns nil. If time runs out, the error holds check's last one.
func Poll(ctx context.Context, check func() error) error {
	ctx, cancel := withPatience(ctx)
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
	if _, ok := ctx.Deadline(); ok {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, Patience)
}
