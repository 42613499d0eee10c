package oidc

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"net/url"
	"slices"

	gooidc "github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

const maxSubjectBytes = 255

func (p *Provider) client(at *Issuer) *oauth2.Config {
	return &oauth2.Config{
		ClientID: p.ClientID, ClientSecret: p.Secret, RedirectURL: p.CallbackURL, Scopes: p.askedScopes(at),
		Endpoint: oauth2.Endpoint{AuthURL: at.AuthURL, TokenURL: at.TokenURL},
	}
}

// identify trades a code for what the provider knows of the person. Its error is a *Failure.
func (s *Service) identify(ctx context.Context, p *Provider, at *Issuer, t *trip, code string) (*person, error) {
	ctx, cancel := context.WithTimeout(gooidc.ClientContext(ctx, s.issuers.client), 3*requestTimeout)
	defer cancel()
	tokens, err := s.redeem(ctx, p, at, code, t.Verifier)
	if err != nil {
		return nil, err
	}
	if p.Kind == KindGitHub {
		return s.gitHubPerson(ctx, p, at, tokens.AccessToken)
	}
	who := &person{issuer: at.IssuerURL}
	who.idToken, _ = tokens.Extra("id_token").(string)
	signed, err := s.verify(ctx, p, at, who.idToken, t.Nonce)
	if err != nil {
		return nil, err
	}
	said := claims{signed}
	who.subject = said.text("sub")
	p.read(said, who)
	if at.UserInfoURL == "" {
		return who, nil
	}
	// Without userinfo, a missing role is not known to be missing, and must take nothing away.
	decided := p.Kind != KindOIDC && who.email != "" || who.roles != nil && (who.groups != nil || len(p.Tenants) == 0 && !p.GroupsGiveRoles)
	switch info, err := userInfo(ctx, at, tokens); {
	case err != nil && !decided:
		return nil, failure(CodeUnavailable, "Userinfo failed: %v.", err)
	case err != nil:
	case info["sub"] != any(who.subject):
		return nil, failure(CodeInvalidIDToken, "Userinfo describes another subject than the ID token.")
	default:
		p.read(append(said, info), who)
	}
	return who, nil
}

func (p *Provider) read(said claims, who *person) {
	who.name = said.text("name", "preferred_username", "username", "nickname")
	who.email, who.emailVerified = said.email()
	if p.Kind == KindOIDC {
		who.roles, who.groups = said.names(p.RolesClaim), said.names(p.GroupsClaim)
		return
	}
	who.roles = said.names("email")
	if domain := said.text("hd"); domain != "" {
		who.roles = append(who.roles, "hd:"+domain)
	}
	who.groups = who.roles
}

// redeem sends the secret in the body only if the header will not do. Providers list
// both ways, and then hold each client to one.
func (s *Service) redeem(ctx context.Context, p *Provider, at *Issuer, code, verifier string) (tokens *oauth2.Token, err error) {
	client := p.client(at)
	if p.Kind == KindApple {
		if client.ClientSecret, err = p.appleSecret(at, s.opts.Now()); err != nil {
			return nil, err
		}
	}
	styles := []oauth2.AuthStyle{oauth2.AuthStyleInHeader, oauth2.AuthStyleInParams}
	if p.Secret == "" || p.Kind != KindOIDC || len(at.AuthMethods) > 0 && !slices.Contains(at.AuthMethods, "client_secret_basic") {
		styles = styles[1:]
	}
	var refusal *oauth2.RetrieveError
	for _, client.Endpoint.AuthStyle = range styles {
		if tokens, err = client.Exchange(ctx, code, oauth2.VerifierOption(verifier)); !errors.As(err, &refusal) {
			break
		}
		if refusal.ErrorCode != "invalid_client" && refusal.Response.StatusCode != http.StatusUnauthorized {
			break
		}
	}
	// The library's own text can quote a whole reply.
	switch unreachable, isTransport := errors.AsType[*url.Error](err); {
	case err == nil:
		return tokens, nil
	case isTransport:
		return nil, failure(CodeUnavailable, "The token endpoint cannot be reached: %v.", unreachable.Err)
	case !errors.As(err, &refusal):
		return nil, failure(CodeExchangeFailed, "The token endpoint's reply cannot be read.")
	case refusal.Response.StatusCode >= http.StatusInternalServerError:
		return nil, failure(CodeUnavailable, "The token endpoint answered with status %d.", refusal.Response.StatusCode)
	}
	return nil, failure(CodeExchangeFailed, "The token endpoint refused with %.60q.", cmp.Or(refusal.ErrorCode, refusal.Response.Status))
}

// verify returns the claims of an ID token that the issuer made for this client and this sign-in.
func (s *Service) verify(ctx context.Context, p *Provider, at *Issuer, idToken, nonce string) (signed map[string]any, err error) {
	if idToken == "" {
		return nil, failure(CodeInvalidIDToken, "The provider sent no ID token.")
	}
	token, err := at.remote.Verifier(&gooidc.Config{ClientID: p.ClientID, Now: s.opts.Now}).Verify(ctx, idToken)
	if err == nil {
		err = token.Claims(&signed)
	}
	switch party := (claims{signed}).text("azp"); {
	case err != nil:
		return nil, failure(CodeInvalidIDToken, "The ID token is not valid: %.300v.", err)
	case token.Nonce != nonce:
		return nil, failure(CodeInvalidIDToken, "The ID token has another sign-in's nonce.")
	case party != "" && party != p.ClientID:
		return nil, failure(CodeInvalidIDToken, "The ID token was issued to another client.")
	case token.Subject == "" || signed["sub"] != any(token.Subject) || len(token.Subject) > maxSubjectBytes:
		return nil, failure(CodeInvalidIDToken, "The ID token has no usable subject.")
	}
	return signed, nil
}

func userInfo(ctx context.Context, at *Issuer, tokens *oauth2.Token) (info map[string]any, err error) {
	reply, err := at.remote.UserInfo(ctx, oauth2.StaticTokenSource(tokens))
	if err != nil {
		return nil, err
	}
	err = reply.Claims(&info)
	return info, err
}
