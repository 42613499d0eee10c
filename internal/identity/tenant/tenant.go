package tenant

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"latchkey/internal/policy"
	"latchkey/internal/store"
)

// Role is what a member may do in a tenant.
type Role string

// The roles, from least to most.
const (
	Viewer   Role = "viewer"
	Operator Role = "operator"
	Admin    Role = "admin"
)

// ParseRole reads a role in any letter case.
func ParseRole(text string) (Role, error) {
	role := Role(policy.LowerASCII(strings.TrimSpace(text)))
	if role.rank() == 0 {
		return "", fmt.Errorf("%q is not a role in a tenant; the roles are viewer, operator and admin", text)
	}
	return role, nil
}

// rank is 0 for no role, and for one that this version does not know.
func (r Role) rank() int { return slices.Index([]Role{Viewer, Operator, Admin}, r) + 1 }

// Tenant is a named part of the home. One that a [Store] returns is shared, and must not be changed.
type Tenant struct {
	ID        policy.TenantID
	Name      string
	Grant     policy.Grant
	CreatedAt time.Time
	// Personal marks the tenant that an account was made with.
	Personal bool

	// founder is the user who made it for themselves, unless a platform admin made it.
	founder string
	members []Member // oldest first
}

// Slug names the tenant in routes. It never changes.
func (t *Tenant) Slug() string { return t.ID.Slug() }

// HasGrant reports whether a platform admin has given the tenant anything.
func (t *Tenant) HasGrant() bool { return !t.Grant.IsEmpty() }

// Sanctioned reports whether a platform admin made the tenant or gave it a grant.
func (t *Tenant) Sanctioned() bool { return t.founder == "" || t.HasGrant() }

// Member is a user's place in a tenant.
type Member struct {
	UserID string
	// Role is the highest that they have been given.
	Role     Role
	JoinedAt time.Time
	// Providers are the identity providers that make them a member.
	Providers []string

	byHand, provided Role
}

// member returns the zero value for a user who is none.
func (t *Tenant) member(userID string) Member {
	if i := slices.IndexFunc(t.members, func(m Member) bool { return m.UserID == userID }); i >= 0 {
		return t.members[i]
	}
	return Member{}
}

// membership is a row of tenant_members.
type membership struct {
	User, Provider string
	Role           Role
	Joined         int64
}

func membersOf(rows []membership) (members []Member) {
	higher := func(a, b Role) Role {
		return slices.MaxFunc([]Role{a, b}, func(a, b Role) int { return a.rank() - b.rank() })
	}
	places := map[string]int{}
	for _, row := range rows {
		if row.Role.rank() == 0 {
			continue
		}
		if _, listed := places[row.User]; !listed {
			places[row.User] = len(members)
			members = append(members, Member{UserID: row.User, JoinedAt: time.UnixMicro(row.Joined).UTC()})
		}
		m := &members[places[row.User]]
		if row.Provider == "" {
			m.byHand = row.Role
		} else {
			m.provided, m.Providers = higher(m.provided, row.Role), append(m.Providers, row.Provider)
		}
		m.Role = higher(m.byHand, m.provided)
	}
	return members
}

// selectTenants returns the tenants that meet an SQL condition, oldest first. It
// is one statement, so that grants and members are of the same moment.
func selectTenants(ctx context.Context, from store.Querier, condition string, args ...any) ([]*Tenant, error) {
	return store.Rows(ctx, from, func(rows *sql.Rows) (*Tenant, error) {
		var t Tenant
		var created int64
		var grant, members []byte
		if err := rows.Scan(&t.ID, &t.Name, &grant, &created, &t.founder, &t.Personal, &members); err != nil {
			return nil, err
		}
		if json.Unmarshal(grant, &t.Grant) != nil {
			t.Grant = policy.Grant{} // One damaged row neither opens the home nor stops the rest.
		}
		var memberships []membership
		err := json.Unmarshal(members, &memberships)
		t.CreatedAt, t.members = time.UnixMicro(created).UTC(), membersOf(memberships)
		return &t, err
	}, `SELECT id, name, grant_json, created_at, founder, personal,
			(SELECT json_group_array(json_object('User', user_id, 'Provider', provider, 'Role', role, 'Joined', joined_at)
				ORDER BY joined_at, user_id, provider) FROM tenant_members WHERE tenant_id = tenants.id)
		FROM tenants WHERE `+condition+` ORDER BY rowid`, args...)
}

// selectTenant returns [ErrNotFound] when no tenant meets the condition.
func selectTenant(from store.Querier, condition string, args ...any) (*Tenant, error) {
	found, err := selectTenants(context.Background(), from, condition, args...)
	if len(found) == 0 {
		return nil, cmp.Or(err, error(ErrNotFound))
	}
	return found[0], err
}

// save writes the tenant's own row, and not its members.
func (t *Tenant) save(tx *sql.Tx) error {
	grant, err := json.Marshal(t.Grant)
	if err != nil {
		return err
	}
	_, err = tx.ExecContext(context.Background(), `INSERT INTO tenants (id, slug, name, grant_json, created_at, founder, personal) VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)
		ON CONFLICT (id) DO UPDATE SET name = ?3, grant_json = ?4`,
		string(t.ID), t.Slug(), t.Name, string(grant), t.CreatedAt.UnixMicro(), t.founder, t.Personal)
	return err
}
