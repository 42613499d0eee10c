package api

import (
	"cmp"

	"latchkey/internal/identity/consent"
)

// ConsentPath names an app's request in a route.
type ConsentPath struct {
	Request string `path:"request" doc:"The parameter with which /auth/authorize opened the consent page"`
}

// ConsentRequest is an app's request for a key.
type ConsentRequest struct {
	ClientID      string              `json:"client_id"`
	Flow          string              `json:"flow" enum:"oauth,home_assistant" doc:"Whether the app has registered, or signs in as it would to Home Assistant"`
	RedirectURI   string              `json:"redirect_uri"`
	ReturnsTo     string              `json:"returns_to" doc:"The host, or the app's own scheme, that gets the key. This is what the person must trust"`
	Destination   consent.Destination `json:"destination" enum:"site,unencrypted_site,this_device"`
	Claims        AppClaims           `json:"claims"`
	SuggestedName string              `json:"suggested_name" doc:"For the token"`
}

// AppClaims are what an app says of itself. Nobody has checked them.
type AppClaims struct {
	Name    *string  `json:"name" doc:"The app's own word, unchecked"`
	Website *string  `json:"website" doc:"The app's own word, unchecked"`
	Scopes  []string `json:"scopes" nullable:"false" doc:"What it asked for. The person may give fewer or more"`
}

// ConsentAnswer says where the browser goes next.
type ConsentAnswer struct {
	RedirectTo string `json:"redirect_to"`
}

func showAnswer(url string) ConsentAnswer { return ConsentAnswer{url} }

func (h *handlers) decodeConsent(r request, in ConsentPath) (consent.Request, error) {
	if h.ConsentOff {
		return consent.Request{}, consent.ErrOff
	}
	return h.Consent.Decode(r.ctx, h.Issuer(r.http), in.Request)
}

func (h *handlers) getConsent(r request, in *ConsentPath) (*reply[ConsentRequest], error) {
	asked, err := h.decodeConsent(r, *in)
	if err != nil {
		return nil, err
	}
	client, flow := asked.Client, "home_assistant"
	if client.Registered() {
		flow = "oauth"
	}
	return &reply[ConsentRequest]{ConsentRequest{
		ClientID: client.ID, Flow: flow, RedirectURI: asked.RedirectURI, ReturnsTo: asked.ReturnsTo(), Destination: asked.Destination(),
		Claims:        AppClaims{orNull(client.Name), orNull(client.Website), asked.Scopes.Names()},
		SuggestedName: cmp.Or(client.Name, asked.ReturnsTo()),
	}}, nil
}

type approvalInput struct {
	ConsentPath
	Body NewToken
}

func (h *handlers) approveConsent(r request, in *approvalInput) (*reply[ConsentAnswer], error) {
	asked, err := h.decodeConsent(r, in.ConsentPath)
	if err != nil {
		return nil, err
	}
	spec, err := in.Body.spec(h.Reader.Resolver(r.caller), h.Tokens)
	if err != nil {
		return nil, err
	}
	return showing(showAnswer)(h.Consent.Approve(r.ctx, r.caller, asked, spec))
}

func (h *handlers) denyConsent(r request, in *ConsentPath) (*reply[ConsentAnswer], error) {
	asked, err := h.decodeConsent(r, *in)
	if err != nil {
		return nil, err
	}
	return showing(showAnswer)(h.Consent.Deny(r.ctx, r.caller, asked))
}
