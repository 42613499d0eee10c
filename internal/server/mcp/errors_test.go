package mcp

import (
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
	"latchkey/internal/server"
)

const private = "/data/latchkey.db"

var errPrivate = errors.New("open " + private)

func newLoggingDoor() (*door, *strings.Builder) {
	log := new(strings.Builder)
	return &door{logger: slog.New(slog.NewTextHandler(log, nil)), signIn: func(*http.Request) string { return "" }}, log
}

func TestHowARequestIsTurnedAway(t *testing.T) {
	for _, test := range []struct {
		err     error
		status  int
		message string
	}{
		{errPrivate, 500, "Something went wrong. Latchkey's log has the cause."},
		{token.ErrRevoked, 401, "The token has been revoked."},
		{&policy.Refusal{Code: policy.CodeOffSchedule, Message: "No.", Cause: private}, 403, "No."},
		{policy.ErrZoneUnknown, 503, "This key has a schedule, and Home Assistant has not told its time zone yet, or the clock is behind."},
		{server.ErrWrongMethod, 405, "Method Not Allowed"},
	} {
		d, log := newLoggingDoor()
		reply := httptest.NewRecorder()
		d.renderError(reply, httptest.NewRequest(http.MethodPost, "/mcp", nil), test.err)
		want := fmt.Sprintf(`{"error":{"code":-32000,"message":%q},"id":null,"jsonrpc":"2.0"}`+"\n", test.message)
		if reply.Code != test.status || reply.Body.String() != want || strings.Contains(log.String(), private) != (test.status == 500) {
			t.Errorf("%v: got %d %s, and the log %q", test.err, reply.Code, reply.Body, log)
		}
	}
}

func TestHowAToolFails(t *testing.T) {
	for _, test := range []struct {
		err  error
		want string
	}{
		{errPrivate, "internal: Something went wrong. Latchkey's log has the cause."},
		{fmt.Errorf("%w: %w", homeerr.ErrUnavailable, errPrivate), "unavailable: Home Assistant is not answering."},
		{context.DeadlineExceeded, "unavailable: Home Assistant is not answering."},
		{&policy.Refusal{Code: policy.CodeDenied, Message: "No.", Cause: private}, "refused: No."},
		{policy.Invalidf("No."), "invalid: No."},
		{&homeerr.CoreError{Code: "invalid_format", Message: "No."}, "failed: No."},
		{homeerr.ErrNotFound, "not_found: That entity does not exist or is outside this key's grant."},
	} {
		d, log := newLoggingDoor()
		got := d.toolErrorOf(test.err)
		if got.Code+": "+got.Message != test.want || strings.Contains(got.Error(), private) || strings.Contains(log.String(), private) != (got.Code == "internal") {
			t.Errorf("%v: got %v, and the log %q", test.err, got, log)
		}
	}
}
