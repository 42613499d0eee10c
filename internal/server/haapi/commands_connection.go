package haapi

import (
	"latchkey/internal/wire"
)

var connectionCommands = []command{
	handle("ping", anyScope, nil, ping).free(),
	handle("supported_features", anyScope, params{"features": required(object)}, supportedFeatures).free(),
	handle("unsubscribe_events", anyScope, params{"subscription": required(number)}, unsubscribe).free(),
	handle("auth/current_user", anyScope, nil, currentUser),
}

func ping(r *request) error {
	r.settle()
	r.send(map[string]any{"id": r.id, "type": "pong"})
	return nil
}

func supportedFeatures(r *request) error {
	_, coalesce := valueOf[map[string]any](r.params, "features")["coalesce_messages"]
	r.coalesce.Store(coalesce)
	return r.answer(wire.Null(), nil)
}

// currentUser describes the caller, and never the user that Core knows us as.
func currentUser(r *request) error {
	return r.answer(wire.Marshal(map[string]any{
		"id": r.caller.ID, "name": r.caller.Name, "is_owner": false, "is_admin": r.caller.ReportAdmin,
		"credentials": []any{}, "mfa_modules": []any{},
	}), nil)
}
