package api

import (
	"errors"
	"time"

	"latchkey/internal/identity/session"
)

// Session is one sign-in of the caller.
type Session struct {
	ID         string         `json:"id"`
	Current    bool           `json:"current" doc:"Whether this request was made with it"`
	Method     session.Method `json:"method" doc:"How it began, such as password or ha_token"`
	RememberMe bool           `json:"remember_me"`
	Address    string         `json:"address" doc:"The client's address at sign-in or the last refresh"`
	UserAgent  string         `json:"user_agent"`
	CreatedAt  time.Time      `json:"created_at"`
	RenewedAt  time.Time      `json:"renewed_at"`
	ExpiresAt  time.Time      `json:"expires_at" doc:"When it ends unless it is renewed"`
}

// SessionPath names a session in a route.
type SessionPath struct {
	ID string `path:"id"`
}

func (h *handlers) listSessions(r request, in *Paging) (*page[Session], error) {
	sessions, err := h.Sessions.List(r.ctx, r.caller.UserID)
	return pageOf(sessions, *in, func(s session.Session) Session {
		return Session{
			ID: s.ID, Current: s.ID == r.caller.SessionID, Method: s.Method, RememberMe: s.Remember, Address: s.Address,
			UserAgent: s.UserAgent, CreatedAt: s.CreatedAt, RenewedAt: s.RenewedAt, ExpiresAt: s.ExpiresAt,
		}
	}), err
}

func (h *handlers) endSession(r request, in *SessionPath) (*struct{}, error) {
	err := h.Sessions.End(r.ctx, r.caller, in.ID)
	if err == nil && in.ID == r.caller.SessionID {
		clearSessionCookies(r.writer, r.http)
	}
	return &struct{}{}, err
}

// logout succeeds when there is no session to end, as under ingress.
func (h *handlers) logout(r request, _ *struct{}) (*struct{}, error) {
	if err := h.Sessions.End(r.ctx, r.caller, r.caller.SessionID); err != nil && !errors.Is(err, session.ErrNotFound) {
		return nil, err
	}
	clearSessionCookies(r.writer, r.http)
	return &struct{}{}, nil
}

func (h *handlers) logoutAll(r request, _ *struct{}) (*struct{}, error) {
	if err := h.Sessions.EndAll(r.ctx, r.caller); err != nil {
		return nil, err
	}
	clearSessionCookies(r.writer, r.http)
	return &struct{}{}, nil
}
