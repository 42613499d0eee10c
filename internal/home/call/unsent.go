package call

import (
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/policy"
)

// unsent records a call that would have changed something, if err says that Core is away.
// Nothing can be looked up then, so the row has just the entities that the call names by id.
func (s *Sender) unsent(c policy.Caller, call policy.Call, err error) error {
	if call.Scope() == policy.DevicesRead {
		return err
	}
	named, ok := call.Target["entity_id"]
	if !ok {
		named = call.Data["entity_id"]
	}
	ids, _ := policy.ParseEntityIDs("entity_id", named)
	return s.guard.Unsent(c, guard.ActionCall, call.Name(), ids, err)
}
