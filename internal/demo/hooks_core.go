package demo

import "slices"

// The methods in this file let a test watch and disturb the simulated Core.

// Call is a service call as it arrived, whether or not it succeeded. Its maps
// are nil if absent, hold numbers as json.Number, and must not be changed.
type Call struct {
	Domain  string
	Service string
	// Target is nil for a call over REST, whose target is among its data.
	Target         map[string]any
	Data           map[string]any
	ReturnResponse bool
}

// Calls returns the last 10,000 calls that clients made, oldest first. It
// leaves out the calls that groups, scenes and scripts make in turn.
func (h *Home) Calls() []Call {
	h.mu.Lock()
	defer h.unlock()
	return slices.Clone(h.calls)
}

// ResetCalls forgets the calls received so far.
func (h *Home) ResetCalls() {
	h.mu.Lock()
	defer h.unlock()
	h.calls = nil
}

// PutService adds a service that takes any data and does nothing.
func (h *Home) PutService(domain, name string) {
	h.mu.Lock()
	defer h.unlock()
	h.addService(standalone(domain+"."+name, doesNothing).withAnyData())
}

// State returns an entity's state and a copy of its attributes.
func (h *Home) State(id string) (value string, attributes map[string]any, found bool) {
	h.mu.Lock()
	defer h.unlock()
	s := h.states.get(id)
	if s == nil {
		return "", nil, false
	}
	return s.value, objectOf(decode(s.attributes)), true
}

// FireEvent fires an event of any type.
func (h *Home) FireEvent(eventType string, data map[string]any) {
	h.mu.Lock()
	defer h.unlock()
	h.fire(eventType, data, byNobody())
}

// Sockets counts the open, authenticated WebSockets.
func (h *Home) Sockets() int {
	h.mu.Lock()
	defer h.unlock()
	return len(h.sockets)
}

// Subscriptions counts the subscriptions to events and templates on all sockets.
func (h *Home) Subscriptions() (count int) {
	h.mu.Lock()
	defer h.unlock()
	for s := range h.sockets {
		count += len(s.subscriptions)
	}
	return count
}

// Down drops every socket and answers 502 until Up, as the Supervisor's proxy
// does while Core restarts. The house can still be changed meanwhile.
func (h *Home) Down() {
	h.mu.Lock()
	defer h.unlock()
	h.down = true
	for s := range h.sockets {
		h.dismiss(s)
		_ = s.conn.Close()
	}
}

// Up ends what Down began.
func (h *Home) Up() {
	h.mu.Lock()
	defer h.unlock()
	h.down = false
}

// SetStarting makes Core report the state STARTING. Going back to RUNNING
// sends the events with which Core ends its start.
func (h *Home) SetStarting(starting bool) {
	h.mu.Lock()
	defer h.unlock()
	started := h.starting && !starting
	if h.starting = starting; started {
		h.fire("core_config_updated", nil, byNobody())
		h.fire("homeassistant_started", nil, byNobody())
	}
}
