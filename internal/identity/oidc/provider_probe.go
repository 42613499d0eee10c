package oidc

import (
	"context"
	"errors"

	"latchkey/internal/policy"
)

// Test asks a provider afresh for its description and its signing keys, and GitHub
// for the root of its API. It cannot judge the client's id or secret. Its errors
// are those of [Service.Get], and a *Failure.
func (s *Service) Test(ctx context.Context, by policy.Caller, slug string) (*Issuer, error) {
	p, err := s.Get(ctx, by, slug)
	if err != nil {
		return nil, err
	}
	if p.Problem != "" {
		return nil, &Failure{CodeUnavailable, p.Problem}
	}
	s.issuers.forget()
	issuer, err := s.issuers.of(ctx, p)
	if err != nil {
		return nil, err
	}
	var set struct{ Keys []struct{} }
	if p.Kind == KindGitHub {
		err = getJSON(ctx, s.issuers.client, p.gitHubAPI()+"/", "", &set)
	} else if err = getJSON(ctx, s.issuers.client, issuer.JWKSURL, "", &set); err == nil && len(set.Keys) == 0 {
		err = errors.New("it publishes no signing key")
	}
	if err != nil {
		return nil, failure(CodeUnavailable, "The provider cannot be used: %v.", err)
	}
	return issuer, nil
}
