package query

import (
	"context"

	"latchkey/internal/home/feed"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Config returns the home's settings, as get_config gives them.
func (r *Reader) Config(c policy.Caller) (wire.Raw, error) {
	return guard.Read(r.guard, &c, func(house *mirror.House) (wire.Raw, error) { return redact.Config(house, c.Access, house.Config), nil })
}

// CoreState returns whether Core and its recorder are ready.
func (r *Reader) CoreState(ctx context.Context, c policy.Caller) (wire.Raw, error) {
	reply, err := r.guard.Get(ctx, c, "core/state")
	return redact.Keeping("state recorder_state").Apply(reply), err
}

// EventListeners returns the event types that Core listens for. A narrow
// caller gets those that it may hear or fire.
func (r *Reader) EventListeners(ctx context.Context, c policy.Caller) (wire.Raw, error) {
	reply, err := r.guard.Get(ctx, c, "events")
	return redact.Rows(reply, "event", func(eventType string) bool {
		return c.Access.ReadsAll() || feed.IsNotice(eventType) ||
			c.Access.Holds(policy.Events, eventType) || c.Access.Holds(policy.Fire, eventType)
	}, redact.Keeping("event listener_count").Apply), err
}
