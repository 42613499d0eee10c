package oidc

import (
	"cmp"
	"context"
	"crypto/rand"
	"net/url"
	"strings"

	gooidc "github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"latchkey/internal/identity/session"
	"latchkey/internal/policy"
)

const (
	actionLogin = "auth.login"
	actionLink  = "identity.link"
)

const maxHintBytes = 6 << 10

func (i Intent) action() string {
	if i.Link {
		return actionLink
	}
	return actionLogin
}

// Departure sends a browser to a provider.
type Departure struct {
	URL string
	// The browser must keep Cookie for [TripLifetime], and bring it to the callback that has State.
	State, Cookie string
}

// Find returns a provider that is turned on, or [ErrNoProvider].
func (s *Service) Find(ctx context.Context, slug string) (*Provider, error) {
	p, err := s.find(ctx, s.opts.DB.Reader(), slug)
	if err == nil && p.Disabled {
		return nil, ErrNoProvider
	}
	return p, err
}

// Start begins a sign-in or a link, and keeps nothing of it. [CodeOf] describes its error, which is on record.
func (s *Service) Start(ctx context.Context, by policy.Caller, p *Provider, intent Intent) (_ Departure, err error) {
	defer func() { s.auditFailure(by, intent.action(), p.Slug, err) }()
	at, err := s.reach(ctx, p)
	if err != nil {
		return Departure{}, err
	}
	if len(intent.Next) > maxNextBytes {
		intent.Next = "/"
	}
	t := &trip{Intent: intent, Nonce: rand.Text(), Verifier: oauth2.GenerateVerifier(), Expires: s.opts.Now().Add(TripLifetime).Unix()}
	if intent.Link {
		t.UserID, t.SessionID = by.UserID, by.SessionID
	}
	options := []oauth2.AuthCodeOption{oauth2.S256ChallengeOption(t.Verifier)}
	if p.Kind != KindGitHub {
		options = append(options, gooidc.Nonce(t.Nonce))
	}
	if p.Kind == KindApple {
		options = append(options, oauth2.SetAuthURLParam("response_mode", "form_post"))
	}
	d := Departure{State: rand.Text()}
	// Not every provider reads a plus sign between scopes as a space.
	address, query, _ := strings.Cut(p.client(at).AuthCodeURL(d.State, options...), "?")
	d.URL = address + "?" + strings.ReplaceAll(query, "+", "%20")
	d.Cookie, err = s.sealTrip(t, p, d.State)
	return d, err
}

func (s *Service) reach(ctx context.Context, p *Provider) (*Issuer, error) {
	if p.Problem != "" {
		return nil, &Failure{CodeUnavailable, p.Problem}
	}
	return s.issuers.of(ctx, p)
}

// Callback is what a browser brings back.
type Callback struct {
	Query             url.Values
	Cookie, UserAgent string
}

// Arrival is how a trip ended.
type Arrival struct {
	// Intent is known even with most errors.
	Intent
	// Proofs are of the new session. A link begins none.
	Proofs session.Proofs
}

// CallbackQuery turns a callback that came as a form into the query of one that did not.
func CallbackQuery(form url.Values) url.Values {
	query := url.Values{}
	for _, name := range []string{"state", "code", "error", "iss"} {
		if form.Has(name) {
			query.Set(name, form.Get(name))
		}
	}
	if name := appleName(form.Get("user")); name != "" {
		query.Set("name", name)
	}
	return query
}

// Finish signs in, or links, the person whom the provider has sent back. [CodeOf] describes its error, which is on record.
func (s *Service) Finish(ctx context.Context, by policy.Caller, slug string, back Callback) (a Arrival, err error) {
	defer func() { s.auditFailure(by, a.action(), slug, err) }()
	p, err := s.Find(ctx, slug)
	if err != nil {
		return a, err
	}
	t, err := s.openTrip(back.Cookie, p, back.Query.Get("state"))
	if err != nil {
		return a, err
	}
	a.Intent = t.Intent
	// Hanging up must not keep a refusal from taking effect.
	ctx = context.WithoutCancel(ctx)
	who, err := s.receive(ctx, by, p, t, back.Query)
	if err != nil {
		return a, err
	}
	if t.Link {
		return a, s.link(ctx, by, p, who, t)
	}
	origin := session.Origin{Method: session.MethodProvider, Provider: slug, IDToken: who.idToken, Remember: t.Remember, UserAgent: back.UserAgent}
	a.Proofs, err = s.admit(ctx, by, p, who, origin)
	return a, err
}

// receive checks the provider's answer, and redeems it once.
func (s *Service) receive(ctx context.Context, by policy.Caller, p *Provider, t *trip, answer url.Values) (*person, error) {
	now := s.opts.Now().Unix()
	if now >= t.Expires {
		return nil, failure(CodeInvalidState, "The sign-in took over %.0f minutes.", TripLifetime.Minutes())
	}
	at, err := s.reach(ctx, p)
	switch refusal := answer.Get("error"); {
	case err != nil:
		return nil, err
	case answer.Has("iss") && answer.Get("iss") != at.IssuerURL, at.NamesItself && !answer.Has("iss") && refusal == "":
		return nil, failure(CodeWrongIssuer, "The callback does not name the issuer %s.", at.IssuerURL)
	case refusal == "access_denied" || refusal == "user_cancelled_authorize":
		return nil, failure(CodeAccessDenied, "The person or the provider declined.")
	case refusal != "" || answer.Get("code") == "":
		return nil, failure(CodeProviderError, "The provider sent no code, and the error %.60q.", refusal)
	}
	if err := s.opts.SignIn.Charge(by); err != nil {
		return nil, err
	}
	state := answer.Get("state")
	if !s.spent.spend(state, t.Expires, now) {
		return nil, failure(CodeInvalidState, "The state has been used already.")
	}
	who, err := s.identify(ctx, p, at, t, answer.Get("code"))
	if err != nil {
		s.spent.release(state)
		return nil, err
	}
	if p.Kind == KindApple {
		who.name = cmp.Or(who.name, answer.Get("name"))
	}
	// The ID token is kept only to sign out with, and must then fit in a URL.
	if at.EndSessionURL == "" || len(who.idToken) > maxHintBytes {
		who.idToken = ""
	}
	return who, nil
}
