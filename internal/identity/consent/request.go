package consent

import (
	"context"
	"encoding/base64"
	"net/url"
	"regexp"
	"strings"

	"latchkey/internal/policy"
)

// maxEncodedLength lets a request pass through the login page's "next".
const maxEncodedLength = 4000

// requestFields are all that is kept of an authorization request. None but resource may be repeated.
var requestFields = []string{"client_id", "redirect_uri", "response_type", "state", "scope", "code_challenge", "code_challenge_method"}

var challengeShape = regexp.MustCompile(`^[A-Za-z0-9_-]{43}$`)

// Request is an app's request for a key, which has been found sound.
type Request struct {
	Client      Client
	RedirectURI string
	// Scopes are those of Latchkey's that the app asked for. They bind nobody.
	Scopes policy.Scopes
	// Encoded is what [Service.Decode] takes. It is safe in a URL.
	Encoded string

	redirect                 *url.URL
	issuer, state, challenge string
}

// Destination is the kind of place to which an answer goes.
type Destination string

// The destinations.
const (
	Site            Destination = "site"
	UnencryptedSite Destination = "unencrypted_site"
	// ThisDevice is a program beside the browser. Any program there can claim the address.
	ThisDevice Destination = "this_device"
)

// Destination says what kind of place the redirect URI is.
func (r Request) Destination() Destination {
	switch {
	case !isWeb(r.redirect) || isLoopback(r.redirect):
		return ThisDevice
	case r.redirect.Scheme == "http":
		return UnencryptedSite
	default:
		return Site
	}
}

// ReturnsTo is the redirect URI's host, or the scheme of an app's own.
func (r Request) ReturnsTo() string {
	if isWeb(r.redirect) {
		return r.redirect.Host
	}
	return r.redirect.Scheme + ":"
}

// Decode is [Service.Check] for a [Request.Encoded].
func (s *Service) Decode(ctx context.Context, issuer, encoded string) (Request, error) {
	query, err := base64.RawURLEncoding.DecodeString(encoded)
	if err != nil {
		return Request{}, refusal(InvalidRequest, "The link is damaged. Start again from the app.")
	}
	return s.Check(ctx, issuer, string(query))
}

// Check reads the query of an authorization request. The error is an *Error, or a fault of the database.
func (s *Service) Check(ctx context.Context, issuer, query string) (Request, error) {
	given, err := url.ParseQuery(query)
	if err != nil {
		return Request{}, refusal(InvalidRequest, "The query cannot be read.")
	}
	kept := url.Values{}
	for _, name := range requestFields {
		if len(given[name]) > 1 {
			return Request{}, refusal(InvalidRequest, "The parameter "+name+" is repeated.")
		}
		kept[name] = given[name]
	}
	r := Request{
		RedirectURI: kept.Get("redirect_uri"), Scopes: knownScopes(kept.Get("scope")),
		Encoded: base64.RawURLEncoding.EncodeToString([]byte(kept.Encode())),
		issuer:  issuer, state: kept.Get("state"), challenge: kept.Get("code_challenge"),
	}
	if len(r.Encoded) > maxEncodedLength {
		return Request{}, refusal(InvalidRequest, "The request is too long.")
	}
	if r.Client, err = s.findClient(ctx, kept.Get("client_id")); err != nil {
		return Request{}, err
	}
	if r.RedirectURI == "" && len(r.Client.RedirectURIs) == 1 {
		r.RedirectURI = r.Client.RedirectURIs[0]
	}
	if r.redirect, err = r.Client.verifyRedirect(r.RedirectURI); err != nil {
		return Request{}, err
	}
	if refused := r.checkTerms(given); refused != nil {
		refused.Return = r.answer(url.Values{"error": {refused.Code}, "error_description": {refused.Description}})
		return Request{}, refused
	}
	return r, nil
}

// checkTerms lets Home Assistant's clients leave out the response type and PKCE, as Core does.
func (r Request) checkTerms(given url.Values) *Error {
	strict, kind, method := r.Client.Registered(), given.Get("response_type"), given.Get("code_challenge_method")
	switch {
	case kind == "" && strict:
		return refusal(InvalidRequest, "The response_type is missing.")
	case kind != "" && kind != "code":
		return refusal(UnsupportedResponseType, "The only response_type is code.")
	case (strict || r.challenge != "" || method != "") && (method != "S256" || !challengeShape.MatchString(r.challenge)):
		return refusal(InvalidRequest, "This needs a code_challenge, with the code_challenge_method S256.")
	}
	return checkResources(r.issuer, given["resource"])
}

// knownScopes skips the others, since clients ask for the likes of offline_access by habit.
func knownScopes(list string) (scopes policy.Scopes) {
	for name := range strings.FieldsSeq(list) {
		scope, _ := policy.ParseScopes([]string{name})
		scopes |= scope
	}
	return scopes
}

// answer keeps the redirect URI's own query as it is.
func (r Request) answer(fields url.Values) string {
	if fields.Set("iss", r.issuer); r.state != "" {
		fields.Set("state", r.state)
	}
	joint := "?"
	if strings.Contains(r.RedirectURI, "?") {
		joint = "&"
	}
	// Home Assistant's client does not read a plus as a space.
	return r.RedirectURI + joint + strings.ReplaceAll(fields.Encode(), "+", "%20")
}
