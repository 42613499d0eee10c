package demo

// PutSilentSubscription makes the home accept a command that it does not simulate, such as
// history/stream, with any of those parameters. It counts among the Subscriptions, and never has an event.
func (h *Home) PutSilentSubscription(name string, parameters ...string) {
	var fields []field
	for _, parameter := range parameters {
		fields = append(fields, may(parameter, anything()))
	}
	h.mu.Lock()
	defer h.unlock()
	h.commands[name] = takes(func(r *invocation) (any, *failure) {
		r.socket.subscribe(r.id, name, nil)
		return nil, nil
	}, fields...)
}
