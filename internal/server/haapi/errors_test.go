package haapi

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
	"latchkey/internal/server"
)

func TestHowAnErrorIsTold(t *testing.T) {
	const private = "/data/latchkey.db"
	cause := errors.New("open " + private)
	// Each has the status, the socket's code, and the message. REST sends Core's plain text for none.
	for _, test := range []struct {
		err           error
		status        int
		code, message string
		logged        bool
	}{
		{cause, 500, "unknown_error", "Latchkey could not answer. Its log has the cause.", true},
		{fmt.Errorf("%w: %w", homeerr.ErrUnrecorded, cause), 507, "home_assistant_error", "Nothing was done, because Latchkey cannot write its audit log.", true},
		{fmt.Errorf("%w: %w", homeerr.ErrUnavailable, cause), 503, "home_assistant_error", "Home Assistant is not reachable. Try again shortly.", false},
		{context.Canceled, 503, "home_assistant_error", "Home Assistant is not reachable. Try again shortly.", false},
		{&policy.Refusal{Code: policy.CodeDenied, Message: "No.", Cause: private}, 403, "unauthorized", "No.", false},
		{policy.Invalidf("No."), 400, "invalid_format", "No.", false},
		{problem.New(problem.Limited, "rate_limited", "No.").Wrapping(cause), 429, "not_allowed", "No.", false},
		{token.ErrUnknown, 401, "unauthorized", "", false},
		{token.ErrRevoked, 401, "unauthorized", "The token has been revoked.", false},
		{homeerr.ErrNotFound, 404, "not_found", "Entity not found.", false},
		{policy.ErrNoSuchService, 400, "not_found", "", false},
		{homeerr.NewCoreStatus(409, "No."), 409, "home_assistant_error", "No.", false},
		{server.ErrNoRoute, 404, "unknown_error", "", false},
	} {
		var log strings.Builder
		d, reply := &door{logger: slog.New(slog.NewTextHandler(&log, nil))}, httptest.NewRecorder()
		d.renderError(reply, httptest.NewRequest(http.MethodGet, "/", nil), test.err)
		body := fmt.Sprintf(`{"message":%q}`, test.message)
		if test.message == "" {
			body = fmt.Sprintf("%d: %s", test.status, http.StatusText(test.status))
		}
		if reply.Code != test.status || reply.Body.String() != body || (reply.Header().Get("Retry-After") == "5") != (test.status == 503) {
			t.Errorf("%v: REST gives %d %s with %v", test.err, reply.Code, reply.Body, reply.Header())
		}
		if got := d.socketError(test.err); got.Code != test.code || got.Message != cmp.Or(test.message, http.StatusText(test.status)) {
			t.Errorf("%v: the socket gives %v", test.err, got)
		}
		if strings.Contains(log.String(), private) != test.logged {
			t.Errorf("%v: the log has %q", test.err, &log)
		}
	}
}
