package guard

import (
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
)

// CanRead reports whether the caller may know of an entity. While Core is away,
// only those who read everything can.
func (g *Guard) CanRead(c policy.Caller, id string) bool {
	readable, _ := Read(g, &c, func(house *mirror.House) (bool, error) { return redact.CanRead(house, c.Access)(id), nil })
	return readable || c.Access.ReadsAll()
}

// ReaderFor is CanRead for use on a long reply, during which the house cannot be held.
func (g *Guard) ReaderFor(c policy.Caller) func(id string) bool {
	known := map[string]bool{}
	return func(id string) bool {
		readable, ok := known[id]
		if !ok {
			readable = g.CanRead(c, id)
			known[id] = readable
		}
		return readable
	}
}

// MentionsFor is redact.MayMention for use on a long reply, during which the house cannot
// be held. While Core is away, it passes nothing to a narrow caller.
func (g *Guard) MentionsFor(c policy.Caller) func(name string) bool {
	known := map[string]bool{}
	return func(name string) bool {
		allowed, ok := known[name]
		if !ok {
			allowed, _ = Read(g, &c, func(house *mirror.House) (bool, error) { return redact.MayMention(house, c.Access)(name), nil })
			allowed = allowed || c.Access.ReadsAll()
			known[name] = allowed
		}
		return allowed
	}
}
