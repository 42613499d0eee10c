package query

import (
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// A Source is something that only Core can serve a subscription to, such as a
// forecast. It holds the position of one subscription, so it is used once.
type Source struct {
	// command is called again after each outage.
	command func(policy.Caller) (hass.Command, error)
	// filter returns what the caller gets of an event, or nil for nothing.
	filter func(policy.Caller, wire.Raw) wire.Raw
	// entity is set when Core serves the subscription only while that entity is there.
	entity string
}

// Command returns what asks Core for the subscription, from where it has got to.
func (s Source) Command(c policy.Caller) (hass.Command, error) { return s.command(c) }

// Filter returns what the caller gets of an event, or nil for nothing.
func (s Source) Filter(c policy.Caller, event wire.Raw) wire.Raw { return s.filter(c, event) }

// Entity returns the entity without which Core does not serve the subscription, if there is one.
func (s Source) Entity() string { return s.entity }
