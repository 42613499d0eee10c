package api

import (
	"cmp"
	"errors"
	"maps"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"latchkey/internal/home/webhook"
	"latchkey/internal/problem"
	"latchkey/internal/server"
)

// How often one address may call webhooks.
const (
	sendsPerMinute = 120
	sendBurst      = 60
)

// Webhook is a listed webhook, without its id.
type Webhook struct {
	ID        string    `json:"id" example:"wh_0a1b2c3d4e5f" doc:"The listing's id, which is no secret"`
	Name      string    `json:"name" example:"Doorbell"`
	CreatedAt time.Time `json:"created_at"`
	CreatedBy string    `json:"created_by" doc:"The id of the user or token that listed it"`
}

func showWebhook(l webhook.Listing) Webhook { return Webhook{l.ID, l.Name, l.CreatedAt, l.CreatedBy} }

// NewWebhook asks for calls to a webhook id to be passed on.
type NewWebhook struct {
	Name      string `json:"name" maxLength:"100" example:"Doorbell"`
	WebhookID string `json:"webhook_id,omitempty" doc:"The webhook_id of a trigger in Home Assistant, of 16 characters or more. Default: one is made, to put in a trigger"`
}

// IssuedWebhook is a listed webhook with its id.
type IssuedWebhook struct {
	Webhook
	WebhookID string `json:"webhook_id" doc:"A secret. It is shown only now"`
	Path      string `json:"path" doc:"Where senders post"`
}

func (h *handlers) listWebhooks(r request, in *Paging) (*page[Webhook], error) {
	return paging(*in, showWebhook)(h.Webhooks.Listings(r.caller))
}

func (h *handlers) addWebhook(r request, in *struct{ Body NewWebhook }) (*reply[IssuedWebhook], error) {
	secret := cmp.Or(strings.TrimSpace(in.Body.WebhookID), webhook.NewSecret())
	return showing(func(l webhook.Listing) IssuedWebhook {
		return IssuedWebhook{showWebhook(l), secret, prefix + "/webhooks/" + secret}
	})(h.Webhooks.Allow(r.ctx, r.caller, in.Body.Name, secret))
}

func (h *handlers) removeWebhook(r request, in *ItemPath) (*struct{}, error) {
	return &struct{}{}, h.Webhooks.Disallow(r.ctx, r.caller, in.ID)
}

// WebhookReceipt is the reply to every call.
type WebhookReceipt struct {
	Status string `json:"status" enum:"received"`
}

func describeWebhookCall(op *huma.Operation, schemas huma.Registry) {
	content := contentOf[map[string]any](schemas, server.JSONType, "application/x-www-form-urlencoded", "multipart/form-data")
	maps.Copy(content, contentOf[string](schemas, "text/plain"))
	op.RequestBody = &huma.RequestBody{Content: content}
	op.Parameters = []*huma.Param{pathParam("path", "The webhook id")}
}

// callWebhook looks at the id last, so that no refusal depends on it.
func (h *handlers) callWebhook(r request) (none WebhookReceipt, _ error) {
	if h.senders.Take(r.caller.Address, time.Now()) > 0 {
		return none, problem.Wait(problem.Limited, "rate_limited", "This address has called too many webhooks.", time.Second)
	}
	body, err := readBody(r.http)
	if err != nil {
		return none, err
	}
	call := r.http
	payload, err := webhook.Rebuild(call.Header.Get("Content-Type"), body, call.URL.RawQuery)
	if errors.Is(err, webhook.ErrTooLarge) {
		return none, problem.New(problem.TooLarge, "webhook_too_large", "The request is too large: "+err.Error()+".")
	}
	if err != nil {
		return none, malformed("The request body cannot be read: " + err.Error() + ".")
	}
	return WebhookReceipt{"received"}, h.Webhooks.Receive(r.caller, server.PathValue(call, "path"), payload)
}
