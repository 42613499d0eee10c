package api

import (
	"time"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// TokenPath names a token in a route.
type TokenPath struct {
	KeyID string `path:"key_id"`
}

func (h *handlers) createToken(r request, in *struct{ Body NewToken }) (*reply[IssuedToken], error) {
	spec, err := in.Body.spec(h.Reader.Resolver(r.caller), h.Tokens)
	if err != nil {
		return nil, err
	}
	return showing(showIssued)(h.Tokens.Create(r.ctx, r.caller, spec))
}

func (h *handlers) createTemporaryToken(r request, in *struct{ Body *NewTemporaryToken }) (*reply[IssuedToken], error) {
	var wanted token.Temporary
	if body := in.Body; body != nil {
		faults, err := body.resolve(h.Reader.Resolver(r.caller))
		if err != nil {
			return nil, err
		}
		var spec token.Spec
		if faults = append(faults, body.applyTo(&spec)...); len(faults) > 0 {
			return nil, &token.Invalid{Faults: faults}
		}
		wanted = token.Temporary{Name: body.Name, Tenant: body.Tenant.value, Scopes: spec.Scopes}
		if body.Grant.hasValue() {
			wanted.Grant = &spec.Grant
		}
	}
	return showing(showIssued)(h.Tokens.CreateTemporary(r.ctx, r.caller, wanted))
}

func (h *handlers) listTokens(r request, in *Paging) (*page[Token], error) {
	tokens, err := h.Tokens.List(r.caller)
	if err != nil {
		return nil, err
	}
	return pageOf(tokens, *in, func(t token.Token) Token { return ShowToken(h.revealed(r.caller, t)) }), nil
}

func (h *handlers) getToken(r request, in *TokenPath) (*reply[Token], error) {
	t, err := h.Tokens.Get(r.caller, in.KeyID)
	return showing(ShowToken)(h.revealed(r.caller, t), err)
}

// revealed gives a tenant's admin as much of another's grant as tells of nothing hidden.
func (h *handlers) revealed(to policy.Caller, t token.Token) token.Token {
	if t.Withheld != nil {
		t.Grant = h.Surveyor.RevealGrant(to, *t.Withheld)
	}
	return t
}

type changeInput struct {
	TokenPath
	Body TokenChange
}

func (h *handlers) changeToken(r request, in *changeInput) (*reply[Token], error) {
	// Places are resolved first: the mirror must not be asked inside a transaction.
	faults, err := in.Body.resolve(h.Reader.Resolver(r.caller))
	if err != nil {
		return nil, err
	}
	return showing(ShowToken)(h.Tokens.Update(r.ctx, r.caller, in.KeyID, func(spec *token.Spec) []policy.Fault {
		in.Body.Name.applyTo(&spec.Name)
		return append(faults, in.Body.applyTo(spec)...)
	}))
}

func (h *handlers) revokeToken(r request, in *TokenPath) (*struct{}, error) {
	_, err := h.Tokens.Revoke(r.ctx, r.caller, in.KeyID)
	return &struct{}{}, err
}

type rotateInput struct {
	TokenPath
	Body *Rotation
}

func (h *handlers) rotateToken(r request, in *rotateInput) (*reply[IssuedToken], error) {
	// Otherwise whoever holds the old secret could outlast its grace.
	if pass := server.PassOf(r.http); pass.Replaced() {
		return nil, pass.Refuse("token.rotate", policy.NotGranted("A secret that has been replaced cannot rotate a token. Use the new one."))
	}
	var grace time.Duration
	if in.Body != nil {
		grace = time.Duration(in.Body.GraceSeconds) * time.Second
	}
	return showing(showIssued)(h.Tokens.Rotate(r.ctx, r.caller, in.KeyID, grace))
}
