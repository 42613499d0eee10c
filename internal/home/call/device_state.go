package home

import (
	"context"
	"strings"

	"latchkey/internal/home/mirror"
	"latchkey/internal/home/wanted"
	"latchkey/internal/policy"
)

const actionSetDevice = "device.set"

// SetDevice brings a device to the wanted values, which are decoded JSON, and
// returns it as it then is. It makes no call until all have been checked.
func (h *Home) SetDevice(ctx context.Context, c policy.Caller, text string, values map[string]any) (Device, error) {
	id, ok := policy.ParseEntityID(text)
	if !ok {
		return Device{}, ErrNotFound
	}
	steps, err := readAs(h, &c, func(house *mirror.House) ([]wanted.Step, error) { return h.planSteps(house, c, id, values) })
	if err != nil {
		return Device{}, err
	}
	// Half a change is worse than a whole one that nobody waits for.
	ctx = context.WithoutCancel(ctx)
	var done []string
	for _, step := range steps {
		if err := h.callAndWait(ctx, c, step.Call); err != nil {
			if len(done) > 0 {
				err = &Unfinished{"By then it had set " + strings.Join(done, ", ") + ".", err}
			}
			return Device{}, err
		}
		done = append(done, step.Values...)
	}
	h.Settle(ctx)
	return h.Device(c, id)
}

func (h *Home) planSteps(house *mirror.House, c policy.Caller, id string, values map[string]any) ([]wanted.Step, error) {
	if err := h.needControl(house, c, actionSetDevice, id); err != nil {
		return nil, err
	}
	state := show(house, c.Access, house.State(id))
	if state.Value == "unavailable" {
		return nil, errOffline()
	}
	steps, faults, err := wanted.Steps(wanted.Device{
		ID: id, Attributes: state.Attributes, Features: house.Entities[id].Features, Services: house.Services,
	}, values)
	if err != nil {
		return nil, err
	}
	if len(steps) == 0 {
		return nil, &InvalidFields{Faults: faults.Invalid, Unknown: faults.Unknown}
	}
	for _, step := range steps {
		if _, err := c.Access.Plan(&house.House, step.Call); err != nil {
			return nil, h.Refuse(c, actionSetDevice, step.Name(), err)
		}
	}
	return steps, nil
}
