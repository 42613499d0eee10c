package home

import (
	"context"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// callTimeout is how long a call is waited for. A script may run on after it.
const callTimeout = 10 * time.Minute

// Call is a service call.
type Call struct {
	policy.Call
	ReturnResponse bool
}

// Result is what a call or a fired event came to.
type Result struct {
	Context wire.Context
	// Response is the service's answer, if one was asked for.
	Response wire.Raw
}

// Sent is something that is on its way to Core.
type Sent struct {
	home    *Home
	caller  policy.Caller
	pending *hass.Pending
	row     *audit.Pending
	opaque  bool
}

// SendCall checks a call, records it and sends it. Calls reach Core in the
// order in which SendCall returns. The result must be waited for.
func (h *Home) SendCall(ctx context.Context, c policy.Caller, call Call) (*Sent, error) {
	const action = "call_service"
	if err := c.Need(call.Scope()); err != nil {
		return nil, h.Refuse(c, action, call.Name(), err)
	}
	plan, err := readAs(h, &c, func(house *mirror.House) (policy.Plan, error) {
		if err := needServiceList(house, call.Name()); err != nil {
			return policy.Plan{}, err
		}
		plan, err := c.Access.Plan(&house.House, call.Call)
		if err == nil {
			err = checkResponse(house.Services[call.Name()], call.ReturnResponse)
		}
		return plan, err
	})
	if err != nil {
		return nil, h.Refuse(c, action, call.Name(), err)
	}
	command := hass.Command{
		"type": action, "domain": plan.Domain, "service": plan.Service,
		"service_data": plan.Data, "return_response": call.ReturnResponse,
	}
	if plan.Targets != nil {
		command["target"] = map[string]any{"entity_id": plan.Targets}
	}
	sent := &Sent{home: h, caller: c, opaque: plan.Opaque}
	socket, err := h.mirror.Socket()
	if err != nil {
		return nil, err
	}
	if plan.ReadOnly {
		h.CountRead(c)
	} else if sent.row, err = h.begin(ctx, c, action, call.Name(), plan.Entities); err != nil {
		return nil, err
	}
	sent.pending = socket.Send(command, hass.Handlers{})
	return sent, nil
}

// checkResponse refuses what Core would. Some clients ask every service for a
// response first, and those tries are not worth an audit row each.
func checkResponse(service *policy.Service, wanted bool) error {
	switch {
	case service == nil:
		return policy.ErrNoSuchService
	case wanted && !service.CanRespond:
		return ErrNoResponse
	case !wanted && service.MustRespond:
		return ErrResponseNeeded
	default:
		return nil
	}
}

// SendEvent checks a custom event, records it and sends it. The result must be waited for.
func (h *Home) SendEvent(ctx context.Context, c policy.Caller, eventType string, data map[string]any) (*Sent, error) {
	const action = "fire_event"
	socket, err := h.mirror.Socket()
	if err != nil {
		return nil, err
	}
	if r := c.Access.CheckNamed(policy.Fire, eventType); r != nil {
		return nil, h.Refuse(c, action, eventType, r)
	}
	command := hass.Command{"type": action, "event_type": eventType}
	if data != nil {
		command["event_data"] = data
	}
	row, err := h.begin(ctx, c, action, eventType, nil)
	if err != nil {
		return nil, err
	}
	return &Sent{home: h, caller: c, row: row, pending: socket.Send(command, hass.Handlers{})}, nil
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
	if err != nil {
		return Result{}, s.home.redactError(s.caller, err, s.opaque)
	}
	if reply.Response != nil {
		reply.Response = wire.Conceal(wire.WithoutSecrets(reply.Response), s.home.mentionsFor(s.caller))
	}
	return Result(reply), nil
}

// CallAndCollect makes a call, and also returns each new state that it caused
// while it ran and that the caller may read. Later reads show those states.
func (h *Home) CallAndCollect(ctx context.Context, c policy.Caller, call Call) (Result, []*wire.State, error) {
	recording := h.feed.record()
	defer h.feed.stopRecording(recording)
	sent, err := h.SendCall(ctx, c, call)
	if err != nil {
		return Result{}, nil, err
	}
	result, err := sent.Wait()
	if err != nil {
		return Result{}, nil, err
	}
	// A group changes just after the result.
	h.Settle(ctx)
	var changed []*wire.State
	readable, shown := h.readerFor(c), h.mentionsFor(c)
	for _, state := range h.feed.stopRecording(recording) {
		if state.Context.ID == result.Context.ID && c.Scopes.Has(policy.DevicesRead) && readable(state.ID) {
			changed = append(changed, state.Conceal(shown))
		}
	}
	return result, changed, nil
}
