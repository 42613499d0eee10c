package guard

import (
	"context"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/home/internal/effect"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// callTimeout is how long a call is waited for. A script may run on after it.
const callTimeout = 10 * time.Minute

// Result is what a call or a fired event came to.
type Result struct {
	Context wire.Context
	// Response is the service's answer, if one was asked for.
	Response wire.Raw
}

// Sent is something that is on its way to Core.
type Sent struct {
	guard   *Guard
	caller  policy.Caller
	pending *hass.Pending
	row     *audit.Pending
	opaque  bool
	// run is nil unless it runs a scene, a script or an automation.
	run *effect.Call
}

// Wait returns Core's answer. It waits even if the client has gone, so that
// the audit log gets the outcome.
func (s *Sent) Wait() (Result, error) {
	ctx, cancel := context.WithTimeout(context.Background(), callTimeout)
	defer cancel()
	raw, err := s.pending.Wait(ctx)
	var reply struct {
		Context  wire.Context `json:"context"`
		Response wire.Raw     `json:"response"`
	}
	if err == nil {
		err = wire.Unmarshal(raw, &reply)
	}
	if s.row != nil {
		s.row.Finish(reply.Context.ID, err)
	}
	if s.run != nil {
		s.run.Answered(reply.Context.ID, s.row.AddEffects)
	}
	if err != nil {
		return Result{}, s.guard.RedactError(s.caller, err, s.opaque)
	}
	if reply.Response != nil {
		reply.Response = wire.Conceal(wire.WithoutSecrets(reply.Response), s.guard.MentionsFor(s.caller))
	}
	return Result(reply), nil
}

// SendPlan sends a call that the caller's access has planned. It is put on record
// first, or counted as a read if it only answers.
func (g *Guard) SendPlan(ctx context.Context, c policy.Caller, name string, plan policy.Plan, returnResponse bool) (*Sent, error) {
	command := hass.Command{
		"type": ActionCall, "domain": plan.Domain, "service": plan.Service,
		"service_data": plan.Data, "return_response": returnResponse,
	}
	if plan.Targets != nil {
		command["target"] = map[string]any{"entity_id": plan.Targets}
	}
	sent := &Sent{guard: g, caller: c, opaque: plan.Opaque}
	socket, err := g.mirror.Socket()
	if err != nil {
		return nil, g.Unsent(c, ActionCall, name, plan.Entities, err)
	}
	if plan.ReadOnly {
		g.CountRead(c)
	} else if sent.row, err = g.record(ctx, c, ActionCall, name, plan.Entities); err != nil {
		return nil, err
	}
	if sent.row != nil {
		sent.run = g.effects.Expect(plan.Entities)
	}
	sent.pending = socket.Send(command, hass.Handlers{})
	return sent, nil
}

// Send puts a change of one command on record, and sends it.
func (g *Guard) Send(ctx context.Context, c policy.Caller, action, subject string, command hass.Command) (*Sent, error) {
	socket, err := g.mirror.Socket()
	if err != nil {
		return nil, g.Unsent(c, action, subject, nil, err)
	}
	row, err := g.record(ctx, c, action, subject, nil)
	if err != nil {
		return nil, err
	}
	return &Sent{guard: g, caller: c, row: row, pending: socket.Send(command, hass.Handlers{})}, nil
}
