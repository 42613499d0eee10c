package guard

import (
	"errors"

	"latchkey/internal/audit"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/policy"
)

// Unsent puts a change on record as failed, if err says that Core was away before the change had
// a row. It returns err. Clients try again and again, so these rows fold as refusals do.
func (g *Guard) Unsent(c policy.Caller, action, subject string, entities []string, err error) error {
	if errors.Is(err, homeerr.ErrUnavailable) {
		entry := audit.EntryFor(c, action, subject, "Home Assistant was not answering, so nothing was sent.")
		entry.Outcome, entry.Code, entry.Entities = audit.Failed, homeerr.ErrUnavailable.Code, entities
		g.audit.Refuse(entry)
	}
	return err
}
