package api

import (
	"cmp"
	"errors"
	"net/http"
	"strings"
	"time"

	"latchkey/internal/identity/session"
	"latchkey/internal/problem"
	"latchkey/internal/server"
)

// Login asks for a session, with a name and a password or with a Home Assistant token.
type Login struct {
	Username   string `json:"username,omitempty" doc:"An email address will do too"`
	Email      string `json:"email,omitempty"`
	Password   string `json:"password,omitempty"`
	HAToken    string `json:"ha_token,omitempty" doc:"An access token of Home Assistant, in place of a name and a password"`
	RememberMe bool   `json:"remember_me,omitempty" doc:"Stay signed in when the browser closes"`
	Next       string `json:"next,omitempty" doc:"The page to go back to"`
}

// SignedIn is the reply to every way of signing in.
type SignedIn struct {
	Token       string `json:"token" doc:"A JWT to send as a Bearer token"`
	AccessToken string `json:"access_token" doc:"The same as token"`
	TokenType   string `json:"token_type" enum:"Bearer"`
	ExpiresIn   int    `json:"expires_in" doc:"Seconds until the token expires"`
	User        User   `json:"user"`
	Next        string `json:"next,omitempty" doc:"The request's next if that is a local path, and otherwise /"`
}

func (l *Login) faults() []Detail {
	var details []Detail
	switch named := strings.TrimSpace(l.Username+l.Email) != ""; {
	case l.HAToken != "" && (named || l.Password != ""):
		return []Detail{{"ha_token", "send either this, or a name and a password", problem.FieldInvalid}}
	case l.HAToken != "":
		return nil
	case !named:
		details = append(details, Detail{"username", "a username, an email or an ha_token is required", problem.FieldRequired})
	case l.Username != "" && l.Email != "" && l.Username != l.Email:
		details = append(details, Detail{"email", "send either this or username", problem.FieldInvalid})
	}
	if l.Password == "" {
		details = append(details, Detail{"password", "this field is required", problem.FieldRequired})
	}
	return details
}

func (h *handlers) login(r request, in *struct{ Body Login }) (*reply[SignedIn], error) {
	body := in.Body
	if details := body.faults(); details != nil {
		return nil, invalid(details)
	}
	var proofs session.Proofs
	var err error
	if origin := originOf(r, body.RememberMe); body.HAToken != "" {
		proofs, err = h.SignIn.HAToken(r.ctx, r.caller, body.HAToken, origin)
	} else {
		proofs, err = h.SignIn.Password(r.ctx, r.caller, cmp.Or(body.Username, body.Email), body.Password, origin)
	}
	out, err := h.welcome(r, proofs, err)
	if err == nil && body.Next != "" {
		out.Body.Next = server.LocalPath(body.Next)
	}
	return out, err
}

func (h *handlers) refresh(r request, _ *struct{}) (*reply[SignedIn], error) {
	var token string
	if cookie, err := r.http.Cookie(server.RefreshCookie); err == nil {
		token = cookie.Value
	}
	proofs, err := h.SignIn.Refresh(r.ctx, r.caller, token, r.http.Header.Get(server.CSRFHeader))
	for _, dead := range []error{session.ErrInvalid, session.ErrExpired, session.ErrEnded, session.ErrReused} {
		if token != "" && errors.Is(err, dead) {
			clearSessionCookies(r.writer, r.http)
		}
	}
	return h.welcome(r, proofs, err)
}

func originOf(r request, remember bool) session.Origin {
	return session.Origin{Remember: remember, UserAgent: r.http.UserAgent()}
}

// welcome answers for any way of signing in: it sets the cookies and builds the reply.
func (h *handlers) welcome(r request, proofs session.Proofs, err error) (*reply[SignedIn], error) {
	if err != nil {
		return nil, err
	}
	u, err := h.Accounts.Find(proofs.Session.UserID)
	if err != nil {
		return nil, session.ErrEnded
	}
	setSessionCookies(r.writer, r.http, proofs)
	return &reply[SignedIn]{SignedIn{
		Token: proofs.Bearer, AccessToken: proofs.Bearer, TokenType: "Bearer",
		ExpiresIn: int(proofs.BearerLifetime / time.Second), User: showUser(u),
	}}, nil
}

func setSessionCookies(w http.ResponseWriter, r *http.Request, proofs session.Proofs) {
	setCookie(w, r, server.SessionCookie, proofs.Cookie, proofs.CookieLifetime)
	setCookie(w, r, server.RefreshCookie, proofs.Refresh, proofs.RefreshLifetime)
	setCookie(w, r, server.CSRFCookie, proofs.CSRF, proofs.RefreshLifetime)
}

func clearSessionCookies(w http.ResponseWriter, r *http.Request) {
	for _, name := range []string{server.SessionCookie, server.RefreshCookie, server.CSRFCookie} {
		setCookie(w, r, name, "", -time.Second)
	}
}

// setCookie sets one that goes with the browser when life is zero, and clears it when life is negative.
func setCookie(w http.ResponseWriter, r *http.Request, name, value string, life time.Duration) {
	http.SetCookie(w, &http.Cookie{ //nolint:gosec // A Secure cookie would not come back over plain HTTP on a LAN.
		Name: name, Value: value, Path: server.CookiePath(r), MaxAge: int(life / time.Second),
		HttpOnly: name != server.CSRFCookie, Secure: server.Scheme(r) == "https", SameSite: http.SameSiteLaxMode,
	})
}

// charged counts each request against the sign-in limits of its address.
func charged[In, Out any](h *handlers, serve func(request, *In) (*Out, error)) func(request, *In) (*Out, error) {
	return func(r request, in *In) (*Out, error) {
		if err := h.SignIn.Charge(r.caller); err != nil {
			return nil, err
		}
		return serve(r, in)
	}
}
