package api

import (
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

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

func (h providerHandlers) listOffered(r request, in *Paging) (*page[OfferedProvider], error) {
	offered, err := h.providers.Offered(r.ctx)
	return pageOf(offered, *in, func(p oidc.Provider) OfferedProvider {
		return OfferedProvider{p.Slug, p.Name, p.Kind, p.Origin() + oidc.Routes + p.Slug}
	}), err
}

func (h providerHandlers) start(c echo.Context, caller policy.Caller) error {
	ctx := c.Request().Context()
	p, err := h.providers.Find(ctx, c.Param("slug"))
	if err != nil {
		return err
	}
	remember, _ := strconv.ParseBool(c.QueryParam("remember_me"))
	intent := oidc.Intent{Next: server.LocalPath(c.QueryParam("next")), Remember: remember}
	// It moves once only: behind a proxy that rewrites Host, the origin never looks right.
	if p.Origin() != "" && !cameTo(c, p.Origin()) && c.QueryParam("moved") == "" {
		query := url.Values{"next": {intent.Next}, "remember_me": {strconv.FormatBool(remember)}, "moved": {"true"}}
		return c.Redirect(http.StatusFound, p.Origin()+oidc.Routes+p.Slug+"?"+query.Encode())
	}
	departure, err := h.providers.Start(ctx, caller, p, intent)
	if err != nil {
		return backToLogin(c, intent, err)
	}
	setTripCookie(c, p, departure.State, departure.Cookie, oidc.TripLifetime)
	return c.Redirect(http.StatusFound, departure.URL)
}

// cameTo reports whether a cookie that is set now will be sent to origin.
func cameTo(c echo.Context, origin string) bool {
	r := c.Request()
	return server.IngressPath(c) == "" && (strings.EqualFold(c.Scheme()+"://"+r.Host, origin) || r.Header.Get(echo.HeaderOrigin) == origin)
}

// relayForm lets the cookies stay SameSite=Lax. A browser withholds those from
// another site's POST, and sends them with the GET that follows.
func relayForm(c echo.Context, _ policy.Caller) error {
	if err := c.Request().ParseForm(); err != nil {
		return malformed("The form cannot be read.")
	}
	return c.Redirect(http.StatusSeeOther, "callback?"+oidc.CallbackQuery(c.Request().PostForm).Encode())
}

func (h providerHandlers) callback(c echo.Context, caller policy.Caller) error {
	r, slug, state := c.Request(), c.Param("slug"), c.QueryParam("state")
	back := oidc.Callback{Query: c.QueryParams(), UserAgent: r.UserAgent()}
	if cookie, err := r.Cookie(tripCookiePrefix + state); err == nil {
		back.Cookie = cookie.Value
		if p, err := h.providers.Find(r.Context(), slug); err == nil {
			setTripCookie(c, p, state, "", -time.Second)
		}
	}
	arrival, err := h.providers.Finish(r.Context(), caller, slug, back)
	if err != nil {
		return backToLogin(c, arrival.Intent, err)
	}
	if !arrival.Link {
		setSessionCookies(c, arrival.Proofs)
	}
	// A redirect would still count as the provider's request, and the gate takes no cookie from another site's.
	if site := r.Header.Get("Sec-Fetch-Site"); strings.HasSuffix(site, "-site") && strings.HasPrefix(arrival.Next, "/api/") {
		c.Response().Header().Set("Refresh", "0; url="+arrival.Next)
		return c.String(http.StatusOK, "Signed in.")
	}
	return c.Redirect(http.StatusFound, arrival.Next)
}

func backToLogin(c echo.Context, intent oidc.Intent, err error) error {
	query := url.Values{"error": {oidc.CodeOf(err)}}
	if len(intent.Next) > len("/") {
		query.Set("next", intent.Next)
	}
	return c.Redirect(http.StatusFound, server.IngressPath(c)+"/login?"+query.Encode())
}

// setTripCookie sets one that goes to the provider's callback alone, and clears it when life is negative.
func setTripCookie(c echo.Context, p *oidc.Provider, state, value string, life time.Duration) {
	callback, _ := url.Parse(p.CallbackURL) // It was checked when it was saved.
	c.SetCookie(&http.Cookie{               //nolint:gosec // A Secure cookie would not come back over plain HTTP on a LAN.
		Name: tripCookiePrefix + state, Value: value, Path: callback.Path, MaxAge: int(life / time.Second),
		HttpOnly: true, Secure: callback.Scheme == "https", SameSite: http.SameSiteLaxMode,
	})
}

func (h providerHandlers) signOut(r request, _ *struct{}) (*reply[SignedOut], error) {
	endSessionURL, err := h.providers.SignOut(r.ctx, r.caller)
	if err != nil {
		return nil, err
	}
	clearSessionCookies(r.echo)
	return &reply[SignedOut]{SignedOut{orNull(endSessionURL)}}, nil
}
