package api

import (
	"time"

	"latchkey/internal/identity/link"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/server"
)

// Invitation is an open offer of a role in a tenant, without its secret.
type Invitation struct {
	ID        string      `json:"id"`
	Role      tenant.Role `json:"role" enum:"viewer,operator,admin"`
	Email     *string     `json:"email" doc:"The only address that may accept it"`
	Mailed    bool        `json:"mailed"`
	InvitedBy *string     `json:"invited_by" doc:"The name of the user who made it"`
	CreatedAt time.Time   `json:"created_at"`
	ExpiresAt time.Time   `json:"expires_at"`
}

// NewInvitation asks for an invitation.
type NewInvitation struct {
	Role  string `json:"role" doc:"viewer, operator or admin, in any letter case"`
	Email string `json:"email,omitempty" doc:"The only address that may accept it. With a mail server, the link is sent there"`
}

// IssuedInvitation is an invitation with its secret, unless that went by mail.
type IssuedInvitation struct {
	Invitation
	Token *string `json:"token" doc:"It is shown only now. Null when it was mailed"`
	Link  *string `json:"link" doc:"The token in a link. Null when it was mailed, or when public_url is not set"`
}

// LinkToken is the secret of a link.
type LinkToken struct {
	Token link.Secret `json:"token" doc:"What follows # in the link"`
}

// InvitationPreview is what the holder of an invitation may know before they accept.
type InvitationPreview struct {
	Invitation
	TenantName  string `json:"tenant_name"`
	CanRegister bool   `json:"can_register" doc:"Whether someone who has no account can register with it"`
}

func (h *handlers) showInvitation(inv tenant.Invitation) Invitation {
	shown := Invitation{ID: inv.ID, Role: inv.Role, Email: orNull(inv.Email), Mailed: inv.Mailed, CreatedAt: inv.CreatedAt, ExpiresAt: inv.ExpiresAt}
	if inviter, err := h.Accounts.Find(inv.Inviter); err == nil {
		shown.InvitedBy = new(inviter.PublicName())
	}
	return shown
}

func (h *handlers) listInvitations(r request, in *tenantListInput) (*page[Invitation], error) {
	open, err := h.Tenants.Invitations(r.caller, in.Slug)
	if err != nil {
		return nil, err
	}
	return pageOf(open, in.Paging, h.showInvitation), nil
}

func (h *handlers) invite(r request, in *tenantInput[NewInvitation]) (*reply[IssuedInvitation], error) {
	inv, made, err := h.Enroll.Invite(r.ctx, r.caller, in.Slug, in.Body.Role, in.Body.Email)
	if err != nil {
		return nil, err
	}
	return &reply[IssuedInvitation]{IssuedInvitation{h.showInvitation(inv), orNull(string(made.Secret)), orNull(made.URL)}}, nil
}

type invitationPath struct {
	TenantPath
	ID string `path:"id"`
}

func (h *handlers) withdrawInvitation(r request, in *invitationPath) (*struct{}, error) {
	return &struct{}{}, h.Tenants.Withdraw(r.ctx, r.caller, in.Slug, in.ID)
}

func (h *handlers) previewInvitation(r request, in *struct{ Body LinkToken }) (*reply[InvitationPreview], error) {
	inv, err := h.Tenants.Preview(r.caller, in.Body.Token)
	if err != nil {
		return nil, err
	}
	return &reply[InvitationPreview]{InvitationPreview{h.showInvitation(inv), inv.Tenant.Name, h.Enroll.Admits(inv)}}, nil
}

func (h *handlers) acceptInvitation(r request, in *struct{ Body LinkToken }) (*reply[Tenant], error) {
	st, err := h.Tenants.Accept(r.ctx, r.caller, in.Body.Token)
	if err == nil {
		// The grant is shown by what the new member holds.
		r.caller, err = server.PassOf(r.http).Caller()
	}
	return h.shownTenant(r, st, err)
}
