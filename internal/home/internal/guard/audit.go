package guard

import (
	"context"
	"errors"
	"fmt"

	"latchkey/internal/audit"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/policy"
)

// CountRead counts a read that the gate has not seen, such as one on an open socket.
func (g *Guard) CountRead(c policy.Caller) {
	g.audit.CountRead(audit.Actor{Source: string(c.Source), ID: c.ID, Name: c.Name})
}

// Refuse puts err on record if it is a *policy.Refusal, and returns it.
func (g *Guard) Refuse(c policy.Caller, action, subject string, err error) error {
	if r := (*policy.Refusal)(nil); errors.As(err, &r) {
		g.audit.Refuse(audit.EntryFor(c, action, subject, "").Refusing(r))
	}
	return err
}

// The actions of the audit log that more than one part has to know.
const (
	ActionCall        = "call_service"
	ActionMove        = "device.move"
	ActionCreateScene = "scene.create"
)

func (g *Guard) record(ctx context.Context, c policy.Caller, action, subject string, entities []string) (*audit.Pending, error) {
	pending, err := g.audit.Begin(ctx, audit.Entry{
		Actor: audit.ActorOf(c), Door: c.Door, Action: action, Subject: subject, Entities: entities,
	})
	if err != nil && ctx.Err() == nil {
		g.logger.Error("refusing a change that cannot be audited", "action", action, "error", err)
		return nil, fmt.Errorf("%w: %w", homeerr.ErrUnrecorded, err)
	}
	return pending, err
}
