package haapi

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"latchkey/internal/home"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

func (d *door) services(c echo.Context, caller policy.Caller) error {
	byDomain, err := d.home.Services(caller)
	var list []wire.Raw
	for domain, services := range wire.Members(byDomain) {
		list = append(list, wire.Marshal(map[string]any{"domain": domain, "services": services}))
	}
	return answer(c)(wire.Array(list), err)
}

func (d *door) callService(c echo.Context, _ policy.Caller) error {
	data, caller, err := readObject(c)
	if err != nil {
		return err
	}
	call := home.Call{
		Call:           policy.Call{Domain: param(c, "domain"), Service: param(c, "service"), Data: data},
		ReturnResponse: c.QueryParams().Has("return_response"),
	}
	result, changed, err := d.home.CallAndCollect(c.Request().Context(), caller, call)
	if err != nil || !call.ReturnResponse {
		return answer(c)(statesJSON(changed), err)
	}
	return sendJSON(c, http.StatusOK, wire.Marshal(map[string]wire.Raw{
		"changed_states": statesJSON(changed), "service_response": result.Response,
	}))
}

func (d *door) eventListeners(c echo.Context, caller policy.Caller) error {
	return answer(c)(d.home.EventListeners(c.Request().Context(), caller))
}

func (d *door) fireEvent(c echo.Context, _ policy.Caller) error {
	data, caller, err := readObject(c)
	if err != nil {
		return err
	}
	eventType := param(c, "type")
	sent, err := d.home.SendEvent(c.Request().Context(), caller, eventType, data)
	if err != nil {
		return err
	}
	if _, err := sent.Wait(); err != nil {
		return err
	}
	return sendMessage(c, http.StatusOK, "Event "+eventType+" fired.")
}

func (d *door) template(c echo.Context, _ policy.Caller) error {
	body, caller, err := readObject(c)
	if err != nil {
		return err
	}
	text, ok := body["template"].(string)
	variables, isObject := body["variables"].(map[string]any)
	if !ok || !isObject && body["variables"] != nil {
		return policy.Invalidf("template must be a string, and variables an object.")
	}
	rendered, err := d.home.Render(c.Request().Context(), caller, home.Template{Text: text, Variables: variables})
	if err != nil {
		return err
	}
	return sendBody(c, http.StatusOK, plainText, rendered)
}
