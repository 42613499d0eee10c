// Package grants lets a test write a grant on one line.
package grants

import (
	"strings"

	"latchkey/internal/policy"
)

// Of reads "control light.*, lock.door; deny area:study". A list may come twice.
func Of(text string) (g policy.Grant) {
	lists := map[string]*[]string{
		"read": &g.Read, "control": &g.Control, "deny": &g.Deny, "set": &g.Set,
		"services": &g.Services, "events": &g.Events, "fire": &g.Fire, "templates": &g.Templates,
	}
	for part := range strings.SplitSeq(text, "; ") {
		if name, entries, ok := strings.Cut(part, " "); ok {
			*lists[name] = append(*lists[name], strings.Split(entries, ", ")...)
		}
	}
	return g
}
