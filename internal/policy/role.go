package policy

import (
	"fmt"
	"strings"
)

// Role is what a person may do everywhere in the home.
type Role string

// The roles, from most to least.
const (
	RoleAdmin    Role = "admin"
	RoleUser     Role = "user"
	RoleReadonly Role = "readonly"
	RoleGuest    Role = "guest"
)

// Holding is all that a person holds at one moment.
type Holding struct {
	Name   string
	Role   Role
	Scopes Scopes
	// Access is the same pointer for as long as it is unchanged.
	Access *Access
}

const allReads = DevicesRead | AutomationsRead | AreasRead | ScenesRead | PluginsRead

var roleHoldings = map[Role]Holding{
	RoleAdmin: {Scopes: AllScopes, Access: Everything()},
	RoleUser: {
		Scopes: allReads | DevicesWrite | AutomationsWrite | AreasWrite | ScenesWrite,
		Access: Compile(Grant{Control: []string{WholeHome}}),
	},
	RoleReadonly: {Scopes: allReads, Access: Compile(Grant{Read: []string{WholeHome}})},
	RoleGuest:    {Scopes: DevicesRead | DevicesWrite | AreasRead | ScenesRead, Access: Compile(Grant{})},
}

// ParseRole reads a role in any letter case.
func ParseRole(text string) (Role, error) {
	role := Role(LowerASCII(strings.TrimSpace(text)))
	if _, ok := roleHoldings[role]; !ok {
		return "", fmt.Errorf("%q is not a role; the roles are admin, user, readonly and guest", text)
	}
	return role, nil
}

// Holding returns what the role gives to the person of that name. An unknown role gives nothing.
func (r Role) Holding(name string) Holding {
	holding, ok := roleHoldings[r]
	if !ok {
		holding.Access = roleHoldings[RoleGuest].Access
	}
	holding.Name, holding.Role = name, r
	return holding
}
