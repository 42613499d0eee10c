package consent_test

import (
	"net/url"
	"strings"
	"testing"

	"latchkey/internal/identity/account"
	"latchkey/internal/identity/consent"
	"latchkey/internal/identity/identitytest"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/verify"
)

func TestAnApprovalIsJudgedAgainWhenItsCodeIsRedeemed(t *testing.T) {
	const issuer, app = "https://keys.example", "https://app.example/"
	spec := token.Spec{Name: "App", Scopes: policy.DevicesRead | policy.DevicesWrite, Grant: policy.Grant{Control: []string{"light.hall"}}}
	for _, c := range []struct {
		name      string
		meanwhile func(*account.Profile)
		tokens    int
	}{
		{"nothing has changed", func(*account.Profile) {}, 1},
		{"the person is disabled", identitytest.Disable, 0},
		{"the person only reads", func(p *account.Profile) { p.GivenRole = policy.RoleReadonly }, 0},
	} {
		s := identitytest.Open(t)
		s.Add(t, "owner", policy.RoleAdmin)
		ann, service := s.Add(t, "ann", policy.RoleAdmin), consent.New(consent.Options{DB: s.DB, Tokens: s.Tokens, Audit: s.Audit, Now: s.Now})
		request, err := service.Check(t.Context(), issuer, url.Values{"client_id": {app}, "redirect_uri": {app}}.Encode())
		verify.NoError(t, err)
		identitytest.Want(t, "a token approves", identitytest.ErrorOf(service.Approve(t.Context(), identitytest.TokenOf(ann), request, spec)), identitytest.Refused(policy.CodeNotGranted))
		answer, err := service.Approve(t.Context(), ann, request, spec)
		verify.NoError(t, err)
		form, err := url.ParseQuery(strings.TrimPrefix(answer, app+"?"))
		verify.NoError(t, err)
		form.Set("grant_type", "authorization_code")
		form.Set("client_id", app)

		s.Edit(t, ann, c.meanwhile)
		_, err = service.Exchange(t.Context(), policy.Caller{}, issuer, form)
		verify.Same(t, c.name+": redeemed", err == nil, c.tokens > 0)
		tokens, err := s.Tokens.List(identitytest.Operator())
		verify.NoError(t, err, verify.Equal(c.name+": tokens", len(tokens), c.tokens))
	}
}
