package api

import (
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"latchkey/internal/identity/oidc"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// Each sign-in has a cookie of its own, so that two tabs do not spoil each other's.
const tripCookiePrefix = "lk_oauth_"

// OfferedProvider is an identity provider as a sign-in page needs it.
type OfferedProvider struct {
	Slug string    `json:"slug"`
	Name string    `json:"name"`
	Kind oidc.Kind `json:"kind" enum:"oidc,google,apple,github"`
	URL  string    `json:"url" doc:"Where a sign-in begins, on the published port. Add next and remember_me"`
}

// SignedOut is the reply to signing out.
type SignedOut struct {
	EndSessionURL *string `json:"end_session_url" doc:"Send the browser here to end the session at the identity provider too. Null when there is none to end"`
}

func (h *handlers) listOfferedProviders(r request, in *Paging) (*page[OfferedProvider], error) {
	offered, err := h.Providers.Offered(r.ctx)
	return pageOf(offered, *in, func(p oidc.Provider) OfferedProvider {
		return OfferedProvider{p.Slug, p.Name, p.Kind, p.Origin() + oidc.Routes + p.Slug}
	}), err
}

func (h *handlers) startProviderSignIn(w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
	ctx := r.Context()
	p, err := h.Providers.Find(ctx, server.RawPathValue(r, "slug"))
	if err != nil {
		return err
	}
	remember, _ := strconv.ParseBool(r.URL.Query().Get("remember_me"))
	intent := oidc.Intent{Next: server.LocalPath(r.URL.Query().Get("next")), Remember: remember}
	// It moves once only: behind a proxy that rewrites Host, the origin never looks right.
	if p.Origin() != "" && !cameTo(r, p.Origin()) && r.URL.Query().Get("moved") == "" {
		query := url.Values{"next": {intent.Next}, "remember_me": {strconv.FormatBool(remember)}, "moved": {"true"}}
		return server.Redirect(w, http.StatusFound, p.Origin()+oidc.Routes+p.Slug+"?"+query.Encode())
	}
	departure, err := h.Providers.Start(ctx, caller, p, intent)
	if err != nil {
		return backToLogin(w, r, intent, err)
	}
	setTripCookie(w, p, departure.State, departure.Cookie, oidc.TripLifetime)
	return server.Redirect(w, http.StatusFound, departure.URL)
}

// cameTo reports whether a cookie that is set now will be sent to origin.
func cameTo(r *http.Request, origin string) bool {
	return server.IngressPath(r) == "" && (strings.EqualFold(server.Scheme(r)+"://"+r.Host, origin) || r.Header.Get("Origin") == origin)
}

// relayForm lets the cookies stay SameSite=Lax. A browser withholds those from
// another site's POST, and sends them with the GET that follows.
func relayForm(w http.ResponseWriter, r *http.Request, _ policy.Caller) error {
	if err := r.ParseForm(); err != nil {
		return malformed("The form cannot be read.")
	}
	return server.Redirect(w, http.StatusSeeOther, "callback?"+oidc.CallbackQuery(r.PostForm).Encode())
}

func (h *handlers) finishProviderSignIn(w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
	slug, state := server.RawPathValue(r, "slug"), r.URL.Query().Get("state")
	back := oidc.Callback{Query: r.URL.Query(), UserAgent: r.UserAgent()}
	if cookie, err := r.Cookie(tripCookiePrefix + state); err == nil {
		back.Cookie = cookie.Value
		if p, err := h.Providers.Find(r.Context(), slug); err == nil {
			setTripCookie(w, p, state, "", -time.Second)
		}
	}
	arrival, err := h.Providers.Finish(r.Context(), caller, slug, back)
	if err != nil {
		return backToLogin(w, r, arrival.Intent, err)
	}
	if !arrival.Link {
		setSessionCookies(w, r, arrival.Proofs)
	}
	// A redirect would still count as the provider's request, and the gate takes no cookie from another site's.
	if site := r.Header.Get("Sec-Fetch-Site"); strings.HasSuffix(site, "-site") && strings.HasPrefix(arrival.Next, "/api/") {
		w.Header().Set("Refresh", "0; url="+arrival.Next)
		return server.SendText(w, http.StatusOK, "Signed in.")
	}
	return server.Redirect(w, http.StatusFound, arrival.Next)
}

func backToLogin(w http.ResponseWriter, r *http.Request, intent oidc.Intent, err error) error {
	query := url.Values{"error": {oidc.CodeOf(err)}}
	if len(intent.Next) > len("/") {
		query.Set("next", intent.Next)
	}
	return server.Redirect(w, http.StatusFound, server.IngressPath(r)+"/login?"+query.Encode())
}

// setTripCookie sets one that goes to the provider's callback alone, and clears it when life is negative.
func setTripCookie(w http.ResponseWriter, p *oidc.Provider, state, value string, life time.Duration) {
	callback, _ := url.Parse(p.CallbackURL) // It was checked when it was saved.
	http.SetCookie(w, &http.Cookie{         //nolint:gosec // A Secure cookie would not come back over plain HTTP on a LAN.
		Name: tripCookiePrefix + state, Value: value, Path: callback.Path, MaxAge: int(life / time.Second),
		HttpOnly: true, Secure: callback.Scheme == "https", SameSite: http.SameSiteLaxMode,
	})
}

func (h *handlers) signOutWithProvider(r request, _ *struct{}) (*reply[SignedOut], error) {
	endSessionURL, err := h.Providers.SignOut(r.ctx, r.caller)
	if err != nil {
		return nil, err
	}
	clearSessionCookies(r.writer, r.http)
	return &reply[SignedOut]{SignedOut{orNull(endSessionURL)}}, nil
}
