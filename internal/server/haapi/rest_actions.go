package haapi

import (
	"net/http"

	"latchkey/internal/home"
	"latchkey/internal/policy"
	"latchkey/internal/server"
	"latchkey/internal/wire"
)

func (d *door) services(w http.ResponseWriter, _ *http.Request, caller policy.Caller) error {
	byDomain, err := d.home.Services(caller)
	var list []wire.Raw
	for domain, services := range wire.Members(byDomain) {
		list = append(list, wire.Marshal(map[string]any{"domain": domain, "services": services}))
	}
	return answer(w)(wire.Array(list), err)
}

func (d *door) callService(w http.ResponseWriter, r *http.Request, _ policy.Caller) error {
	data, caller, err := readObject(r)
	if err != nil {
		return err
	}
	call := home.Call{
		Call:           policy.Call{Domain: server.PathValue(r, "domain"), Service: server.PathValue(r, "service"), Data: data},
		ReturnResponse: r.URL.Query().Has("return_response"),
	}
	result, changed, err := d.home.CallAndCollect(r.Context(), caller, call)
	if err != nil || !call.ReturnResponse {
		return answer(w)(statesJSON(changed), err)
	}
	return sendJSON(w, http.StatusOK, wire.Marshal(map[string]wire.Raw{
		"changed_states": statesJSON(changed), "service_response": result.Response,
	}))
}

func (d *door) eventListeners(w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
	return answer(w)(d.home.EventListeners(r.Context(), caller))
}

func (d *door) fireEvent(w http.ResponseWriter, r *http.Request, _ policy.Caller) error {
	data, caller, err := readObject(r)
	if err != nil {
		return err
	}
	eventType := server.PathValue(r, "type")
	sent, err := d.home.SendEvent(r.Context(), caller, eventType, data)
	if err != nil {
		return err
	}
	if _, err := sent.Wait(); err != nil {
		return err
	}
	return sendMessage(w, http.StatusOK, "Event "+eventType+" fired.")
}

func (d *door) template(w http.ResponseWriter, r *http.Request, _ policy.Caller) error {
	body, caller, err := readObject(r)
	if err != nil {
		return err
	}
	text, ok := body["template"].(string)
	variables, isObject := body["variables"].(map[string]any)
	if !ok || !isObject && body["variables"] != nil {
		return policy.Invalidf("template must be a string, and variables an object.")
	}
	rendered, err := d.home.Render(r.Context(), caller, home.Template{Text: text, Variables: variables})
	if err != nil {
		return err
	}
	return sendBody(w, http.StatusOK, plainText, rendered)
}
