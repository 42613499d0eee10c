package haapi

import (
	"net/http"

	"latchkey/internal/home/call"
	"latchkey/internal/policy"
	"latchkey/internal/server"
	"latchkey/internal/wire"
)

func (d *door) services(w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
	if err := server.AwaitTurn(r.Context()); err != nil {
		return err
	}
	byDomain, err := d.reader.Services(caller)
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
	wanted := call.Call{
		Call:           policy.Call{Domain: server.PathValue(r, "domain"), Service: server.PathValue(r, "service"), Data: data},
		ReturnResponse: r.URL.Query().Has("return_response"),
	}
	result, changed, err := d.calls.CallAndCollect(r.Context(), caller, wanted)
	if err != nil || !wanted.ReturnResponse {
		return answer(w)(statesJSON(changed), err)
	}
	return sendJSON(w, http.StatusOK, wire.Marshal(map[string]wire.Raw{
		"changed_states": statesJSON(changed), "service_response": result.Response,
	}))
}

func (d *door) fireEvent(w http.ResponseWriter, r *http.Request, _ policy.Caller) error {
	data, caller, err := readObject(r)
	if err != nil {
		return err
	}
	eventType := server.PathValue(r, "type")
	sent, err := d.calls.SendEvent(r.Context(), caller, eventType, data)
	if err != nil {
		return err
	}
	if _, err := sent.Wait(); err != nil {
		return err
	}
	return sendMessage(w, http.StatusOK, "Event "+eventType+" fired.")
}
