package oidc

import (
	"context"
	"errors"
	"net/url"
	"slices"

	"latchkey/internal/identity/session"
	"latchkey/internal/policy"
)

// SignOut ends the caller's session. If that began at a provider with an
// end-session endpoint, it returns where to send the browser to end the session there too.
func (s *Service) SignOut(ctx context.Context, by policy.Caller) (endSessionURL string, err error) {
	sessions, err := s.opts.Sessions.List(ctx, by.UserID)
	i := slices.IndexFunc(sessions, func(one session.Session) bool { return one.ID == by.SessionID })
	if err != nil || i < 0 {
		return "", err
	}
	if err := s.opts.Sessions.End(ctx, by, by.SessionID); err != nil && !errors.Is(err, session.ErrNotFound) {
		return "", err
	}
	return s.endSessionURL(ctx, sessions[i].Origin), nil
}

// endSessionURL is empty for a provider that is down: the session here has ended all the same.
func (s *Service) endSessionURL(ctx context.Context, origin session.Origin) string {
	p, err := s.Find(ctx, origin.Provider)
	if err != nil {
		return ""
	}
	at, err := s.reach(ctx, p)
	if err != nil || at.EndSessionURL == "" {
		return ""
	}
	end, _ := url.Parse(at.EndSessionURL) // Discovery has checked it.
	query := end.Query()
	query.Set("client_id", p.ClientID)
	query.Set("post_logout_redirect_uri", p.SignedOutURL)
	if origin.IDToken != "" {
		query.Set("id_token_hint", origin.IDToken)
	}
	end.RawQuery = query.Encode()
	return end.String()
}
