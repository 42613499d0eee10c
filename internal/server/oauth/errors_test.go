package oauth

import (
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"latchkey/internal/identity/consent"
	"latchkey/internal/identity/token"
	"latchkey/internal/problem"
	"latchkey/internal/server"
	"latchkey/internal/store"
)

func TestHowAnErrorIsTold(t *testing.T) {
	const private = "/data/latchkey.db"
	const ours = `500 {"error":"server_error","error_description":"Something went wrong. Latchkey's log has the cause."}`
	cause := errors.New("open " + private)
	for _, test := range []struct {
		err  error
		want string
	}{
		{cause, ours},
		{fmt.Errorf("%w (%w)", store.ErrUnwritable, cause), ours},
		{token.ErrNotFound.Wrapping(cause), ours},
		{&consent.Error{Code: consent.InvalidGrant}, `400 {"error":"invalid_grant"}`},
		{&consent.Error{Code: consent.AccessDenied, Description: "No."}, `403 {"error":"access_denied","error_description":"No."}`},
		{problem.New(problem.Limited, "rate_limited", "No.").Wrapping(cause), `429 {"error":"too_many_requests","error_description":"No."}`},
		{server.ErrNoRoute, `404 {"error":"invalid_request","error_description":"Not Found"}`},
		{errTooLarge, `413 {"error":"invalid_request","error_description":"A body may be 32 KiB."}`},
	} {
		var log strings.Builder
		d, reply := door{Options{Logger: slog.New(slog.NewTextHandler(&log, nil))}}, httptest.NewRecorder()
		d.renderError(reply, httptest.NewRequest(http.MethodPost, tokenPath, nil), test.err)
		if got := fmt.Sprint(reply.Code, " ", reply.Body); got != test.want+"\n" || strings.Contains(log.String(), private) != (test.want == ours) {
			t.Errorf("%v: got %s, and the log %q", test.err, got, &log)
		}
	}
}
