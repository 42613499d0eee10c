package call

import (
	"context"
	"strings"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/home/query"
	"latchkey/internal/home/wanted"
	"latchkey/internal/policy"
)

const actionSetDevice = "device.set"

// SetDevice brings a device to the wanted values, which are decoded JSON, and
// returns it as it then is. It makes no call until all have been checked.
func (s *Sender) SetDevice(ctx context.Context, c policy.Caller, text string, values map[string]any) (query.Device, error) {
	id, ok := policy.ParseEntityID(text)
	if !ok {
		return query.Device{}, homeerr.ErrNotFound
	}
	steps, err := guard.Read(s.guard, &c, func(house *mirror.House) ([]wanted.Step, error) { return s.planSteps(house, c, id, values) })
	if err != nil {
		return query.Device{}, s.guard.Unsent(c, actionSetDevice, "", []string{id}, err)
	}
	// Half a change is worse than a whole one that nobody waits for.
	ctx = context.WithoutCancel(ctx)
	var done []string
	for _, step := range steps {
		if err := s.callAndWait(ctx, c, step.Call); err != nil {
			if len(done) > 0 {
				err = homeerr.NewUnfinished("By then it had set "+strings.Join(done, ", ")+".", err)
			}
			return query.Device{}, err
		}
		done = append(done, step.Values...)
	}
	s.guard.Settle(ctx)
	return s.reader.Device(c, id)
}

func (s *Sender) planSteps(house *mirror.House, c policy.Caller, id string, values map[string]any) ([]wanted.Step, error) {
	if err := s.guard.NeedControl(house, c, actionSetDevice, id); err != nil {
		return nil, err
	}
	state := redact.State(house, c.Access, house.State(id))
	if state.Value == "unavailable" {
		return nil, homeerr.Offline()
	}
	steps, faults, err := wanted.Steps(wanted.Device{
		ID: id, Attributes: state.Attributes, Features: house.Entities[id].Features, Services: house.Services,
	}, values)
	if err != nil {
		return nil, err
	}
	if len(steps) == 0 {
		return nil, homeerr.InvalidFields(faults.Invalid, faults.Unknown)
	}
	for _, step := range steps {
		if _, err := c.Access.Plan(&house.House, step.Call); err != nil {
			return nil, s.guard.Refuse(c, actionSetDevice, step.Name(), err)
		}
	}
	return steps, nil
}
