package api

import (
	"time"

	"latchkey/internal/identity/account"
	"latchkey/internal/policy"
)

// Identity is a caller. For one that has no account, only the id, name, role and scopes are set.
type Identity struct {
	ID            string       `json:"id" doc:"A user's id, or a token's key id"`
	Name          string       `json:"name" doc:"What to call them: the display name, or failing that another"`
	Username      *string      `json:"username"`
	Email         *string      `json:"email"`
	EmailVerified bool         `json:"email_verified"`
	DisplayName   *string      `json:"display_name"`
	Role          *policy.Role `json:"role" doc:"admin, user, readonly or guest; null for a token"`
	Scopes        []string     `json:"scopes" nullable:"false"`
	HasPassword   bool         `json:"has_password"`
	HAUser        bool         `json:"ha_user" doc:"Whether the account belongs to a user of Home Assistant"`
}

// User is an account.
type User struct {
	Identity
	HAAdmin    bool                `json:"ha_admin" doc:"Whether Home Assistant calls them an administrator, which fixes the role at admin"`
	RoleSource *account.RoleSource `json:"role_source" doc:"For an account that an identity provider made: provider if each sign-in sets the role, or hand"`
	Disabled   bool                `json:"disabled"`
	Active     bool                `json:"active" doc:"False when disabled, or when the user of Home Assistant is deactivated or gone"`
	CreatedAt  time.Time           `json:"created_at"`
}

func showUser(u account.User) User {
	return User{
		Identity: Identity{
			ID: u.ID, Name: u.Name(), Username: orNull(u.Username), Email: orNull(u.Email), EmailVerified: u.EmailVerified,
			DisplayName: orNull(u.DisplayName), Role: new(u.Role()), Scopes: u.Role().Holding("").Scopes.Names(),
			HasPassword: u.HasPassword(), HAUser: u.HA.ID != "",
		},
		HAAdmin: u.HA.Admin, RoleSource: orNull(u.RoleSource), Disabled: u.Disabled, Active: u.Working(), CreatedAt: u.CreatedAt,
	}
}

// NewUser asks for an account.
type NewUser struct {
	Username    string `json:"username,omitempty" doc:"Required unless there is an email"`
	Password    string `json:"password" doc:"10 to 256 characters"`
	Role        string `json:"role" doc:"admin, user, readonly or guest, in any letter case"`
	Email       string `json:"email,omitempty"`
	DisplayName string `json:"display_name,omitempty"`
}

// UserChange changes an account. An absent field is kept, and null clears it.
type UserChange struct {
	Username      optional[string] `json:"username,omitzero"`
	Email         optional[string] `json:"email,omitzero"`
	EmailVerified optional[bool]   `json:"email_verified,omitzero" doc:"Default: false when the email changes"`
	DisplayName   optional[string] `json:"display_name,omitzero"`
	Role          optional[string] `json:"role,omitzero"`
	RoleSource    optional[string] `json:"role_source,omitzero" doc:"provider leaves the role to the next sign-in there. Default: hand when the role changes"`
	Disabled      optional[bool]   `json:"disabled,omitzero" doc:"Disabling ends the user's sessions, and stops their tokens"`
	Password      optional[string] `json:"password,omitzero" doc:"It also unlocks the account, and ends its sessions"`
}

// applyTo takes a reply that was sent back to speak of the old address when it says verified.
func (c *UserChange) applyTo(p *account.Profile, sentBack bool) {
	email, _ := account.ParseEmail(c.Email.value)
	readdressed := c.Email.given && email != p.Email
	c.EmailVerified.applyTo(&p.EmailVerified)
	if readdressed && (sentBack || !c.EmailVerified.given) {
		p.EmailVerified = false
	}
	c.Username.applyTo(&p.Username)
	c.Email.applyTo(&p.Email)
	c.RoleSource.applyTo((*string)(&p.RoleSource))
	c.DisplayName.applyTo(&p.DisplayName)
	c.Role.applyTo((*string)(&p.GivenRole))
	c.Disabled.applyTo(&p.Disabled)
}

// UserPath names a user in a route.
type UserPath struct {
	User string `path:"user" doc:"An id or a username"`
}

func (h *handlers) listUsers(_ request, in *Paging) (*page[User], error) {
	return pageOf(h.Accounts.List(), *in, showUser), nil
}

func (h *handlers) getUser(_ request, in *UserPath) (*tagged[User], error) {
	return tagging(showUser)(h.Accounts.Find(in.User))
}

func (h *handlers) createUser(r request, in *struct{ Body NewUser }) (*reply[User], error) {
	body := in.Body
	profile := account.Profile{Username: body.Username, Email: body.Email, DisplayName: body.DisplayName, GivenRole: policy.Role(body.Role)}
	return showing(showUser)(h.Accounts.Create(r.ctx, r.caller, profile, body.Password))
}

type userChangeInput struct {
	UserPath
	Body UserChange
}

func (h *handlers) changeUser(r request, in *userChangeInput) (*tagged[User], error) {
	change := account.Change{Edit: func(p *account.Profile) { in.Body.applyTo(p, r.sentBack) }}
	if in.Body.Password.given {
		change.Password = &in.Body.Password.value
	}
	return tagging(showUser)(h.Accounts.Update(r.ctx, r.caller, in.User, change))
}

func (h *handlers) deleteUser(r request, in *UserPath) (*struct{}, error) {
	return &struct{}{}, h.Accounts.Delete(r.ctx, r.caller, in.User)
}
