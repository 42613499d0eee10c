package consent

import (
	"net/http"
	"sync"
	"testing"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
)

func TestACodeNeedsItsOwnClientAndVerifier(t *testing.T) {
	h := start(t)
	agent, other := h.registered(), h.registered()
	code := agent.code(h.owner, kitchenKey)
	tryWrongly := func() {
		t.Helper()
		for change, want := range map[string]string{
			"code=":                                "400 invalid_grant",
			"code=wrong":                           "400 invalid_grant",
			"code=a&code=b":                        "400 invalid_request",
			"client_id=":                           "400 invalid_request",
			"client_id=lkc_unknown":                "400 invalid_client",
			"client_id=" + other.id:                "400 invalid_grant",
			"code_verifier=":                       "400 invalid_grant",
			"code_verifier=" + other.verifier:      "400 invalid_grant",
			"redirect_uri=https://other.example/":  "400 invalid_grant",
			"resource=https://other.example/mcp":   "400 invalid_target",
			"grant_type=client_credentials&code=x": "400 unsupported_grant_type",
		} {
			h.same(change, outcome(agent.redeem(code, change)), want)
		}
	}
	tryWrongly()
	k := h.keysOf(agent.redeem(code, "redirect_uri="+agentCallback, "resource="+h.URL+"/mcp"))
	tryWrongly()
	h.same("the key after those", h.opens(k.Access), http.StatusOK)
	h.awaitRow("consent.token", audit.Refused, "code_verifier")

	web := h.webApp()
	h.same("a verifier with no challenge", outcome(web.redeem(web.code(h.owner, kitchenKey), "code_verifier="+agent.verifier)), "400 invalid_request")
	web.verifier = agent.verifier
	code = web.code(h.owner, kitchenKey)
	h.same("a web app's challenge with no verifier", outcome(web.redeem(code, "code_verifier=")), "400 invalid_request")
	h.same("and with one", outcome(web.redeem(code)), "200")
}

func TestACodeWorksOnceAndBriefly(t *testing.T) {
	h := start(t)
	for _, a := range h.bothKinds() {
		code, late := a.code(h.owner, kitchenKey), a.code(h.owner, kitchenKey)
		h.clock.Advance(5*time.Minute - time.Second)
		before, replies := h.tokenCount(), make(chan *haclient.Response, 4)
		var racing sync.WaitGroup
		for range cap(replies) {
			racing.Go(func() { replies <- a.redeem(code) })
		}
		racing.Wait()
		var won []keys
		for range cap(replies) {
			if reply := <-replies; reply.Status != http.StatusBadRequest {
				won = append(won, h.keysOf(reply))
			}
		}
		h.same("winners and new tokens", []int{len(won), h.tokenCount() - before}, []int{1, 1})
		h.same("the secret after a replay", h.opens(won[0].Access), http.StatusUnauthorized)
		h.same("the refresh token after a replay", outcome(a.refresh(won[0].Refresh)), "400 invalid_grant")
		h.same("the revoked token", h.awaitRow("token.revoke", audit.Allowed, "code was used a second time").Subject, won[0].keyID())

		h.clock.Advance(time.Second)
		h.same("a late code", a.redeem(late).Status, http.StatusBadRequest)
		h.clock.Advance(-time.Minute)
		h.same("a late code, with the clock set back", a.redeem(late).Status, http.StatusBadRequest)
		h.clock.Advance(2 * time.Minute)
	}
}

func TestOnePersonsApprovalsDoNotCrowdOutAnothers(t *testing.T) {
	h := start(t)
	web, guest := h.webApp(), h.signIn(policy.RoleGuest)
	owners := web.code(h.owner, kitchenKey)
	var codes []string
	for range 17 {
		codes = append(codes, web.code(guest, object{"name": "App"}))
	}
	h.same("statuses", []int{web.redeem(codes[0]).Status, web.redeem(codes[1]).Status, web.redeem(owners).Status}, []int{400, 200, 200})
}
