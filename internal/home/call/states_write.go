package home

import (
	"context"
	"net/http"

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
func (h *Home) SetState(ctx context.Context, c policy.Caller, text string, record Record) (state *wire.State, created bool, err error) {
	id, ok := policy.ParseEntityID(text)
	if !ok {
		return nil, false, policy.Invalidf("That is not an entity id, such as sensor.garden.")
	}
	request := hass.Request{Method: http.MethodPost, Path: "states/" + id, Body: record}
	reply, err := h.writeRecord(ctx, c, "set_state", id, record.Attributes, request)
	if err != nil {
		return nil, false, err
	}
	if state, err = wire.ParseState(reply.Body); err != nil {
		return nil, false, err
	}
	return state.Conceal(h.mentionsFor(c)), reply.Status == http.StatusCreated, nil
}

// DeleteState removes an entity's state record.
func (h *Home) DeleteState(ctx context.Context, c policy.Caller, text string) error {
	id, ok := policy.ParseEntityID(text)
	if !ok {
		return ErrNotFound
	}
	if _, err := h.entityOf(c, "delete_state", policy.Domain(id), id); err != nil {
		return err
	}
	_, err := h.writeRecord(ctx, c, "delete_state", id, nil, hass.Request{Method: http.MethodDelete, Path: "states/" + id})
	return err
}

func (h *Home) writeRecord(ctx context.Context, c policy.Caller, action, id string, attributes map[string]any, request hass.Request) (hass.Response, error) {
	if err := h.checkSet(ctx, c, id, attributes); err != nil {
		return hass.Response{}, h.Refuse(c, action, "", err)
	}
	row, err := h.begin(ctx, c, action, "", []string{id})
	if err != nil {
		return hass.Response{}, err
	}
	reply, err := h.accepted(c)(h.mirror.Core().Do(context.WithoutCancel(ctx), request))
	row.Finish(contextID(reply.Body), err)
	if err == nil {
		h.Settle(ctx)
	}
	return reply, err
}

// checkSet waits for an entity that has only just appeared, as it has when two writes race to make it.
func (h *Home) checkSet(ctx context.Context, c policy.Caller, id string, attributes map[string]any) error {
	check := func(house *mirror.House) (unplaced bool, err error) {
		if r := c.Access.CheckSet(&house.House, id, attributes); r != nil {
			return house.Entities[id] != nil && house.Entities[id].Unplaced, r
		}
		return false, nil
	}
	unplaced, err := readAs(h, &c, check)
	if unplaced {
		h.Settle(ctx)
		_, err = readAs(h, &c, check)
	}
	return err
}

// Settle waits until reads show all that Core has done so far. If Core goes
// away meanwhile it just returns, since those reads will then say so.
func (h *Home) Settle(ctx context.Context) { _ = h.mirror.Settle(ctx) }

func contextID(reply wire.Raw) string {
	return wire.Text(wire.Member(wire.Member(reply, "context"), "id"))
}
