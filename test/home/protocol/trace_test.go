//go:build !quick

package protocol

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"latchkey/test/harness/haclient"
)

func (s *session) subscribe(command string) *haclient.Subscription {
	s.t.Helper()
	subscription, err := s.socket.Subscribe(s.t.Context(), s.parse(command))
	s.must(err)
	return subscription
}

// events returns the events that a subscription has been sent so far.
func (s *session) events(subscription *haclient.Subscription) (events []any) {
	s.t.Helper()
	s.must(s.socket.Ping(s.t.Context()))
	for _, message := range subscription.Drain() {
		events = append(events, s.decode(message.Event))
	}
	return events
}

// trace runs a command, and lists its result and its events in the order they
// came. Of states it lists only the watched, since Core's demo has a life of its own.
func (s *session) trace(command string, watched ...string) []string {
	s.t.Helper()
	subscription := s.subscribe(`{"type":"subscribe_events"}`)
	reply := s.send("%s", command)
	s.must(s.socket.Ping(s.t.Context()))
	s.must(subscription.Unsubscribe(s.t.Context()))
	messages := append(subscription.Drain(), reply)
	slices.SortFunc(messages, func(a, b haclient.Message) int { return a.Seq - b.Seq })

	caller := at(s.decode(reply.Raw), "result", "context", "id")
	var lines []string
	for _, message := range messages {
		if message.Type == "result" {
			lines = append(lines, strings.TrimSpace("result "+codeOf(message)))
			continue
		}
		event := s.decode(message.Event)
		line := s.describe(event, watched)
		if line == "" {
			continue
		}
		if caller != nil && at(event, "context", "id") != caller {
			line += " (other context)"
		}
		lines = append(lines, line)
	}
	return lines
}

func (s *session) describe(event any, watched []string) string {
	eventType, data := at(event, "event_type").(string), at(event, "data").(object)
	switch {
	case eventType == "state_changed":
		switch id := data["entity_id"].(string); {
		case !slices.Contains(watched, id):
			return ""
		case data["new_state"] == nil:
			return id + " removed"
		case data["old_state"] == nil:
			return id + " added"
		default:
			return fmt.Sprint(id, " ", s.masked(at(data, "new_state", "state")))
		}
	case eventType == "call_service":
		return fmt.Sprintf("call %s.%s", data["domain"], data["service"])
	case strings.HasSuffix(eventType, "_registry_updated"):
		line := []string{strings.TrimSuffix(eventType, "_registry_updated"), data["action"].(string)}
		for _, key := range slices.Sorted(maps.Keys(data)) {
			if key != "action" {
				line = append(line, fmt.Sprintf("%s=%v", key, s.masked(data[key])))
			}
		}
		return strings.Join(line, " ")
	case slices.Contains([]string{"script_started", "automation_triggered", "doorbell"}, eventType):
		return eventType
	}
	return ""
}
