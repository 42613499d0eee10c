package oidc

import (
	"slices"
	"strings"

	"latchkey/internal/identity/tenant"
	"latchkey/internal/policy"
)

// person is what a provider has said of someone.
type person struct {
	issuer, subject string
	name, email     string
	emailVerified   bool
	roles, groups   []string
	idToken         string
}

func (p *person) verifiedEmail() string {
	if p.emailVerified {
		return p.email
	}
	return ""
}

// claims are those of the ID token, and then those of userinfo. The first that has a value gives it.
type claims []map[string]any

// text returns the first of the named claims that there is.
func (c claims) text(names ...string) string {
	for _, name := range names {
		for _, set := range c {
			if text, _ := set[name].(string); text != "" {
				return text
			}
		}
	}
	return ""
}

// email takes the word "verified" only from a set that has that same address.
func (c claims) email() (address string, verified bool) {
	address = c.text("email")
	return address, address != "" && slices.ContainsFunc(c, func(set map[string]any) bool {
		return set["email"] == any(address) && (set["email_verified"] == true || set["email_verified"] == "true")
	})
}

// names returns the roles or groups in a claim. An email address counts only when verified.
func (c claims) names(path string) []string {
	if address, verified := c.email(); path == "email" && verified {
		return []string{address}
	} else if path == "email" {
		return nil
	}
	for _, set := range c {
		if names := namesIn(valueAt(set, path)); len(names) > 0 {
			return names
		}
	}
	return nil
}

// valueAt follows a path with dots. A name may have dots of its own, as a URL does.
func valueAt(set map[string]any, path string) any {
	if value, ok := set[path]; ok {
		return value
	}
	for i, r := range path {
		if inner, ok := set[path[:i]].(map[string]any); ok && r == '.' {
			if value := valueAt(inner, path[i+1:]); value != nil {
				return value
			}
		}
	}
	return nil
}

// namesIn never splits at spaces: the group "printer admin" must not make an admin.
func namesIn(value any) (names []string) {
	switch value := value.(type) {
	case string:
		// The whole is a name too, such as cn=family,ou=groups.
		for _, name := range append([]string{value}, strings.Split(value, ",")...) {
			names = append(names, strings.TrimSpace(name))
		}
	case []any:
		for _, item := range value {
			name, _ := item.(string)
			names = append(names, name)
		}
	case map[string]any:
		for name, held := range value {
			if held != nil && held != false {
				names = append(names, name)
			}
		}
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == "" })
}

// standing is what a provider's names give a person here.
type standing struct {
	role    policy.Role
	tenants []tenant.Provided
}

// standingOf gives the highest role that matches. Someone who has only a tenant is a guest.
func (p *Provider) standingOf(who *person) (held standing, admitted bool) {
	for _, entry := range p.Tenants {
		if p.matches(who.groups, entry.Group) {
			held.tenants = append(held.tenants, tenant.Provided{Slug: entry.Tenant, Role: entry.Role})
		}
	}
	names := who.roles
	if p.GroupsGiveRoles {
		names = slices.Concat(who.roles, who.groups)
	}
	switch {
	case p.matches(names, p.Roles.Admin...):
		held.role = policy.RoleAdmin
	case p.matches(names, p.Roles.Operator...):
		held.role = policy.RoleUser
	case p.matches(names, p.Roles.Member...):
		held.role = policy.RoleReadonly
	case p.AdmitGuests || held.tenants != nil:
		held.role = policy.RoleGuest
	}
	return held, held.role != ""
}

// matches ignores letter case for the presets, whose names are addresses and logins.
func (p *Provider) matches(held []string, wanted ...string) bool {
	return slices.ContainsFunc(wanted, func(want string) bool {
		return slices.ContainsFunc(held, func(name string) bool {
			return name == want || p.Kind != KindOIDC && policy.LowerASCII(name) == policy.LowerASCII(want)
		})
	})
}

// mapsAny reports whether a role or a tenant is given to a name with one of the prefixes.
func (p *Provider) mapsAny(prefixes ...string) bool {
	names := slices.Concat(p.Roles.Admin, p.Roles.Operator, p.Roles.Member)
	for _, entry := range p.Tenants {
		names = append(names, entry.Group)
	}
	return slices.ContainsFunc(names, func(name string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
	})
}
