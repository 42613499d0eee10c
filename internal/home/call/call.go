// Package call acts on the house: service calls, custom events, state records and
// the owner's further endpoints. Each is checked against the caller's grant and rebuilt.
package call

import (
	"context"
	"errors"
	"net/http"

	"latchkey/internal/home/feed"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/mirror"
	"latchkey/internal/home/query"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Sender is safe for concurrent use.
type Sender struct {
	guard  *guard.Guard
	reader *query.Reader
	feed   *feed.Feed
}

// New returns the sender of a home.
func New(g *guard.Guard, reader *query.Reader, changes *feed.Feed) *Sender {
	return &Sender{g, reader, changes}
}

// Sent is something that is on its way to Core.
type Sent = guard.Sent

// Result is what a call or a fired event came to.
type Result = guard.Result

// Call is a service call.
type Call struct {
	policy.Call
	ReturnResponse bool
}

// SendCall checks a call, records it and sends it. Calls reach Core in the
// order in which SendCall returns. The result must be waited for.
func (s *Sender) SendCall(ctx context.Context, c policy.Caller, call Call) (*Sent, error) {
	if err := c.Need(call.Scope()); err != nil {
		return nil, s.refuseCall(c, call.Call, err)
	}
	plan, err := guard.Read(s.guard, &c, func(house *mirror.House) (policy.Plan, error) {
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
		return nil, s.refuseCall(c, call.Call, s.unsent(c, call.Call, err))
	}
	return s.guard.SendPlan(ctx, c, call.Name(), plan, call.ReturnResponse)
}

// refuseCall records a token's refusal with all that the call needs, so that its owner can allow it in one step.
func (s *Sender) refuseCall(c policy.Caller, call policy.Call, err error) error {
	if refusal, ok := errors.AsType[*policy.Refusal](err); ok && c.Source == policy.SourceToken {
		// While Core is away the refusal stands as it is.
		refusal.Asked, _ = guard.Read(s.guard, &c, func(house *mirror.House) (policy.Asked, error) {
			return c.Access.Asked(&house.House, call), nil
		})
	}
	return s.guard.Refuse(c, guard.ActionCall, call.Name(), err)
}

// checkResponse refuses what Core would. Some clients ask every service for a
// response first, and those tries are not worth an audit row each.
func checkResponse(service *policy.Service, wanted bool) error {
	switch {
	case service == nil:
		return policy.ErrNoSuchService
	case wanted && !service.CanRespond:
		return homeerr.ErrNoResponse
	case !wanted && service.MustRespond:
		return homeerr.ErrResponseNeeded
	default:
		return nil
	}
}

// SendEvent checks a custom event, records it and sends it. The result must be waited for.
func (s *Sender) SendEvent(ctx context.Context, c policy.Caller, eventType string, data map[string]any) (*Sent, error) {
	const action = "fire_event"
	if err := c.NeedFor(policy.DevicesWrite, policy.Fire, eventType); err != nil {
		return nil, s.guard.Refuse(c, action, eventType, err)
	}
	if !s.guard.Connected() {
		return nil, s.guard.Unsent(c, action, eventType, nil, homeerr.ErrUnavailable)
	}
	if r := c.Access.CheckNamed(policy.Fire, eventType); r != nil {
		return nil, s.guard.Refuse(c, action, eventType, r)
	}
	command := hass.Command{"type": action, "event_type": eventType}
	if data != nil {
		command["event_data"] = data
	}
	return s.guard.Send(ctx, c, action, eventType, command)
}

// CallAndCollect makes a call, and also returns each new state that it caused
// while it ran and that the caller may read. Later reads show those states.
func (s *Sender) CallAndCollect(ctx context.Context, c policy.Caller, call Call) (Result, []*wire.State, error) {
	recording := s.feed.Record()
	defer s.feed.StopRecording(recording)
	sent, err := s.SendCall(ctx, c, call)
	if err != nil {
		return Result{}, nil, err
	}
	result, err := sent.Wait()
	if err != nil {
		return Result{}, nil, err
	}
	// A group changes just after the result.
	s.guard.Settle(ctx)
	var changed []*wire.State
	readable, shown := s.guard.ReaderFor(c), s.guard.MentionsFor(c)
	for _, state := range s.feed.StopRecording(recording) {
		if state.Context.ID == result.Context.ID && c.Scopes.Has(policy.DevicesRead) && readable(state.ID) {
			changed = append(changed, state.Conceal(shown))
		}
	}
	return result, changed, nil
}

// needServiceList refuses a call that cannot be checked, because Core will not describe its services.
func needServiceList(house *mirror.House, service string) error {
	if !house.ServicesMissing || house.Services[service] != nil {
		return nil
	}
	return homeerr.NewCoreStatus(http.StatusServiceUnavailable, "Home Assistant fails to list its services, so this call cannot be checked. Latchkey's Status has the cause.")
}

// CallUnderOwnScope makes a call for a route whose scope stands in for devices:write. The grant still decides.
func (s *Sender) CallUnderOwnScope(ctx context.Context, c policy.Caller, call policy.Call) error {
	c.Scopes |= policy.DevicesWrite
	return s.callAndWait(ctx, c, call)
}

func (s *Sender) callAndWait(ctx context.Context, c policy.Caller, call policy.Call) error {
	sent, err := s.SendCall(ctx, c, Call{Call: call})
	if err == nil {
		_, err = sent.Wait()
	}
	return err
}
