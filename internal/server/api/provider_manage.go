package api

import (
	"errors"

	"latchkey/internal/identity/oidc"
)

// ProviderPath names an identity provider in a route.
type ProviderPath struct {
	Slug string `path:"slug"`
}

// ProviderTest is what came of asking a provider about itself. Only a sign-in can test the client's id and secret.
type ProviderTest struct {
	OK           bool    `json:"ok"`
	Problem      *string `json:"problem"`
	Issuer       *string `json:"issuer"`
	EndsSessions bool    `json:"ends_sessions" doc:"Whether it has an end-session endpoint"`
}

func (h *handlers) listProviders(r request, in *Paging) (*page[IdentityProvider], error) {
	providers, err := h.Providers.List(r.ctx, r.caller)
	return pageOf(providers, *in, func(p oidc.Provider) IdentityProvider { return showProvider(&p) }), err
}

func (h *handlers) getProvider(r request, in *ProviderPath) (*tagged[IdentityProvider], error) {
	return tagging(showProvider)(h.Providers.Get(r.ctx, r.caller, in.Slug))
}

func (h *handlers) createProvider(r request, in *struct{ Body NewProvider }) (*reply[IdentityProvider], error) {
	spec := oidc.NewSpec(oidc.Kind(in.Body.Kind))
	in.Body.applyTo(&spec)
	return showing(showProvider)(h.Providers.Create(r.ctx, r.caller, in.Body.Slug, spec, in.Body.ClientSecret.value))
}

type providerChangeInput struct {
	ProviderPath
	Body ProviderChange
}

func (h *handlers) changeProvider(r request, in *providerChangeInput) (*tagged[IdentityProvider], error) {
	var secret *string
	if in.Body.ClientSecret.given {
		secret = &in.Body.ClientSecret.value
	}
	return tagging(showProvider)(h.Providers.Update(r.ctx, r.caller, in.Slug, in.Body.applyTo, secret))
}

func (h *handlers) deleteProvider(r request, in *ProviderPath) (*struct{}, error) {
	return &struct{}{}, h.Providers.Delete(r.ctx, r.caller, in.Slug)
}

func (h *handlers) testProvider(r request, in *ProviderPath) (*reply[ProviderTest], error) {
	issuer, err := h.Providers.Test(r.ctx, r.caller, in.Slug)
	if failed, ok := errors.AsType[*oidc.Failure](err); ok {
		return &reply[ProviderTest]{ProviderTest{Problem: &failed.Reason}}, nil
	}
	if err != nil {
		return nil, err
	}
	return &reply[ProviderTest]{ProviderTest{OK: true, Issuer: &issuer.IssuerURL, EndsSessions: issuer.EndSessionURL != ""}}, nil
}
