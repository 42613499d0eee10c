package home

import (
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
)

// mayMention returns the test that concealing needs. Unlike canRead, it passes a dotted name that is no entity.
func mayMention(house *mirror.House, access *policy.Access) func(name string) bool {
	return func(name string) bool { return access.MayMention(&house.House, name) }
}

// mentionsFor is mayMention for use on a long reply, during which the house cannot
// be held. While Core is away, it passes nothing to a narrow caller.
func (h *Home) mentionsFor(c policy.Caller) func(name string) bool {
	known := map[string]bool{}
	return func(name string) bool {
		allowed, ok := known[name]
		if !ok {
			allowed, _ = readAs(h, &c, func(house *mirror.House) (bool, error) { return mayMention(house, c.Access)(name), nil })
			allowed = allowed || c.Access.ReadsAll()
			known[name] = allowed
		}
		return allowed
	}
}
