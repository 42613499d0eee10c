package consent

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/base64"
	"errors"
	"net/url"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
)

const actionToken = "consent.token"

// Keys are what an app gets at the token endpoint.
type Keys struct {
	token.Leased
	// Refresh is empty when the app is to keep the one that it has.
	Refresh string
	// Registered is that of the [Client].
	Registered bool
}

// Exchange answers the form of a token request. The error is an *Error, or a fault of the database.
func (s *Service) Exchange(ctx context.Context, from policy.Caller, issuer string, form url.Values) (keys Keys, err error) {
	grantType, clientID := form.Get("grant_type"), form.Get("client_id")
	exchange := s.redeem
	switch grantType {
	case "authorization_code":
	case "refresh_token":
		exchange = s.refresh
	default:
		return Keys{}, refusal(UnsupportedGrantType, "The grant types are authorization_code and refresh_token.").orAsCore(clientID, UnsupportedGrantType, "")
	}
	defer func() { s.auditRefusal(from, actionToken, grantType, err) }()

	// Core asks a refresh for its client only once it has found the token.
	if form.Has("client_id") || grantType == "authorization_code" {
		_, err := s.findClient(ctx, clientID)
		if refused, ok := errors.AsType[*Error](err); ok {
			return Keys{}, refused.orAsCore(clientID, InvalidRequest, "Invalid client id")
		}
		if err != nil {
			return Keys{}, err
		}
	}
	if refused := checkResources(issuer, form["resource"]); refused != nil {
		return Keys{}, refused
	}
	return exchange(ctx, from, form)
}

func (s *Service) redeem(ctx context.Context, from policy.Caller, form url.Values) (Keys, error) {
	clientID := form.Get("client_id")
	badCode := func(why string) error {
		return refusal(InvalidGrant, why).orAsCore(clientID, InvalidRequest, "Invalid code")
	}
	a := s.approvals.find(form.Get("code"), s.opts.Now())
	if a == nil || a.request.Client.ID != clientID {
		return Keys{}, badCode("The code is unknown, has expired, or is another client's.")
	}
	// These come before the check for a replay, so that a glimpse of a code cannot end its token.
	client := a.request.Client
	if uri := form.Get("redirect_uri"); client.Registered() && uri != "" && uri != a.request.RedirectURI {
		return Keys{}, badCode("The redirect_uri is not that of the authorization request.")
	}
	if challengeOf(form.Get("code_verifier")) != a.request.challenge {
		return Keys{}, badCode("The code_verifier does not match the code_challenge.")
	}

	a.mu.Lock()
	defer a.mu.Unlock()
	if a.keyID != "" {
		if err := s.opts.Tokens.RevokeForApp(ctx, from, a.keyID, "its code was used a second time"); err != nil {
			return Keys{}, err
		}
		return Keys{}, badCode("The code has been used before, so its token has been revoked.")
	}
	refresh := refreshToken{family: randomHex(), generation: randomHex()}
	app := token.App{ClientID: client.ID, Name: client.Name, ReturnsTo: a.request.ReturnsTo()}
	leased, err := s.opts.Tokens.CreateForApp(ctx, a.by, a.spec, app, func(tx *sql.Tx, keyID string) error {
		if client.Registered() {
			if err := client.save(tx, true); err != nil {
				return err
			}
		}
		refresh.keyID = keyID
		return s.insertRefresh(tx, refresh, client.ID)
	})
	if isRefusal(err) {
		const why = "The person who approved can no longer give this key."
		return Keys{}, refusal(InvalidGrant, why).orAsCore(clientID, AccessDenied, why)
	}
	if err != nil {
		return Keys{}, err
	}
	a.keyID = refresh.keyID
	return Keys{leased, refresh.String(), client.Registered()}, nil
}

// challengeOf is empty for no verifier, so one that is sent for a request that had no challenge is refused.
func challengeOf(verifier string) string {
	if verifier == "" {
		return ""
	}
	hash := sha256.Sum256([]byte(verifier))
	return base64.RawURLEncoding.EncodeToString(hash[:])
}

func isRefusal(err error) bool {
	_, refused := errors.AsType[*policy.Refusal](err)
	_, exceeds := errors.AsType[*token.Exceeds](err)
	_, invalid := errors.AsType[*token.Invalid](err)
	return refused || exceeds || invalid
}
