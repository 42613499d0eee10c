package call

import (
	"context"
	"net/http"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Record is a state to write. Its values are decoded JSON.
type Record struct {
	State       any            `json:"state"`
	Attributes  map[string]any `json:"attributes,omitempty"`
	ForceUpdate bool           `json:"force_update"`
}

// SetState writes an entity's state record, which leaves the device alone.
func (s *Sender) SetState(ctx context.Context, c policy.Caller, text string, record Record) (state *wire.State, created bool, err error) {
	id, ok := policy.ParseEntityID(text)
	if !ok {
		return nil, false, policy.Invalidf("That is not an entity id, such as sensor.garden.")
	}
	request := hass.Request{Method: http.MethodPost, Path: "states/" + id, Body: record}
	reply, err := s.writeRecord(ctx, c, "set_state", id, record.Attributes, request)
	if err != nil {
		return nil, false, err
	}
	if state, err = wire.ParseState(reply.Body); err != nil {
		return nil, false, err
	}
	return state.Conceal(s.guard.MentionsFor(c)), reply.Status == http.StatusCreated, nil
}

// DeleteState removes an entity's state record.
func (s *Sender) DeleteState(ctx context.Context, c policy.Caller, text string) error {
	id, ok := policy.ParseEntityID(text)
	if !ok {
		return homeerr.ErrNotFound
	}
	if _, err := s.guard.EntityOf(c, "delete_state", policy.Domain(id), id); err != nil {
		return s.guard.Unsent(c, "delete_state", "", []string{id}, err)
	}
	_, err := s.writeRecord(ctx, c, "delete_state", id, nil, hass.Request{Method: http.MethodDelete, Path: "states/" + id})
	return err
}

func (s *Sender) writeRecord(ctx context.Context, c policy.Caller, action, id string, attributes map[string]any, request hass.Request) (hass.Response, error) {
	if err := s.checkSet(ctx, c, id, attributes); err != nil {
		return hass.Response{}, s.guard.Refuse(c, action, "", s.guard.Unsent(c, action, "", []string{id}, err))
	}
	change, err := s.guard.Begin(ctx, c, action, "", []string{id})
	if err != nil {
		return hass.Response{}, err
	}
	reply, err := change.Request(context.WithoutCancel(ctx), request.Method, request.Path, request.Body)
	change.Finish(contextID(reply.Body), err)
	if err == nil {
		s.guard.Settle(ctx)
	}
	return reply, err
}

// checkSet waits for an entity that has only just appeared, as it has when two writes race to make it.
func (s *Sender) checkSet(ctx context.Context, c policy.Caller, id string, attributes map[string]any) error {
	check := func(house *mirror.House) (unplaced bool, err error) {
		if r := c.Access.CheckSet(&house.House, id, attributes); r != nil {
			return house.Entities[id] != nil && house.Entities[id].Unplaced, r
		}
		return false, nil
	}
	unplaced, err := guard.Read(s.guard, &c, check)
	if unplaced {
		s.guard.Settle(ctx)
		_, err = guard.Read(s.guard, &c, check)
	}
	return err
}

func contextID(reply wire.Raw) string {
	return wire.Text(wire.Member(wire.Member(reply, "context"), "id"))
}
