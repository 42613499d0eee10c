//go:build !quick

package consent

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"latchkey/test/harness/haclient"
	"latchkey/test/harness/hacore"
)

func (h house) codeFromCore() string {
	h.t.Helper()
	begin := object{"client_id": webAppURL, "redirect_uri": webAppURL, "handler": []any{"homeassistant", nil}}
	flow := h.want(http.StatusOK, h.send(core.Client(), "POST /auth/login_flow", begin))["flow_id"].(string)
	answer := object{"client_id": webAppURL, "username": "owner", "password": hacore.Password}
	return h.want(http.StatusOK, h.send(core.Client(), "POST /auth/login_flow/"+flow, answer))["result"].(string)
}

func TestTokenAndRevokeAnswerAsCoreDoes(t *testing.T) {
	h := startOnCore(t)
	const redeem, refresh = "/auth/token?grant_type=authorization_code&", "/auth/token?grant_type=refresh_token&"
	const client = "client_id=" + webAppURL
	steps := []string{
		"/auth/token?", "/auth/token?grant_type=password&" + client,
		redeem + "code=CODE", redeem + "code=CODE&client_id=app", redeem + "code=CODE&client_id=ftp://app.example/",
		redeem + "code=CODE&client_id=http://user@app.example/", redeem + "code=CODE&client_id=http://app.example/a/../b",
		redeem + "code=CODE&client_id=http://app.example/%23part", redeem + "code=CODE&client_id=http://app.example:99999/",
		redeem + "code=CODE&client_id=http://8.8.8.8/",
		redeem + "code=CODE&client_id=http://192.168.1.5/", redeem + "code=CODE&client_id=http://[::1]/",
		redeem + "code=CODE&client_id=https://other.example/", redeem + client, redeem + client + "&code=wrong",
		redeem + client + "&code=CODE",
		refresh + client, refresh + client + "&refresh_token=wrong", refresh + "refresh_token=wrong", refresh + "refresh_token=REFRESH",
		refresh + "refresh_token=REFRESH&client_id=app", refresh + "refresh_token=REFRESH&client_id=https://other.example/",
		refresh + client + "&refresh_token=REFRESH", refresh + client + "&refresh_token=REFRESH",
		"/auth/revoke?", "/auth/revoke?token=wrong", "/auth/token?action=revoke", refresh + client + "&refresh_token=REFRESH",
		"/auth/revoke?token=REFRESH", refresh + client + "&refresh_token=REFRESH", "/auth/revoke?token=REFRESH",
		redeem + client + "&code=SECOND", "/auth/token?action=revoke&token=REFRESH", refresh + client + "&refresh_token=REFRESH",
	}
	// The oldest Core takes a public address that has a port, and so does Latchkey before either release.
	if !core.Release.IsCurrent() {
		steps = append(steps, redeem+"code=CODE&client_id=http://8.8.8.8:80/")
	}
	play := func(base string, newCode func() string) (replies []object) {
		code, second, token := newCode(), newCode(), ""
		for _, step := range steps {
			path, query, _ := strings.Cut(strings.NewReplacer("CODE", code, "SECOND", second, "REFRESH", token).Replace(step), "?")
			form, err := url.ParseQuery(query)
			h.must(err)
			reply := h.send(haclient.New(base, ""), "POST "+path, form)
			body := h.want(reply.Status, reply)
			if given, ok := body["refresh_token"].(string); ok {
				token, body["refresh_token"] = given, "a secret"
			}
			if body["access_token"] != nil {
				body["access_token"], body["caching"] = "a secret", reply.Header.Get("Cache-Control")+reply.Header.Get("Pragma")
			}
			replies = append(replies, object{"step": step, "status": reply.Status, "body": body})
		}
		return replies
	}
	h.same("the replies", play(h.URL, func() string { return h.webApp().code(h.owner, kitchenKey) }), play(core.URL, h.codeFromCore))
}
