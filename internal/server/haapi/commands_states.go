package haapi

var stateCommands = []command{
	handle("get_states", read, nil, getStates).large(),
	handle("get_config", read, nil, func(r *request) error { return r.answer(r.reader.Config(r.caller)) }),
	handle("get_services", read, nil, func(r *request) error { return r.answer(r.reader.Services(r.caller)) }).large(),
}

func getStates(r *request) error {
	states, err := r.reader.States(r.caller)
	return r.answer(statesJSON(states), err)
}
