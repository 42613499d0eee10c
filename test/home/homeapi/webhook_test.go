//go:build !quick

package homeapi

import (
	"bytes"
	"log/slog"
	"mime/multipart"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"latchkey/internal/audit"
	"latchkey/internal/config"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/supervisor"
	"latchkey/test/harness/verify"
)

func hooked(id, webhookID string) object {
	config := noting(id, "{{ (trigger.json if trigger.json is defined else trigger.data).word }} {{ trigger.query.get('from', '-') }}")
	config["mode"], config["triggers"] = "queued", []object{{"trigger": "webhook", "webhook_id": webhookID, "local_only": true}}
	return config
}

func (c client) post(path, contentType string, body []byte) reply {
	c.t.Helper()
	request, err := c.http.NewRequest(c.t.Context(), http.MethodPost, path, body)
	verify.NoError(c.t, err)
	request.Header.Set("Content-Type", contentType)
	response, err := c.http.Send(request)
	verify.NoError(c.t, err)
	return reply{response, c.t}
}

func TestOnlyListedWebhooksReachCore(t *testing.T) {
	s := newSite(t)
	const unlisted = "unlisted-secret-webhook-id"
	listing := s.do("POST /webhook-ids", object{"name": "Doorbell"}, http.StatusCreated)
	secret, path := listing.text("webhook_id"), listing.text("path")
	s.add(hooked("listed", secret))
	s.add(hooked("unlisted", unlisted))
	sender := s.stranger()

	ignored := sender.do("POST /webhooks/"+unlisted, object{"word": "no"}, http.StatusOK)
	passed := sender.do("POST /webhooks/"+secret+"?from=gate", object{"word": "Grüße"}, http.StatusOK)
	ignored.Header.Del("Date")
	passed.Header.Del("Date")
	same(t, "the replies", ignored.Response, passed.Response)
	s.awaitState(fixture.InputText, object{"state": "Grüße gate"})

	sender.do("POST /webhooks/"+secret, url.Values{"word": {"a&b"}}, http.StatusOK)
	s.awaitState(fixture.InputText, object{"state": "a&b -"})

	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	file, err := form.CreateFormFile("thumb", "thumb.jpg")
	verify.NoError(t, err)
	_, err = file.Write([]byte{0xff, 0xd8, 0xff})
	verify.NoError(t, err, form.WriteField("word", "parts"), form.Close())
	// A sender's own credential is none of the gateway's business.
	client{t, haclient.New(s.gateway.URL, "the sender's own")}.post(path, form.FormDataContentType(), body.Bytes())
	s.awaitState(fixture.InputText, object{"state": "parts -"})

	for _, id := range []string{secret, unlisted} {
		sender.do("POST /webhooks/"+id, `{"word": 1e999}`, http.StatusBadRequest)
		sender.do("POST /webhooks/"+id, object{"word": strings.Repeat("x", 500<<10)}, http.StatusRequestEntityTooLarge)
		sender.do("GET /webhooks/"+id, nil, http.StatusMethodNotAllowed)
	}

	// Calls are passed on in order, so the one to a new listing shows that the one before it was dropped.
	s.do("DELETE /webhook-ids/"+listing.text("id"), nil, http.StatusNoContent)
	sender.do("POST /webhooks/"+secret, object{"word": "closed"}, http.StatusOK)
	s.do("POST /webhook-ids", object{"name": "Gate", "webhook_id": unlisted}, http.StatusCreated)
	sender.do("POST /webhooks/"+unlisted, object{"word": "last"}, http.StatusOK)
	s.awaitState(fixture.InputText, object{"state": "last -"})
	same(t, "the runs", []int{3, 1}, []int{s.runsInCore("listed"), s.runsInCore("unlisted")})

	calls := s.audited(audit.Filter{Action: "webhook.call", Outcome: audit.Allowed})
	same(t, "the audited calls", []any{4, listing.text("id"), "127.0.0.1"}, []any{len(calls), calls[1].Subject, calls[1].Actor.Address})
	written := map[string]string{"the audit log": string(s.get("/audit").Body), "the list": string(s.get("/webhook-ids").Body), "the log": s.gateway.Log()}
	files, err := filepath.Glob(filepath.Join(s.gateway.DataDir, "*.db*"))
	verify.NoError(t, err)
	for _, name := range files {
		content, err := os.ReadFile(name)
		verify.NoError(t, err)
		written[name] = string(content)
	}
	if len(files) == 0 {
		t.Error("the database was not found")
	}
	for where, text := range written {
		if strings.Contains(text, secret) || strings.Contains(text, unlisted) {
			t.Errorf("%s holds a webhook id", where)
		}
	}
}

func TestLocalWebhooksPassTheSupervisor(t *testing.T) {
	proxy, err := supervisor.Start(t.Context(), supervisor.Options{CoreURL: core.URL, CoreToken: core.Token})
	verify.NoError(t, err)
	t.Cleanup(proxy.Close)
	s := &site{direct: core.Client()}
	s.gateway = gatewaytest.Start(t, proxy.URL+"/core", proxy.Token, func(cfg *config.Config) {
		cfg.HASocketURL, cfg.LogLevel = "ws"+strings.TrimPrefix(proxy.URL, "http")+"/core/websocket", slog.LevelDebug
	})
	s.client = s.key(t, policy.AllScopes, wholeHome)
	const unlisted = "unlisted-behind-the-supervisor"
	secret := s.do("POST /webhook-ids", object{"name": "Doorbell"}, http.StatusCreated).text("webhook_id")
	s.add(hooked("supervised", secret))
	s.add(hooked("supervised_unlisted", unlisted))

	sender := s.stranger()
	sender.do("POST /webhooks/"+unlisted, object{"word": "no"}, http.StatusOK)
	sender.do("POST /webhooks/"+secret+"?from=a+gate%26", object{"word": "Grüße"}, http.StatusOK)
	s.awaitState(fixture.InputText, object{"state": "Grüße a gate&"})
	// The Supervisor refuses this query.
	sender.do("POST /webhooks/"+secret+"?from=../", object{"word": "no"}, http.StatusOK)
	sender.do("POST /webhooks/"+secret, url.Values{"word": {"ä&b"}}, http.StatusOK)
	s.awaitState(fixture.InputText, object{"state": "ä&b -"})
	same(t, "the runs", []int{2, 0}, []int{s.runsInCore("supervised"), s.runsInCore("supervised_unlisted")})
	eventually(t, func() reply { return s.get("/audit?action=webhook.call&outcome=failed") }, object{"0/reason": "the call was answered with the status 400"})
	if strings.Contains(s.gateway.Log()+string(s.get("/audit").Body), secret) {
		t.Error("a log holds the webhook id")
	}
}

func TestListingWebhooks(t *testing.T) {
	s := newSite(t)
	const secret = "a-webhook-id-of-my-own"
	listing := s.do("POST /webhook-ids", object{"name": "Gate", "webhook_id": secret}, http.StatusCreated).has(object{"path": "/api/v1/webhooks/" + secret})
	s.do("POST /webhook-ids", object{"name": "Again", "webhook_id": secret}, http.StatusConflict)
	s.do("POST /webhook-ids", object{"name": "Short", "webhook_id": "doorbell"}, http.StatusUnprocessableEntity).has(object{"details/0/field": "webhook_id"})
	s.do("POST /webhook-ids", object{"name": secret + "2", "webhook_id": secret + "2"}, http.StatusUnprocessableEntity).has(object{"details/0/field": "name"})
	s.do("DELETE /webhook-ids/"+secret, nil, http.StatusNotFound)
	group := s.do("POST /automations/groups", object{"name": "Kept", "automation_ids": []string{"packaged"}}, http.StatusCreated)

	// Both outlast a restart of the gateway.
	s.gateway.Stop()
	dataDir := s.gateway.DataDir
	s.gateway = gatewaytest.Start(t, core.URL, core.Token, func(cfg *config.Config) { cfg.DataDir = dataDir })
	s.client = s.key(t, policy.AllScopes, wholeHome)
	s.get("/automations/groups").has(object{"": []any{group.at("")}})
	s.get("/webhook-ids").has(object{"*/id": []string{listing.text("id")}, "0/name": "Gate", "0/created_at": listing.at("created_at")})
	s.add(hooked("kept_hook", secret))
	s.stranger().do("POST /webhooks/"+secret, object{"word": "again"}, http.StatusOK)
	s.awaitState(fixture.InputText, object{"state": "again -"})

	// One who may only read automations could start them with the id.
	reader := s.key(t, policy.AutomationsRead, wholeHome)
	masked := reader.get("/automations/kept_hook").has(object{"triggers/0/webhook_id": mask})
	reader.get("/automations")
	reader.get("/automations/export")
	reader.get("/automations/export?format=yaml")
	if bytes.Contains(reader.http.Received(), []byte(secret)) {
		t.Error("a reader was shown the webhook id")
	}
	s.do("PUT /automations/kept_hook", masked.Body, http.StatusUnprocessableEntity).has(object{"details/0/field": "triggers"})
	s.get("/automations/kept_hook").has(object{"triggers/0/webhook_id": secret})
}

func TestWebhooksAreRateLimited(t *testing.T) {
	sender := newSite(t).stranger()
	for sent := range 1000 {
		if got := sender.try("POST /webhooks/guess-"+strconv.Itoa(sent), nil); got.Status != http.StatusOK {
			got.has(object{"error_code": "RATE_LIMITED"})
			if sent < 60 || got.Header.Get("Retry-After") == "" {
				t.Errorf("refused after %d calls, with the headers %v", sent, got.Header)
			}
			return
		}
	}
	t.Error("no call was refused")
}
