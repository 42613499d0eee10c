//go:build !quick

package supervisor

import (
	"encoding/json"
	"net/http"
	"testing"

	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

func TestLocalWebhooksNeedTheRoute(t *testing.T) {
	_, addon := start(t)
	socket, err := addon.Connect(t.Context())
	verify.NoError(t, err)
	defer socket.Close()
	verify.NoError(t, addon.JSON(t.Context(), http.MethodPost, "/api/config/automation/config/hooks", `{"mode": "queued",
		"triggers": [{"trigger": "webhook", "webhook_id": "near"}, {"trigger": "webhook", "webhook_id": "far", "local_only": false}],
		"actions": [{"event": "hooked", "event_data": {"by": "{{ trigger.webhook_id }} {{ trigger.query.road }}"}}]}`, nil))
	verify.NoError(t, addon.CallService(t.Context(), "automation", "reload", nil))
	events, err := socket.Subscribe(t.Context(), haclient.Object{"type": "subscribe_events", "event_type": "hooked"})
	verify.NoError(t, err)

	for _, id := range []string{"near", "far"} {
		var reply struct{ Status int }
		err := socket.Call(t.Context(), haclient.Object{"type": "webhook/handle", "webhook_id": id, "method": "POST", "query": "road=socket"}, &reply)
		verify.NoError(t, err, verify.Equal("the status", reply.Status, http.StatusOK))
	}
	verify.NoError(t, addon.JSON(t.Context(), http.MethodPost, "/api/webhook/near?road=route", nil, nil))

	want := []string{"near socket", "far socket", "near route"}
	if core.Release.IsCurrent() {
		want = want[1:]
	}
	for _, by := range want {
		message, err := events.Next(t.Context())
		verify.NoError(t, err)
		var event struct{ Data struct{ By string } }
		verify.NoError(t, json.Unmarshal(message.Event, &event))
		verify.NoError(t, verify.Equal("the call", event.Data.By, by))
	}
}
