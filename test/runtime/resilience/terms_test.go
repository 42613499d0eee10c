package resilience

import (
	"errors"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/internal/gateway"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

func setTerms(t *testing.T, r rig, keyID string, terms policy.Terms) {
	t.Helper()
	_, err := r.Tokens.Update(t.Context(), gateway.Operator(), keyID, func(spec *token.Spec) []policy.Fault {
		spec.Terms = terms
		return nil
	})
	verify.NoError(t, err)
}

// closedToday is a schedule that is closed now in every time zone.
func closedToday(t *testing.T) policy.Schedule {
	t.Helper()
	schedule, faults := policy.NewSchedule([]policy.Window{{Days: []string{time.Now().AddDate(0, 0, 3).Weekday().String()}}})
	verify.NoError(t, verify.Equal("faults in the schedule", len(faults), 0))
	return schedule
}

func TestTheEndOfATokenClosesWhatItHasOpen(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, reason string
		// forGood says whether a new socket is told auth_invalid, after which clients stop trying.
		forGood, duringOutage bool
		end                   func(t *testing.T, r rig, keyID string)
	}{
		{"revocation", "revoked", true, false, func(t *testing.T, r rig, keyID string) { r.Revoke(t, keyID) }},
		{"revocation in an outage", "revoked", true, true, func(t *testing.T, r rig, keyID string) { r.Revoke(t, keyID) }},
		{"expiry", "expired", true, false, func(t *testing.T, r rig, keyID string) {
			setTerms(t, r, keyID, policy.Terms{ExpiresAt: r.clock.Now().Add(time.Hour)})
			r.clock.Advance(time.Hour)
		}},
		{"schedule", "schedule", false, false, func(t *testing.T, r rig, keyID string) {
			setTerms(t, r, keyID, policy.Terms{Schedule: closedToday(t)})
		}},
		{"grace", "rotated", true, false, func(t *testing.T, r rig, keyID string) {
			_, err := r.Tokens.Rotate(t.Context(), gateway.Operator(), keyID, time.Hour)
			verify.NoError(t, err)
			r.clock.Advance(time.Hour)
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			issued := r.Issue(t, token.Spec{Grant: everything})
			client := haclient.New(r.URL, issued.Wire)
			socket, bystander := client.MustConnect(t), clientOf(t, r.Gateway, everything).MustConnect(t)
			socket.MustSubscribe(t, object{"type": "subscribe_entities"})
			streams := []stream{openStream(t, client, "/api/stream"), openStream(t, client, "/api/camera_proxy_stream/"+camera)}
			if c.duringOutage {
				r.down(t)
			}

			c.end(t, r, issued.Token.KeyID)
			code, err := socket.WaitClosed(t.Context())
			verify.NoError(t, err, verify.Equal("the close code", code, websocket.ClosePolicyViolation))
			verify.NoError(t, verify.Equal("told of "+c.reason, strings.Contains(string(client.Received()), c.reason), true))
			for _, s := range streams {
				s.waitEnded(t)
			}
			verify.NoError(t, bystander.Ping(t.Context()))

			r.up(t)
			if _, err := client.Connect(t.Context()); err == nil || errors.Is(err, haclient.ErrAuthInvalid) != c.forGood {
				t.Errorf("a new socket: got %v; want a refusal, with auth_invalid: %v", err, c.forGood)
			}
		})
	}
}

func TestASocketLastsThroughARotationsGrace(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	issued := r.Issue(t, token.Spec{Grant: everything})
	old := haclient.New(r.URL, issued.Wire).MustConnect(t)
	rotated, err := r.Tokens.Rotate(t.Context(), gateway.Operator(), issued.Token.KeyID, time.Hour)
	verify.NoError(t, err)
	for _, socket := range []*haclient.Socket{old, haclient.New(r.URL, rotated.Wire).MustConnect(t)} {
		verify.NoError(t, socket.Call(t.Context(), object{"type": "get_states"}, nil))
	}
}

func TestRateLimitOnASocket(t *testing.T) {
	t.Parallel()
	const limit = 2
	r := newRig(t)
	client := haclient.New(r.URL, r.Issue(t, token.Spec{Grant: everything, Terms: policy.Terms{RateLimit: limit}}).Wire)
	socket := client.MustConnect(t)
	entities := socket.MustSubscribe(t, object{"type": "subscribe_entities"})
	toggle := object{"type": "call_service", "domain": "light", "service": "toggle", "target": object{"entity_id": lamp}}
	verify.NoError(t, socket.Call(t.Context(), toggle, nil))

	for _, each := range []*haclient.Socket{socket, client.MustConnect(t)} {
		reply, err := each.Command(t.Context(), toggle)
		if verify.NoError(t, err); reply.Error == nil || reply.Error.Code != "not_allowed" || !strings.Contains(reply.Error.Message, "rate limit") {
			t.Errorf("past the limit: got %s", reply)
		}
	}
	resp, err := client.Get(t.Context(), "/api/states")
	if verify.NoError(t, err); resp.Status != http.StatusTooManyRequests || resp.Header.Get("Retry-After") == "" {
		t.Errorf("REST shares the limit: got %s", resp)
	}
	verify.NoError(t, verify.Equal("calls at Core", len(r.home.Calls()), 1))

	verify.NoError(t, socket.Ping(t.Context()))
	r.home.SetState(fan, "on", nil)
	hear(t, entities, `"c":{"`+fan)
	verify.NoError(t, entities.Unsubscribe(t.Context()))
}

func TestStoppingTellsClientsToComeBack(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	client := clientOf(t, r.Gateway, everything)
	socket, sse := client.MustConnect(t), openStream(t, client, "/api/stream")
	r.Stop()
	code, err := socket.WaitClosed(t.Context())
	verify.NoError(t, err, verify.Equal("the close code", code, websocket.CloseGoingAway))
	sse.waitEnded(t)
	verify.Eventually(t, func() error { return verify.Equal("sockets at Core", r.home.Sockets(), 0) })
}
