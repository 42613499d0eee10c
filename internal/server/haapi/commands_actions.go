package haapi

import (
	"errors"
	"fmt"

	"latchkey/internal/home/call"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

var actionCommands = []command{
	// The scope depends on the service: one that only answers needs devices:read.
	handle("call_service", anyScope, params{
		"domain": required(text), "service": required(text), "target": object, "service_data": object, "return_response": boolean,
	}, callService),
	// It needs devices:write, which is checked where the refusal can name the event.
	handle("fire_event", anyScope, params{"event_type": required(text), "event_data": object}, fireEvent),
}

// callService sends the call before the next command is read, so calls keep their order.
func callService(r *request) error {
	wanted := call.Call{
		Call: policy.Call{
			Domain: valueOf[string](r.params, "domain"), Service: valueOf[string](r.params, "service"),
			Target: valueOf[map[string]any](r.params, "target"), Data: valueOf[map[string]any](r.params, "service_data"),
		},
		ReturnResponse: valueOf[bool](r.params, "return_response"),
	}
	sent, err := r.calls.SendCall(r.ctx, r.caller, wanted)
	if err != nil {
		return inCoreTerms(wanted, err)
	}
	return r.answerWhenDone(sent, wanted.ReturnResponse)
}

// inCoreTerms gives the errors that Latchkey finds in Core's place the keys that clients translate.
func inCoreTerms(wanted call.Call, err error) error {
	refused := &homeerr.CoreError{
		Code: codeValidation, TranslationDomain: "homeassistant",
		TranslationPlaceholders: wire.Raw(`{"return_response":"return_response=True"}`),
	}
	switch {
	case errors.Is(err, policy.ErrNoSuchService):
		refused.Code, refused.TranslationKey = codeNotFound, "service_not_found"
		refused.Message = fmt.Sprintf("There is no service %.255s.%.255s.", wanted.Domain, wanted.Service)
		refused.TranslationPlaceholders = wire.Marshal(map[string]string{"domain": wanted.Domain, "service": wanted.Service})
	case errors.Is(err, homeerr.ErrNoResponse):
		refused.TranslationKey = "service_does_not_support_response"
		refused.Message = noResponse
	case errors.Is(err, homeerr.ErrResponseNeeded):
		refused.TranslationKey = "service_lacks_response_request"
		refused.Message = responseNeeded
	default:
		return err
	}
	return refused
}

func fireEvent(r *request) error {
	sent, err := r.calls.SendEvent(r.ctx, r.caller, valueOf[string](r.params, "event_type"), valueOf[map[string]any](r.params, "event_data"))
	if err != nil {
		return err
	}
	return r.answerWhenDone(sent, false)
}

func (r *request) answerWhenDone(sent *call.Sent, withResponse bool) error {
	r.unsettled.Store(true)
	r.params = nil // The call may take minutes, and outlast the socket.
	_ = r.tab.Set(0)
	return r.later(func() error {
		result, err := sent.Wait()
		r.unsettled.Store(true)
		body := map[string]wire.Raw{"context": result.Context.Append(nil)}
		if withResponse {
			body["response"] = result.Response
		}
		return r.answer(wire.Marshal(body), err)
	})
}
