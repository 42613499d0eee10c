package api

import (
	"time"

	"latchkey/internal/identity/tenant"
)

// Member is a user's place in a tenant.
type Member struct {
	UserID    string      `json:"user_id"`
	Name      string      `json:"name"`
	Username  *string     `json:"username" doc:"Null unless the caller manages the tenant"`
	Email     *string     `json:"email" doc:"Null unless the caller manages the tenant"`
	Verified  bool        `json:"email_verified" doc:"Whether the address that is shown has been proved"`
	Role      tenant.Role `json:"role" enum:"viewer,operator,admin"`
	JoinedAt  time.Time   `json:"joined_at"`
	Providers []string    `json:"providers" nullable:"false" doc:"The identity providers whose groups make them a member"`
}

// MemberChange gives a role.
type MemberChange struct {
	Role string `json:"role" doc:"viewer, operator or admin, in any letter case"`
}

// MemberPath names a member in a route.
type MemberPath struct {
	TenantPath
	UserPath
}

func (h *handlers) showMember(m tenant.Member, toManager bool) Member {
	u, _ := h.Accounts.Find(m.UserID) // One who has just been deleted has no name.
	shown := Member{UserID: m.UserID, Name: u.Name(), Role: m.Role, JoinedAt: m.JoinedAt, Providers: orEmpty(m.Providers)}
	if toManager {
		shown.Username, shown.Email, shown.Verified = orNull(u.Username), orNull(u.Email), u.EmailVerified
	} else {
		shown.Name = u.PublicName()
	}
	return shown
}

func (h *handlers) listMembers(r request, in *tenantListInput) (*page[Member], error) {
	st, members, err := h.Tenants.Members(r.caller, in.Slug)
	if err != nil {
		return nil, err
	}
	return pageOf(members, in.Paging, func(m tenant.Member) Member { return h.showMember(m, st.Manages) }), nil
}

func (h *handlers) getMember(r request, in *MemberPath) (*tagged[Member], error) {
	st, m, err := h.Tenants.Member(r.caller, in.Slug, in.User)
	return tagging(func(m tenant.Member) Member { return h.showMember(m, st.Manages) })(m, err)
}

type memberInput struct {
	MemberPath
	Body MemberChange
}

func (h *handlers) setMember(r request, in *memberInput) (*tagged[Member], error) {
	m, err := h.Tenants.SetMember(r.ctx, r.caller, in.Slug, in.User, in.Body.Role)
	if err != nil {
		return nil, err
	}
	return &tagged[Member]{m.ETag(), h.showMember(m, true)}, nil
}

func (h *handlers) removeMember(r request, in *MemberPath) (*struct{}, error) {
	return &struct{}{}, h.Tenants.RemoveMember(r.ctx, r.caller, in.Slug, in.User)
}

func (h *handlers) leaveTenant(r request, in *TenantPath) (*struct{}, error) {
	return &struct{}{}, h.Tenants.RemoveMember(r.ctx, r.caller, in.Slug, r.caller.UserID)
}
