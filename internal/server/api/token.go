package api

import (
	"slices"
	"time"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// TokenPath names a token in a route.
type TokenPath struct {
	KeyID string `path:"key_id"`
}

func (h *handlers) createToken(r request, in *struct{ Body NewToken }) (*issuedReply, error) {
	spec, err := in.Body.spec(h.Reader.Resolver(r.caller), h.Tokens)
	if err != nil {
		return nil, err
	}
	return h.issuing(r)(h.Tokens.Create(r.ctx, r.caller, spec))
}

func (h *handlers) createTemporaryToken(r request, in *struct{ Body *NewTemporaryToken }) (*issuedReply, error) {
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
	return h.issuing(r)(h.Tokens.CreateTemporary(r.ctx, r.caller, wanted))
}

func (h *handlers) listTokens(r request, in *Paging) (*page[Token], error) {
	tokens, err := h.Tokens.List(r.caller)
	if err != nil {
		return nil, err
	}
	return pageOf(tokens, *in, func(t token.Token) Token { return ShowToken(h.revealed(r.caller, t)) }), nil
}

func (h *handlers) getToken(r request, in *TokenPath) (*tagged[CheckedToken], error) {
	t, err := h.Tokens.Get(r.caller, in.KeyID)
	return tagging(h.checked(r))(h.revealed(r.caller, t), err)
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

func (h *handlers) changeToken(r request, in *changeInput) (*tagged[CheckedToken], error) {
	// Places are resolved first: the mirror must not be asked inside a transaction.
	faults, err := in.Body.resolve(h.Tokens.Stored(r.caller, in.KeyID).Keeping(h.Reader.Resolver(r.caller)))
	if err != nil {
		return nil, err
	}
	return tagging(h.checked(r))(h.Tokens.Update(r.ctx, r.caller, in.KeyID, func(spec *token.Spec) []policy.Fault {
		in.Body.Name.applyTo(&spec.Name)
		followed, held := spec.Scopes == 0, spec.HeldScopes()
		found := in.Body.applyTo(spec)
		// GET spells the default scopes out, and sending them back is no wish to fix them.
		if r.sentBack && followed && spec.Scopes == held && held.Has(spec.Grant.Scopes()) {
			spec.Scopes = 0
		}
		return slices.Concat(faults, found)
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

func (h *handlers) rotateToken(r request, in *rotateInput) (*issuedReply, error) {
	// Otherwise whoever holds the old secret could outlast its grace.
	if pass := server.PassOf(r.http); pass.Replaced() {
		return nil, pass.Refuse("token.rotate", policy.NotGranted("A secret that has been replaced cannot rotate a token. Use the new one."))
	}
	var grace time.Duration
	if in.Body != nil {
		grace = time.Duration(in.Body.GraceSeconds) * time.Second
	}
	return h.issuing(r)(h.Tokens.Rotate(r.ctx, r.caller, in.KeyID, grace))
}

// issuedReply shows a new secret.
type issuedReply struct{ Body IssuedToken }

func (h *handlers) issuing(r request) func(token.Issued, error) (*issuedReply, error) {
	return func(t token.Issued, err error) (*issuedReply, error) {
		if err != nil {
			return nil, err
		}
		return &issuedReply{IssuedToken{ShowToken(t.Token), t.Wire, h.warningsOf(r, t.Token)}}, nil
	}
}

func (r *issuedReply) holds(h *handlers) bool { return h.Tokens.IsCurrent(r.Body.Wire) }
