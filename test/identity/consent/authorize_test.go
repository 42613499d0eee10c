package consent

import (
	"encoding/base64"
	"html"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
)

var (
	shownCode = regexp.MustCompile(`<code>(.*)</code>`)
	shownLink = regexp.MustCompile(`href="(.*)"`)
)

func TestAuthorizeChecksTheRequest(t *testing.T) {
	h := start(t)
	agent, web := h.registered("http://127.0.0.1:1000/cb", "com.example.app:/cb"), h.webApp()
	local := app{house: h, id: "http://localhost:1000/", redirect: "http://localhost:2000/cb"}
	const sound, unverified = "", "invalid_request"
	for _, test := range []struct {
		app          app
		change, want string
	}{
		{agent, "", sound},
		{agent, "state=&scope=offline_access+devices:read&prompt=consent", sound},
		{agent, "redirect_uri=http://127.0.0.1:2000/cb", sound},
		{agent, "redirect_uri=com.example.app:/cb", sound},
		{h.registered(), "redirect_uri=", sound},
		{agent, "resource=" + h.URL + "/&resource=" + strings.ToUpper(h.URL) + "/mcp", sound},
		{web, "response_type=&state=", sound},
		{web, "redirect_uri=http://DASHBOARD.example:3000/other", sound},
		{local, "", sound},

		{agent, "client_id=", "invalid_client"},
		{agent, "client_id=lkc_unknown", "invalid_client"},
		{web, "client_id=javascript://dashboard.example:3000/&redirect_uri=javascript://dashboard.example:3000/", "invalid_client"},
		{web, "client_id=http://dаshboard.example/&redirect_uri=http://dаshboard.example/", "invalid_client"},
		{web, "client_id=http://d%25D0%25B0sh.example/&redirect_uri=http://d%25D0%25B0sh.example/", "invalid_client"},
		{agent, "redirect_uri=", unverified},
		{agent, "redirect_uri=https://other.example/callback", unverified},
		{agent, "redirect_uri=" + agentCallback + "/more", unverified},
		{agent, "redirect_uri=" + agentCallback + "?more", unverified},
		{agent, "redirect_uri=https://agent.example:8443/callback", unverified},
		{agent, "redirect_uri=http://127.0.0.1:2000/other", unverified},
		{agent, "redirect_uri=http://localhost:1000/cb", unverified},
		{agent, "redirect_uri=" + agentCallback + "&redirect_uri=https://other.example/", unverified},
		{agent, "state=" + strings.Repeat("s", 4000), unverified},
		{web, "redirect_uri=", unverified},
		{web, "redirect_uri=/relative", unverified},
		{web, "redirect_uri=https://dashboard.example:3000/", unverified},
		{web, "redirect_uri=http://dashboard.example:3001/", unverified},
		{web, "redirect_uri=http://dashboard.example.other.example:3000/", unverified},
		{web, "redirect_uri=http://dashboard.example:3000@other.example/", unverified},
		{web, `redirect_uri=http://other.example\@dashboard.example:3000/`, unverified},
		{web, "redirect_uri=" + webAppURL + "%23part", unverified},
		{web, "client_id=https://home-assistant.io/iOS&redirect_uri=homeassistant://auth-callback", unverified},
		{local, "redirect_uri=http://127.0.0.1:1000/", unverified},

		{agent, "response_type=", "invalid_request, with a way back"},
		{agent, "response_type=token", "unsupported_response_type, with a way back"},
		{web, "response_type=token", "unsupported_response_type, with a way back"},
		{agent, "code_challenge=&code_challenge_method=", "invalid_request, with a way back"},
		{agent, "code_challenge_method=plain", "invalid_request, with a way back"},
		{agent, "code_challenge=short", "invalid_request, with a way back"},
		{web, "code_challenge=" + strings.Repeat("a", 43), "invalid_request, with a way back"},
		{agent, "resource=https://other.example/mcp", "invalid_target, with a way back"},
		{agent, "resource=" + h.URL + "/other", "invalid_target, with a way back"},
	} {
		path := test.app.authorizeURL(test.change)
		if test.want == sound {
			h.want(http.StatusOK, h.send(h.owner.Client, "GET "+h.follow(path), nil))
			continue
		}
		reply := h.send(h.anyone(), "GET "+path, nil)
		if reply.Status != http.StatusBadRequest || reply.Header.Get("Location") != "" {
			t.Errorf("%s: got %s to %q", test.change, reply, reply.Header.Get("Location"))
			continue
		}
		got := string(shownCode.FindSubmatch(reply.Body)[1])
		if link := shownLink.FindSubmatch(reply.Body); link != nil {
			back := h.queryOf(html.UnescapeString(string(link[1])))
			h.same(test.change+": the way back", []string{back.Get("error"), back.Get("state"), back.Get("iss")}, []string{got, "a b+c", h.URL})
			got += ", with a way back"
		}
		h.same(test.change, got, test.want)

		// A link to the consent page that has not been through /auth/authorize gets no further.
		made := "/api/v1/consent/" + base64.RawURLEncoding.EncodeToString([]byte(strings.TrimPrefix(path, "/auth/authorize?")))
		h.same(test.change+": approving", outcome(h.send(h.owner.Client, "POST "+made+"/approve", kitchenKey)), "400 CONSENT_INVALID")
		h.same(test.change+": denying", outcome(h.send(h.owner.Client, "POST "+made+"/deny", nil)), "400 CONSENT_INVALID")
	}
	h.same("a damaged link", outcome(h.send(h.owner.Client, "GET /api/v1/consent/!", nil)), "400 CONSENT_INVALID")
}

func TestTheRequestIsDescribed(t *testing.T) {
	h := start(t)
	agent := h.registered("http://localhost:1000/cb", "cursor://editor/cb")
	describe := func(path string) object {
		return h.want(http.StatusOK, h.send(h.owner.Client, "GET "+h.follow(path), nil))
	}
	h.same("an agent", describe(agent.authorizeURL("scope=openid+devices:read")), object{
		"client_id": agent.id, "flow": "oauth", "redirect_uri": agentCallback, "returns_to": "agent.example", "destination": "site",
		"claims": object{"name": "Agent", "website": nil, "scopes": []any{"devices:read"}}, "suggested_name": "Agent",
	})
	h.same("a web app", describe(h.webApp().authorizeURL()), object{
		"client_id": webAppURL, "flow": "home_assistant", "redirect_uri": webAppURL + "?auth_callback=1", "returns_to": "dashboard.example:3000",
		"destination": "unencrypted_site", "claims": object{"name": nil, "website": webAppURL, "scopes": []any{}}, "suggested_name": "dashboard.example:3000",
	})
	for uri, want := range map[string]string{"http://localhost:2000/cb": "localhost:2000", "cursor://editor/cb": "cursor:"} {
		got := describe(agent.authorizeURL("redirect_uri=" + uri))
		h.same(uri, []any{got["returns_to"], got["destination"]}, []any{want, "this_device"})
	}
}

func TestTheAnswerKeepsTheAppsQueryAndState(t *testing.T) {
	h := start(t)
	path := h.webApp().authorizeURL()
	rest := "&iss=" + url.QueryEscape(h.URL) + "&state=a%20b%2Bc"
	approved := h.approve(h.owner, path, kitchenKey)
	h.same("approved", approved, webAppURL+"?auth_callback=1&code="+h.queryOf(approved).Get("code")+rest)
	h.same("denied", h.want(http.StatusOK, h.send(h.owner.Client, "POST "+h.follow(path)+"/deny", nil)),
		object{"redirect_to": webAppURL + "?auth_callback=1&error=access_denied" + rest})
	h.same("who denied", h.awaitRow("consent.deny", "allowed", "dashboard.example:3000").Actor.ID, h.owner.ID)
}
