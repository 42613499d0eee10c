package policy

import "slices"

// Narrows reports whether g is before with entries taken out, or added to Deny, and no other change.
func (g Grant) Narrows(before Grant) bool {
	for _, name := range slices.Concat(selectorLists, namedLists) {
		part, whole := *g.list(name), *before.list(name)
		if name == Deny {
			part, whole = whole, part
		}
		if slices.ContainsFunc(part, func(entry string) bool { return !slices.Contains(whole, entry) }) {
			return false
		}
	}
	return true
}
