package demo

import (
	"bytes"
	"encoding/json"
	"strings"
	"time"
)

const (
	on          = "on"
	off         = "off"
	unknown     = "unknown"
	unavailable = "unavailable"

	maxStateLength = 255
)

// state is one record of the state machine. It never changes once made.
type state struct {
	id          string
	value       string
	lastChanged time.Time
	lastUpdated time.Time
	origin      *origin
	encoded     json.RawMessage
	// attributes is a part of encoded.
	attributes json.RawMessage
}

func newState(id, value string, attributes []byte, changed, updated time.Time, by *origin) *state {
	when := isoTime(updated)
	b := make([]byte, 0, len(id)+len(value)+len(attributes)+len(by.encoded)+210)
	b = append(b, `{"entity_id":"`+id+`","state":`...)
	b = append(b, encode(value)...)
	b = append(b, `,"attributes":`...)
	start := len(b)
	b = append(b, attributes...)
	b = append(b, `,"last_changed":"`+isoTime(changed)+`","last_reported":"`+when+`","last_updated":"`+when+`","context":`...)
	b = append(b, by.encoded...)
	b = append(b, '}')
	return &state{
		id: id, value: value, lastChanged: changed, lastUpdated: updated, origin: by,
		encoded: b, attributes: b[start : start+len(attributes)],
	}
}

func (s *state) attribute(name string) any { return objectOf(decode(s.attributes))[name] }

func (s *state) name() string {
	if name := textOf(s.attribute("friendly_name")); name != "" {
		return name
	}
	return strings.ReplaceAll(objectIDOf(s.id), "_", " ")
}

func (s *state) orNull() []byte {
	if s == nil {
		return []byte("null")
	}
	return s.encoded
}

// writeState records a state under a valid id. Unless forced, a write that
// changes nothing is dropped.
func (h *Home) writeState(id, value string, attributes object, force bool, by *origin) *state {
	encoded := encode(attributes)
	old := h.states.get(id)
	sameValue := old != nil && old.value == value && !force
	if sameValue && bytes.Equal(old.attributes, encoded) {
		return old
	}
	now := h.now()
	changed := now
	if sameValue {
		changed = old.lastChanged
	}
	next := newState(id, value, encoded, changed, now, by)
	h.states.put(id, next)
	h.announce(change{id: id, old: old, next: next, at: now, origin: by})
	return next
}

func (h *Home) removeState(id string, by *origin) bool {
	old := h.states.get(id)
	if old == nil {
		return false
	}
	h.states.remove(id)
	h.announce(change{id: id, old: old, at: h.now(), origin: by})
	return true
}

// announce tells everything that depends on a state about its change.
func (h *Home) announce(c change) {
	h.journal.add(c)
	if c.origin.collected != nil && c.next != nil {
		c.origin.collected = append(c.origin.collected, c.next.encoded)
	}
	if len(h.sockets) > 0 {
		h.broadcast("state_changed", local, c.at, c.origin,
			[]byte(`{"entity_id":"`+c.id+`","old_state":`), c.old.orNull(),
			[]byte(`,"new_state":`), c.next.orNull(), []byte(`}`))
	}
	for _, follower := range h.followers[c.id] {
		if follow := func() { h.follow(follower, c) }; h.newer && follower.automation == nil {
			h.react(follow)
		} else {
			h.soon(follow)
		}
	}
	h.wakeTemplates(c.id)
}

func (h *Home) stateList() json.RawMessage {
	items := make([][]byte, 0, h.states.size())
	for s := range h.states.all() {
		items = append(items, s.encoded)
	}
	return encodeList(items)
}

func domainOf(id string) string {
	domain, _, _ := strings.Cut(id, ".")
	return domain
}

func objectIDOf(id string) string {
	_, objectID, _ := strings.Cut(id, ".")
	return objectID
}

func validEntityID(id string) bool {
	return validSlug(domainOf(id)) && validSlug(objectIDOf(id)) && !strings.Contains(domainOf(id), "__")
}

func validSlug(text string) bool {
	return text != "" && text[0] != '_' && text[len(text)-1] != '_' &&
		!strings.ContainsFunc(text, func(r rune) bool { return r != '_' && !slugRune(r) })
}

func slugRune(r rune) bool { return 'a' <= r && r <= 'z' || '0' <= r && r <= '9' }

func slugify(name string) string {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !slugRune(r) })
	if len(words) == 0 {
		return unknown
	}
	return strings.Join(words, "_")
}
