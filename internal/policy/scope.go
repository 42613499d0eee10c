package policy

import (
	"fmt"
	"slices"
	"strings"
)

// Scopes is a set of scopes. Store it by name: the bits may move.
type Scopes uint16

// The scopes, in the order of scopeNames.
const (
	DevicesRead Scopes = 1 << iota
	DevicesWrite
	AutomationsRead
	AutomationsWrite
	AreasRead
	AreasWrite
	ScenesRead
	ScenesWrite
	PluginsRead
	PluginsWrite
	UsersWrite
	TokensWrite
	AuditRead

	AllScopes = AuditRead<<1 - 1
)

var scopeNames = []string{
	"devices:read", "devices:write", "automations:read", "automations:write", "areas:read", "areas:write",
	"scenes:read", "scenes:write", "plugins:read", "plugins:write", "users:write", "tokens:write", "audit:read",
}

// ParseScopes reads scope names in any letter case.
func ParseScopes(names []string) (Scopes, error) {
	var scopes Scopes
	for _, name := range names {
		i := slices.Index(scopeNames, LowerASCII(strings.TrimSpace(name)))
		if i < 0 {
			return 0, fmt.Errorf("%q is not a scope; the scopes are %s", name, AllScopes)
		}
		scopes |= 1 << i
	}
	return scopes, nil
}

// Has reports whether s holds every scope of wanted.
func (s Scopes) Has(wanted Scopes) bool { return s&wanted == wanted }

// Names lists the scopes in s. It is never nil.
func (s Scopes) Names() []string {
	names := []string{}
	for i, name := range scopeNames {
		if s.Has(1 << i) {
			names = append(names, name)
		}
	}
	return names
}

func (s Scopes) String() string { return strings.Join(s.Names(), ", ") }
