// Package guard alone holds the link to Core and the audit log, so the parts of home
// cannot go round it:
//
//   - [Read] gives the house only together with what the caller holds at that moment.
//   - [Guard.Ask], [Guard.Get] and a [Line] carry questions. harmless.go lists the few
//     that Core takes in the form of a change.
//   - A change travels only in a [Change] or a [Sent], which exist once it is on record.
package guard

import (
	"context"
	"log/slog"

	"latchkey/internal/audit"
	"latchkey/internal/home/internal/effect"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
)

// Guard is safe for concurrent use.
type Guard struct {
	mirror *mirror.Mirror
	audit  *audit.Log
	logger *slog.Logger

	effects effect.Tracker
}

// New returns the guard of the home that m mirrors.
func New(m *mirror.Mirror, log *audit.Log, logger *slog.Logger) *Guard {
	return &Guard{mirror: m, audit: log, logger: logger}
}

// Effects returns what must hear of Core's states and events, so that a run's row says what it acted on.
func (g *Guard) Effects() *effect.Tracker { return &g.effects }

// Read returns what get makes of the house, or ErrUnavailable. It first brings the caller's
// access up to date: under the grant that a request came with, a denied entity that has
// been renamed since would show by its new id.
func Read[T any](g *Guard, c *policy.Caller, get func(*mirror.House) (T, error)) (value T, err error) {
	err = g.mirror.Read(func(house *mirror.House) (err error) {
		if c.Pass != nil {
			c.Access = c.Pass.AccessNow()
		}
		value, err = get(house)
		return err
	})
	return value, err
}

// Connected reports whether Core is there.
func (g *Guard) Connected() bool { return g.mirror.Connected() }

// Version returns Core's release.
func (g *Guard) Version() (string, error) {
	return Read(g, &policy.Caller{}, func(house *mirror.House) (string, error) { return house.Version, nil })
}

// Troubles returns what Core refuses at the moment, or why it is away, if that is known.
func (g *Guard) Troubles() (lacks []mirror.Lack, away error) {
	g.mirror.Hold(func(house *mirror.House) {
		if house != nil {
			lacks = house.Lacks()
		}
	})
	return lacks, g.mirror.Trouble()
}

// Settle waits until reads show all that Core has done so far. If Core goes
// away meanwhile it just returns, since those reads will then say so.
func (g *Guard) Settle(ctx context.Context) { _ = g.mirror.Settle(ctx) }

// A Tap gives the house with no caller. Only the feed has one: it serves all callers at
// once, and each of its subscriptions brings its own access.
type Tap struct{ mirror *mirror.Mirror }

// NewTap returns a tap on m.
func NewTap(m *mirror.Mirror) Tap { return Tap{m} }

// Hold calls held while no change can arrive. The house is nil while Core is away.
func (t Tap) Hold(held func(*mirror.House)) { t.mirror.Hold(held) }

// AwaitEdits waits, as any read does, for an edit that is being looked up.
func (t Tap) AwaitEdits() { _ = t.mirror.Read(func(*mirror.House) error { return nil }) }

// AfterBatch starts work in a goroutine once the changes that came together have all been passed on.
func (t Tap) AfterBatch(work func()) { t.mirror.Core().AfterBatch(work) }
