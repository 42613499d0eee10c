package api

import (
	"cmp"
	"time"

	"latchkey/internal/identity/oidc"
	"latchkey/internal/problem"
	"latchkey/internal/server"
)

// LinkedIdentity is who a user is at an identity provider.
type LinkedIdentity struct {
	ID          string    `json:"id"`
	Provider    string    `json:"provider" doc:"The slug of the provider that last admitted it. Empty once that is deleted, or moved to another server"`
	Issuer      string    `json:"issuer"`
	Subject     string    `json:"subject"`
	Label       string    `json:"label" doc:"The email address or name that the provider gave"`
	MadeAccount bool      `json:"made_account" doc:"If true, the provider sets the account's role at each sign-in"`
	CreatedAt   time.Time `json:"created_at"`
	LastUsedAt  time.Time `json:"last_used_at"`
}

// NewLink asks to add an identity to the caller's account.
type NewLink struct {
	Provider string `json:"provider" doc:"A provider's slug"`
	Next     string `json:"next,omitempty" doc:"The local page to come back to"`
}

// StartedLink says how to go on. It works only in the browser that asked.
type StartedLink struct {
	URL string `json:"url" doc:"Send the browser here"`
}

// IdentityPath names an identity in a route.
type IdentityPath struct {
	ID string `path:"id"`
}

func showIdentity(id oidc.Identity) LinkedIdentity {
	return LinkedIdentity{id.ID, id.Provider, id.Issuer, id.Subject, id.Label, id.MadeAccount, id.CreatedAt, id.LastUsedAt}
}

func (h *handlers) listOwnIdentities(r request, in *Paging) (*page[LinkedIdentity], error) {
	identities, err := h.Providers.OwnIdentities(r.ctx, r.caller)
	return pageOf(identities, *in, showIdentity), err
}

// startLink does not move to the public origin, as a sign-in does. The URL that
// carried the account there would let whoever saw it link their own identity.
func (h *handlers) startLink(r request, in *struct{ Body NewLink }) (*reply[StartedLink], error) {
	p, err := h.Providers.Find(r.ctx, in.Body.Provider)
	if err != nil {
		return nil, err
	}
	if r.caller.SessionID == "" || !cameTo(r.http, p.Origin()) {
		return nil, problem.New(problem.Conflict, "wrong_origin", "Sign in at "+cmp.Or(p.Origin(), "the public URL")+", and link the provider there.")
	}
	departure, err := h.Providers.Start(r.ctx, r.caller, p, oidc.Intent{Next: server.LocalPath(in.Body.Next), Link: true})
	if err != nil {
		return nil, err
	}
	setTripCookie(r.writer, p, departure.State, departure.Cookie, oidc.TripLifetime)
	return &reply[StartedLink]{StartedLink{departure.URL}}, nil
}

func (h *handlers) unlinkOwnIdentity(r request, in *IdentityPath) (*struct{}, error) {
	return &struct{}{}, h.Providers.UnlinkOwn(r.ctx, r.caller, in.ID)
}

type identitiesInput struct {
	UserPath
	Paging
}

func (h *handlers) listIdentities(r request, in *identitiesInput) (*page[LinkedIdentity], error) {
	identities, err := h.Providers.Identities(r.ctx, r.caller, in.User)
	return pageOf(identities, in.Paging, showIdentity), err
}

type unlinkInput struct {
	UserPath
	IdentityPath
}

func (h *handlers) unlinkIdentity(r request, in *unlinkInput) (*struct{}, error) {
	return &struct{}{}, h.Providers.Unlink(r.ctx, r.caller, in.User, in.ID)
}
