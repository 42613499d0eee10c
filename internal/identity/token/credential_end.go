package token

import (
	"time"

	"latchkey/internal/policy"
)

// WorksUntil returns a time before which a credential that works now does not stop by
// itself, through an expiry, a schedule or the end of a rotation's grace. Zero is never.
func (c *Credential) WorksUntil(now time.Time, zone *time.Location) time.Time {
	current := c.key.state.Load()
	end := current.endOfLife()
	if c.Replaced() {
		end = policy.FirstEnd(end, current.GraceEndsAt)
	}
	for link := range current.chain {
		if zone != nil {
			end = policy.FirstEnd(end, link.Terms.Schedule.OpenUntil(now.In(zone)))
		}
	}
	return end
}
