package consent

import (
	"net/http"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
)

func (h house) revoke(token string) {
	h.t.Helper()
	h.want(http.StatusOK, h.send(h.anyone(), "POST /auth/revoke", url.Values{"token": {token}}))
}

func TestARegisteredClientsRefreshTokenRotates(t *testing.T) {
	h := start(t)
	agent := h.registered()
	for name, reuse := range map[string]func(first, second keys) keys{
		"after the grace": func(_, second keys) keys {
			h.clock.Advance(61 * time.Second)
			return second
		},
		"after a further rotation": func(_, second keys) keys { return h.keysOf(agent.refresh(second.Refresh)) },
	} {
		first := agent.signsIn()
		replies := make([]*haclient.Response, 4)
		var racing sync.WaitGroup
		for i := range replies {
			racing.Go(func() { replies[i] = agent.refresh(first.Refresh) })
		}
		racing.Wait()
		second := h.keysOf(replies[0])
		for _, reply := range replies {
			h.same("a parallel refresh", []any{h.keysOf(reply).Refresh, h.opens(h.keysOf(reply).Access)}, []any{second.Refresh, http.StatusOK})
		}

		latest := reuse(first, second)
		h.same("a reuse "+name, outcome(agent.refresh(first.Refresh)), "400 invalid_grant")
		h.same("the latest secret", h.opens(latest.Access), http.StatusUnauthorized)
		h.same("the latest refresh token", outcome(agent.refresh(latest.Refresh)), "400 invalid_grant")
		h.same("the revoked token", h.awaitRow("token.revoke", audit.Allowed, "used again").Subject, first.keyID())
	}
}

func TestWhatIsNoRefreshTokenEndsNothing(t *testing.T) {
	h := start(t)
	other := h.registered()
	for _, a := range h.bothKinds() {
		k, plain := a.signsIn(), h.Token(t, policy.Grant{})
		madeUp := k.keyID() + "." + strings.Repeat("0", 64)
		for _, wrong := range []string{madeUp, k.keyID(), k.Refresh[:len(k.Access)], plain} {
			h.same("a refresh with "+wrong, outcome(a.refresh(wrong)), "400 invalid_grant")
			h.revoke(wrong)
		}
		h.same("a refresh with the access secret", outcome(a.refresh(k.Access)), "400 invalid_grant")
		h.same("another client's refresh", outcome(other.refresh(k.Refresh)), "400 invalid_grant")
		h.same("a refresh for elsewhere", outcome(a.refresh(k.Refresh, "resource=https://other.example")), "400 invalid_target")
		h.same("a refresh token in the query", h.send(h.anyone(), "POST /auth/revoke?token="+k.Refresh, nil).Status, http.StatusOK)
		h.same("what opens", []int{h.opens(k.Refresh), h.opens(k.Access), h.opens(plain)}, []int{401, 200, 200})
		h.same("the true refresh", outcome(a.refresh(k.Refresh)), "200")
	}
}

func TestTheTokenAndItsRefreshTokenEndTogether(t *testing.T) {
	h := start(t)
	for name, end := range map[string]func(keys){
		"revoking the token":         func(k keys) { h.want(http.StatusNoContent, h.send(h.owner.Client, "DELETE "+k.path(), nil)) },
		"revoking the refresh token": func(k keys) { h.revoke(k.Refresh) },
		"revoking the access secret": func(k keys) { h.revoke(k.Access) },
	} {
		for _, a := range h.bothKinds() {
			k, bystander := a.signsIn(), a.signsIn()
			socket, err := haclient.New(h.URL, k.Access).Connect(t.Context())
			h.must(err)
			end(k)
			_, err = socket.WaitClosed(t.Context())
			h.must(err)
			h.same(name, []any{h.opens(k.Access), outcome(a.refresh(k.Refresh)), h.want(http.StatusOK, h.send(h.owner.Client, "GET "+k.path(), nil))["status"]},
				[]any{http.StatusUnauthorized, "400 invalid_grant", "revoked"})
			h.same("the app's other key", outcome(a.refresh(bystander.Refresh)), "200")
		}
	}
}

func TestARefreshFollowsTheOwnersAccount(t *testing.T) {
	h := start(t)
	for i, a := range h.bothKinds() {
		user := h.signIn(policy.RoleUser)
		k := h.keysOf(a.redeem(a.code(user, kitchenKey)))
		h.want(http.StatusOK, h.send(h.owner.Client, "PUT /api/v1/auth/users/"+user.ID, object{"disabled": true}))
		h.same("while disabled", outcome(a.refresh(k.Refresh)), []string{"400 invalid_grant", "403 access_denied"}[i])
		h.clock.Advance(2 * time.Minute)
		h.want(http.StatusOK, h.send(h.owner.Client, "PUT /api/v1/auth/users/"+user.ID, object{"disabled": false}))
		h.same("afterwards", outcome(a.refresh(k.Refresh)), "200")
	}
}

func TestATokenKeepsItsNewestSecrets(t *testing.T) {
	h := start(t)
	web := h.webApp()
	first := web.signsIn()
	second := h.keysOf(web.refresh(first.Refresh))
	for range 63 {
		h.keysOf(web.refresh(first.Refresh))
	}
	h.same("the two oldest of 65", []int{h.opens(first.Access), h.opens(second.Access)}, []int{401, 200})
}
