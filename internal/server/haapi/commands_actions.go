package haapi

import (
	"errors"
	"fmt"

	"latchkey/internal/home"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// callService sends the call before the next command is read, so calls keep their order.
func callService(r *request) error {
	call := home.Call{
		Call: policy.Call{
			Domain: valueOf[string](r.params, "domain"), Service: valueOf[string](r.params, "service"),
			Target: valueOf[map[string]any](r.params, "target"), Data: valueOf[map[string]any](r.params, "service_data"),
		},
		ReturnResponse: valueOf[bool](r.params, "return_response"),
	}
	sent, err := r.home.SendCall(r.ctx, r.caller, call)
	if err != nil {
		return inCoreTerms(call, err)
	}
	return r.answerWhenDone(sent, call.ReturnResponse)
}

// inCoreTerms gives the errors that Latchkey finds in Core's place the keys that clients translate.
func inCoreTerms(call home.Call, err error) error {
	refused := &home.CoreError{
		Code: codeValidation, TranslationDomain: "homeassistant",
		TranslationPlaceholders: wire.Raw(`{"return_response":"return_response=True"}`),
	}
	switch {
	case errors.Is(err, policy.ErrNoSuchService):
		refused.Code, refused.TranslationKey = codeNotFound, "service_not_found"
		refused.Message = fmt.Sprintf("There is no service %.255s.%.255s.", call.Domain, call.Service)
		refused.TranslationPlaceholders = wire.Marshal(map[string]string{"domain": call.Domain, "service": call.Service})
	case errors.Is(err, home.ErrNoResponse):
		refused.TranslationKey = "service_does_not_support_response"
		refused.Message = noResponse
	case errors.Is(err, home.ErrResponseNeeded):
		refused.TranslationKey = "service_lacks_response_request"
		refused.Message = responseNeeded
	default:
		return err
	}
	return refused
}

func fireEvent(r *request) error {
	sent, err := r.home.SendEvent(r.ctx, r.caller, valueOf[string](r.params, "event_type"), valueOf[map[string]any](r.params, "event_data"))
	if err != nil {
		return err
	}
	return r.answerWhenDone(sent, false)
}

func (r *request) answerWhenDone(sent *home.Sent, withResponse bool) error {
	r.unsettled.Store(true)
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
