package gateway

import (
	"context"
	"errors"
	"time"

	"latchkey/internal/server/api"
)

const (
	// upkeepInterval is how soon a socket learns of a command's change, or of a jump of the clock.
	upkeepInterval = 250 * time.Millisecond
	// troubleInterval is how often a full disk, or a write that failed, is tried again.
	troubleInterval = 5 * time.Second
)

const diskFull = "The disk is full, or takes no writes. Nothing can be operated or given out until there is room."

// upkeep is the stores' only periodic work. While all is well it looks at the bell and the clock, and touches no database.
func (g *Gateway) upkeep(ctx context.Context) {
	ticker := time.NewTicker(upkeepInterval)
	defer ticker.Stop()
	var failed, complained, probed time.Time
	var wasFull bool
	var followed int64
	for {
		err := g.bell.Check(ctx)
		// A change of one store can reach another's table by a trigger, and its own reload may have failed.
		if synced := g.db.Commits().Synced; synced != followed && err == nil {
			if err = g.reload(ctx); err == nil {
				followed = synced
			}
		}
		if time.Since(failed) >= troubleInterval {
			if clockErr := g.keepClock(ctx); clockErr != nil {
				failed, err = time.Now(), errors.Join(err, clockErr)
			}
		}
		if err != nil && ctx.Err() == nil && time.Since(complained) >= time.Minute {
			complained = time.Now()
			g.logger.Error("cannot keep in step with the database; will keep trying", "error", err)
		}
		if g.db.WasFull() && time.Since(probed) >= troubleInterval {
			probed = time.Now()
			g.db.Full() // It takes the reserve back when there is room.
		}
		if full := g.db.WasFull(); full != wasFull {
			if wasFull = full; full {
				g.logger.Error(diskFull)
			} else {
				g.logger.Info("the disk has room again")
			}
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
			if err := g.clock.Save(context.WithoutCancel(ctx)); err != nil {
				g.logger.Error("cannot store the latest time seen", "error", err)
			}
			return
		}
	}
}

// followClock has all that waits for a time look again when the clock jumps.
func (g *Gateway) followClock(ctx context.Context) {
	for doubted := false; ; {
		jumped := g.clock.Jumped()
		g.changed.Raise()
		g.Audit.Review()
		g.Tokens.Review()
		doubt := g.clockDoubt()
		if doubt != "" && !doubted {
			g.logger.Warn(doubt)
		}
		doubted = doubt != ""
		select {
		case <-jumped:
		case <-ctx.Done():
			return
		}
	}
}

// faults are the warnings about the machine.
func (g *Gateway) faults() (warnings []api.Warning) {
	if g.db.Full() {
		warnings = append(warnings, api.Warning{Code: "disk_full", Message: diskFull})
	}
	if doubt := g.clockDoubt(); doubt != "" {
		warnings = append(warnings, api.Warning{Code: "clock_in_doubt", Message: doubt})
	}
	return warnings
}
