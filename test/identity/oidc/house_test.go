package oidc

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"latchkey/internal/audit"
	"latchkey/internal/config"
	"latchkey/internal/demo"
	"latchkey/internal/gateway"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

const (
	// A test's browser finds the gateway under any name that ends in .test.
	publicURL = "http://keys.test:8124"
	oauth     = "/api/v1/auth/oauth/"
	providers = "/api/v1/auth/providers"
	password  = "correct horse battery"
)

// house is a whole gateway in front of the simulated home.
type house struct {
	*gatewaytest.Gateway
	t     *testing.T
	clock *gatewaytest.Clock
	// admin is a token that holds everything.
	admin string
}

func start(t *testing.T, adjust ...func(*config.Config)) *house {
	t.Helper()
	core, coreURL := gatewaytest.Simulate(t, demo.Options{})
	h := &house{t: t, clock: gatewaytest.NewClock()}
	public := func(cfg *config.Config) { cfg.PublicURL = publicURL }
	h.Gateway = gatewaytest.StartWithClock(t, h.clock.Now, coreURL, core.Token(), append([]func(*config.Config){public}, adjust...)...)
	h.admin = h.Issue(t, token.Spec{Scopes: policy.AllScopes, Grant: policy.Grant{Control: []string{policy.WholeHome}}}).Wire
	return h
}

// restart returns a gateway on the same data, with only these settings.
func (h *house) restart(adjust ...func(*config.Config)) *house {
	h.t.Helper()
	h.Stop()
	return start(h.t, append(adjust, func(cfg *config.Config) { cfg.DataDir = h.DataDir })...)
}

// fromSettings sets the provider with the slug oidc.
func fromSettings(t *testing.T, at issuer) func(*config.Config) {
	t.Helper()
	id := at.register(t, "oidc", nil)
	return func(cfg *config.Config) {
		cfg.OIDCDiscoveryURL, cfg.OIDCClientID, cfg.OIDCClientSecret = string(at)+"/.well-known/openid-configuration", id, clientSecret
	}
}

// add makes a provider through the API.
func (h *house) add(slug string, at issuer, more object) {
	h.t.Helper()
	body := object{"slug": slug, "discovery_url": at, "client_id": at.register(h.t, slug, nil), "client_secret": clientSecret}
	maps.Copy(body, more)
	h.expect(http.MethodPost, providers, body, "201")
}

// call returns a reply's status, and an error's code and faulty fields, such as "422 VALIDATION_FAILED slug".
func (h *house) call(bearer, method, path string, body any) (verdict, text string) {
	h.t.Helper()
	reply, err := haclient.New(h.URL, bearer).Do(h.t.Context(), method, path, body)
	verify.NoError(h.t, err)
	return verdictOf(reply.Status, reply.Body), string(reply.Body)
}

func verdictOf(status int, body []byte) string {
	var failure api.Error
	_ = haclient.Decode(body, &failure)
	words := []string{fmt.Sprint(status), failure.Code}
	for _, detail := range failure.Details {
		words = append(words, detail.Field)
	}
	return strings.TrimSpace(strings.Join(words, " "))
}

// expect calls as the admin, and returns the reply's text.
func (h *house) expect(method, path string, body any, want string) string {
	h.t.Helper()
	got, text := h.call(h.admin, method, path, body)
	if got != want {
		h.t.Fatalf("%s %s %v: got %s, want %s: %s", method, path, body, got, want, text)
	}
	return text
}

func (h *house) addUser(profile account.Profile) account.User {
	h.t.Helper()
	u, err := h.Accounts.Create(h.t.Context(), gateway.Operator(), profile, password)
	verify.NoError(h.t, err)
	return u
}

func (h *house) addTenant(slug string, control ...string) {
	h.t.Helper()
	_, err := h.Tenants.Create(h.t.Context(), gateway.Operator(), tenant.Draft{Name: slug, Slug: slug, Grant: policy.Grant{Control: control}})
	verify.NoError(h.t, err)
}

// tenantsOf returns such as "flat:viewer garden:admin".
func (h *house) tenantsOf(userID string) string {
	var held []string
	for _, standing := range h.Tenants.List(policy.Caller{Source: policy.SourceSession, UserID: userID, Access: policy.Compile(policy.Grant{})}) {
		held = append(held, standing.Slug()+":"+string(standing.Role))
	}
	slices.Sort(held)
	return strings.Join(held, " ")
}

// audited returns the rows of an action, newest first, each as "outcome code subject: reason".
func (h *house) audited(action string) string {
	h.t.Helper()
	var lines []string
	for row, err := range h.Audit.All(h.t.Context(), audit.Filter{}) {
		if verify.NoError(h.t, err); action == "" || row.Action == action {
			lines = append(lines, fmt.Sprintf("%s %s %s: %s", row.Outcome, row.Code, row.Subject, row.Reason))
		}
	}
	return strings.Join(lines, "\n")
}
