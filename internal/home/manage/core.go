package manage

import (
	"context"
	"crypto/rand"
	"strings"
	"time"

	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
)

// callCore calls a service for Latchkey's own ends, with no data from a client but an id.
func callCore(ctx context.Context, change *guard.Change, domain, service string, data map[string]any) error {
	command := hass.Command{"type": "call_service", "domain": domain, "service": service}
	if data != nil {
		command["service_data"] = data
	}
	_, err := change.Command(ctx, command)
	return err
}

// How long Core gets for what it does after it has answered.
const (
	removalPatience = 5 * time.Second
	reloadPatience  = 30 * time.Second
)

// await reports whether the house came to be as wanted in time.
func (m *Manager) await(ctx context.Context, c policy.Caller, patience time.Duration, wanted func(*mirror.House) bool) bool {
	const interval = 20 * time.Millisecond
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for ; ctx.Err() == nil; time.Sleep(interval) {
		m.guard.Settle(ctx)
		if reached, err := guard.Read(m.guard, &c, func(house *mirror.House) (bool, error) { return wanted(house), nil }); reached || err != nil {
			return reached
		}
	}
	return false
}

// newConfigID makes an id for a scene or an automation.
func newConfigID() string { return strings.ToLower(rand.Text()) }
