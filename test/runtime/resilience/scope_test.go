package resilience

import (
	"io"
	"net/http"
	"testing"
	"time"

	"latchkey/internal/gateway"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

func TestEveryStreamEndsWhenItsScopeIsTaken(t *testing.T) {
	t.Parallel()
	for _, path := range []string{"/api/camera_proxy_stream/" + camera + "?interval=3600", "/api/stream", "/api/v1/events/stream", "/api/v1/audit/stream"} {
		t.Run(path, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			issued := r.Issue(t, token.Spec{Grant: everything, Scopes: policy.DevicesRead | policy.AuditRead | policy.AreasRead})
			client := haclient.New(r.URL, issued.Wire)
			request, err := client.NewRequest(t.Context(), http.MethodGet, path, nil)
			verify.NoError(t, err)
			reply, err := client.Stream(request) //nolint:bodyclose // It is closed below.
			verify.NoError(t, err)
			defer reply.Body.Close()
			verify.Same(t, "the status", reply.StatusCode, http.StatusOK)

			_, err = r.Tokens.Update(t.Context(), gateway.Operator(), issued.Token.KeyID, func(spec *token.Spec) []policy.Fault {
				spec.Scopes = policy.AreasRead
				return nil
			})
			verify.NoError(t, err)
			ended := make(chan struct{})
			go func() {
				defer close(ended)
				_, _ = io.Copy(io.Discard, reply.Body)
			}()
			select {
			case <-ended:
			case <-time.After(haclient.Patience / 2):
				t.Error("the stream goes on")
			}
		})
	}
}
