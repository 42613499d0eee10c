package feed

import (
	"slices"
	"strings"

	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// A topic is a set of things that clients list once, and then keep current by
// Core's notices. A caller is told when a thing enters or leaves its own set,
// for whatever cause, and hears Core's notices only about things in that set.
type topic struct {
	eventTypes []string
	// reach returns the things that access may know of.
	reach func(*mirror.House, *policy.Access) map[string]bool
	// subject returns the thing that a notice is about.
	subject func(data wire.Raw) string
	// announce makes the notice that a thing has come or gone, if there is such a notice.
	announce func(id string, came bool) (wire.Event, bool)
	// registry is true when those who read everything hear every notice.
	registry bool
}

var topics = append(registryTopics(),
	&topic{
		eventTypes: []string{mirror.ServiceRegistered, mirror.ServiceRemoved},
		reach:      redact.OfferedServices,
		subject: func(data wire.Raw) string {
			return wire.Text(wire.Member(data, "domain")) + "." + wire.Text(wire.Member(data, "service"))
		},
		announce: func(name string, came bool) (wire.Event, bool) {
			domain, service, _ := strings.Cut(name, ".")
			eventType := map[bool]string{true: mirror.ServiceRegistered, false: mirror.ServiceRemoved}[came]
			return wire.NewEvent(eventType, wire.Marshal(map[string]string{"domain": domain, "service": service})), true
		},
	},
	&topic{
		eventTypes: []string{mirror.ComponentLoaded},
		reach:      redact.VisibleComponents,
		subject:    func(data wire.Raw) string { return wire.Text(wire.Member(data, "component")) },
		announce: func(name string, came bool) (wire.Event, bool) {
			return wire.NewEvent(mirror.ComponentLoaded, wire.Marshal(map[string]string{"component": name})), came
		},
	},
)

func registryTopics() []*topic {
	var all []*topic
	for _, kind := range mirror.Kinds() {
		all = append(all, &topic{
			eventTypes: []string{kind.EventType()},
			registry:   true,
			reach: func(house *mirror.House, access *policy.Access) map[string]bool {
				return redact.VisibleRows(house, access, kind)
			},
			subject: func(data wire.Raw) string { return wire.Text(wire.Member(data, kind.IDKey())) },
			announce: func(id string, came bool) (wire.Event, bool) {
				action := map[bool]string{true: "create", false: "remove"}[came]
				return wire.NewEvent(kind.EventType(), wire.Marshal(map[string]string{"action": action, kind.IDKey(): id})), true
			},
		})
	}
	return all
}

// IsNotice reports whether every caller hears events of this type, filtered.
func IsNotice(eventType string) bool {
	return eventType == wire.StateChanged || eventType == mirror.ConfigUpdated ||
		slices.ContainsFunc(topics, func(t *topic) bool { return slices.Contains(t.eventTypes, eventType) })
}

func (s *Subscription) notify(house *mirror.House, notices []wire.Event) {
	send := func(event wire.Event) {
		if s.watch.Hears(event.Type) {
			s.tellEvent(event.JSON())
		}
	}
	s.knownAs = s.access
	for _, t := range topics {
		if !slices.ContainsFunc(t.eventTypes, s.watch.Hears) {
			continue
		}
		before, now := s.known[t], s.feed.reachOf(house, t, s.access)
		if s.known[t] = now; before == nil {
			before = now
		}
		told := t.passOn(before.has, now.has, notices, s.access.ReadsAll(), send)
		if moves := before.movesTo(t, now); len(moves) > 0 {
			s.tell(len(moves), func() {
				for _, m := range moves {
					if !told[m.id] && s.watch.Hears(m.eventType) {
						s.watch.OnEvent(m.notice)
					}
				}
			})
		}
	}
	for _, notice := range notices {
		if notice.Type == mirror.ConfigUpdated {
			notice.Data = redact.Config(house, s.access, notice.Data)
			send(notice)
		}
	}
}

// passOn sends those of Core's notices that the caller may hear, and returns the things that then need no other.
func (t *topic) passOn(before, now map[string]bool, notices []wire.Event, readsAll bool, send func(wire.Event)) (told map[string]bool) {
	told = map[string]bool{}
	for _, notice := range notices {
		if !slices.Contains(t.eventTypes, notice.Type) {
			continue
		}
		id := t.subject(notice.Data)
		switch {
		case t.registry && readsAll:
			told[id], told[wire.Text(wire.Member(notice.Data, "old_entity_id"))] = true, true
			send(notice)
		case wire.Text(wire.Member(notice.Data, "action")) == "reorder" || before[id] && now[id]:
			notice.Data = wire.MapObject(notice.Data, blankOldValues)
			send(notice)
		}
	}
	return told
}

// blankOldValues keeps what a notice is about, and withholds what it was before.
func blankOldValues(key string, value wire.Raw) wire.Raw {
	switch {
	case key == "changes":
		return wire.MapObject(value, func(string, wire.Raw) wire.Raw { return wire.Null() })
	case key == "action" || key == "domain" || key == "service" || key == "component":
		return value
	case slices.ContainsFunc(mirror.Kinds(), func(kind mirror.Kind) bool { return kind.IDKey() == key }):
		return value
	default:
		return wire.Blank(value)
	}
}
