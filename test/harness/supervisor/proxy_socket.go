package supervisor

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/test/harness/haclient"
)

const (
	authTimeout   = 10 * time.Second
	pingInterval  = 30 * time.Second
	maxFromAddon  = 4 << 20
	maxFromCore   = 64 << 20
	maxViaIngress = 4 << 20
)

type authMessage struct {
	Type        string `json:"type"`
	AccessToken string `json:"access_token,omitempty"`
}

func (s *Supervisor) proxySocket(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := s.during(r.Context())
	defer cancel()
	if !s.coreAnswers(ctx, w) {
		return
	}
	addon, err := accept(ctx, w, r, maxFromAddon)
	if err != nil {
		return
	}
	defer addon.close()
	// The add-on hears auth_ok before Core is dialled.
	if !s.greet(addon) || s.current().mode == CloseAfterAuth {
		return
	}
	core, err := s.dialCore(ctx)
	if err != nil {
		return
	}
	defer core.close()

	pong := addon.PingHandler()
	addon.SetPingHandler(func(data string) error {
		if s.stall(ctx) {
			return ctx.Err()
		}
		return pong(data)
	})
	// What was sent into a hang must not slip through once that has ended the connection.
	passes := func() bool { return !s.stall(ctx) && ctx.Err() == nil }
	go s.ping(ctx, addon)
	go func() {
		defer cancel()
		relay(core, addon, func([]byte) bool { return passes() })
		s.stall(ctx)
	}()
	relay(addon, core, func(message []byte) bool {
		return passes() && !block(addon, message) && !s.dropLocalWebhook(ctx, addon, message)
	})
}

func (s *Supervisor) greet(addon *socket) bool {
	_ = addon.WriteJSON(haclient.Object{"type": "auth_required", "ha_version": s.coreVersion})
	_ = addon.SetReadDeadline(time.Now().Add(authTimeout))
	var auth authMessage
	if addon.ReadJSON(&auth) != nil {
		return false
	}
	if auth.AccessToken != s.Token {
		_ = addon.WriteJSON(haclient.Object{"type": "auth_invalid", "message": "Invalid access"})
		return false
	}
	_ = addon.SetReadDeadline(time.Time{})
	return addon.WriteJSON(haclient.Object{"type": "auth_ok", "ha_version": s.coreVersion}) == nil
}

func (s *Supervisor) dialCore(ctx context.Context) (*socket, error) {
	core, err := dial(ctx, &websocket.Dialer{}, "ws"+strings.TrimPrefix(s.core.String(), "http")+"/api/websocket", nil, maxFromCore)
	if err != nil {
		return nil, err
	}
	var reply authMessage
	err = errors.Join(core.ReadJSON(&reply), core.WriteJSON(authMessage{Type: "auth", AccessToken: s.coreToken}), core.ReadJSON(&reply))
	if err != nil || reply.Type != "auth_ok" {
		core.close()
		return nil, errors.Join(errors.New("sign in to Core"), err)
	}
	return core, nil
}

func (s *Supervisor) ping(ctx context.Context, addon *socket) {
	for ticks := time.Tick(pingInterval); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
			if !s.stall(ctx) {
				_ = addon.WriteControl(websocket.PingMessage, nil, time.Now().Add(pingInterval))
			}
		}
	}
}

// block answers a command that would reach the Supervisor through Core, and reports whether it did.
func block(addon *socket, message []byte) bool {
	var command struct {
		ID   any    `json:"id"`
		Type string `json:"type"`
	}
	_ = json.Unmarshal(message, &command) // Anything else is for Core to judge.
	if !strings.HasPrefix(command.Type, "supervisor/") && !strings.HasPrefix(command.Type, "hassio/") {
		return false
	}
	refusal, _ := json.Marshal(haclient.Object{
		"id": command.ID, "type": "result", "success": false,
		"error": haclient.Object{"code": "unauthorized", "message": "Unauthorized"},
	})
	_ = addon.send(websocket.TextMessage, refusal)
	return true
}
