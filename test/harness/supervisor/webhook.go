package supervisor

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"

	"github.com/gorilla/websocket"

	"latchkey/test/harness/haclient"
	"latchkey/test/harness/hacore"
)

// dropLocalWebhook answers webhook/handle for a local_only webhook with a 200,
// and reports whether it did. The current Core does that to the real Supervisor,
// whose Unix socket has no address. This one comes from loopback, which is local.
func (s *Supervisor) dropLocalWebhook(ctx context.Context, addon *socket, message []byte) bool {
	var command struct {
		ID        any    `json:"id"`
		Type      string `json:"type"`
		WebhookID string `json:"webhook_id"`
	}
	_ = json.Unmarshal(message, &command) // Anything else is for Core to judge.
	if command.Type != "webhook/handle" || !hacore.Release(s.coreVersion).IsCurrent() || !s.isLocalOnly(ctx, command.WebhookID) {
		return false
	}
	reply, _ := json.Marshal(haclient.Object{"id": command.ID, "type": "result", "success": true, "result": haclient.Object{
		"body": nil, "status": http.StatusOK, "headers": haclient.Object{"Content-Type": "application/octet-stream"},
	}})
	_ = addon.send(websocket.TextMessage, reply)
	return true
}

func (s *Supervisor) isLocalOnly(ctx context.Context, id string) bool {
	core, err := haclient.New(s.core.String(), s.coreToken).Connect(ctx)
	if err != nil {
		return false
	}
	defer core.Close()
	type webhook struct {
		ID        string `json:"webhook_id"`
		LocalOnly bool   `json:"local_only"`
	}
	var all []webhook
	return core.Call(ctx, haclient.Object{"type": "webhook/list"}, &all) == nil && slices.Contains(all, webhook{id, true})
}
