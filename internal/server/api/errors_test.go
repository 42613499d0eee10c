package api

import (
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/consent"
	"latchkey/internal/identity/oidc"
	"latchkey/internal/identity/session"
	"latchkey/internal/identity/signin"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server"
	"latchkey/internal/store"
)

func TestAnErrorBringsItsHeaders(t *testing.T) {
	r := &handlers{Options: Options{Logger: slog.New(slog.DiscardHandler)}}
	for _, test := range []struct {
		err                   error
		retryAfter, challenge string
	}{
		{account.ErrBusy, "5", ""},
		{homeerr.ErrUnavailable, "5", ""},
		{account.Locked(1500 * time.Millisecond), "2", ""},
		{signin.Limited("Too often.", time.Minute), "60", ""},
		{account.ErrWrongPassword, "", "Bearer"},
		{server.Unauthenticated("expired", "It has expired."), "", `Bearer error="invalid_token"`},
		{account.ErrNotFound, "", ""},
	} {
		reply := httptest.NewRecorder()
		_ = r.failure(reply, httptest.NewRequest(http.MethodPost, "/", nil), test.err)
		if h := reply.Header(); h.Get("Retry-After") != test.retryAfter || h.Get("WWW-Authenticate") != test.challenge {
			t.Errorf("%#v has the headers %v", test.err, h)
		}
	}
}

func TestHowAnErrorIsTold(t *testing.T) {
	const private = "/data/latchkey.db"
	cause, early := errors.New("open "+private), time.Date(2027, 1, 4, 12, 0, 0, 0, time.UTC)
	fault := []policy.Fault{{Field: "name", Reason: "too long"}}
	for _, test := range []struct {
		err    error
		want   string
		logged bool
	}{
		{cause, `500 INTERNAL_ERROR Something went wrong. Latchkey's log has the cause. []`, true},
		{fmt.Errorf("%w (%w)", store.ErrUnwritable, cause), `507 STORAGE_FAILED Nothing was changed: Latchkey cannot write to its disk. []`, true},
		{fmt.Errorf("%w: %w", homeerr.ErrUnavailable, cause), `503 UNAVAILABLE This needs Home Assistant, which is not connected. []`, false},
		{homeerr.NewUnfinished("It stays.", cause), `502 PARTLY_DONE Home Assistant stopped answering. It stays. []`, false},
		{homeerr.NewUnfinished("It stays.", homeerr.Faulty(fault)), `502 PARTLY_DONE The request has invalid fields. It stays. [{name too long INVALID}]`, false},
		{&oidc.Failure{Reason: private}, `502 PROVIDER_UNAVAILABLE The identity provider cannot be used now. The audit log has the cause. []`, false},
		{&policy.Refusal{Code: policy.CodeNoSuchEntity, Message: "No.", Cause: private}, `403 FORBIDDEN No. []`, false},
		{&policy.Refusal{Code: policy.CodeNotYetValid, Message: "No.", NotBefore: early}, `403 NOT_YET_VALID No. [] 2027-01-04`, false},
		{token.ErrRevoked, `401 UNAUTHORIZED The token has been revoked. [] revoked`, false},
		{session.ErrEnded, `401 UNAUTHORIZED The session has ended. Sign in again. []`, false},
		{account.ErrWrongPassword, `401 INVALID_CREDENTIALS The name or the password is wrong. []`, false},
		{&token.Invalid{Faults: fault}, `422 VALIDATION_FAILED The request has invalid fields. [{name too long INVALID}]`, false},
		{&token.Exceeds{Faults: fault}, `403 FORBIDDEN A token cannot hold more than its maker (name: too long). [{name too long EXCEEDS_MAKER}]`, false},
		{tenant.ErrSlugTaken, `409 CONFLICT Another tenant has this slug. [{slug another tenant has this slug TAKEN}]`, false},
		{tenant.ErrNotFound, `404 NOT_FOUND You have no tenant with this slug. []`, false},
		{policy.ErrNoSuchService, `409 NOT_SUPPORTED Home Assistant has no service for that. []`, false},
		{&homeerr.CoreError{Code: "invalid_info", Message: "No"}, `422 VALIDATION_FAILED Home Assistant refused it: No. []`, false},
		{homeerr.NewCoreStatus(http.StatusNotFound, ""), `502 HOME_ASSISTANT_FAILED Home Assistant failed: Not Found. []`, false},
		{&consent.Error{Code: consent.AccessDenied, Description: "No."}, `400 CONSENT_INVALID No. []`, false},
		{server.ErrWrongMethod, `405 METHOD_NOT_ALLOWED This route does not take this method. []`, false},
	} {
		var log strings.Builder
		h, reply := &handlers{Options: Options{Logger: slog.New(slog.NewTextHandler(&log, nil))}}, httptest.NewRecorder()
		h.renderError(reply, httptest.NewRequest(http.MethodPost, "/", nil), test.err)
		var body Error
		if err := json.Unmarshal(reply.Body.Bytes(), &body); err != nil || body.Details == nil {
			t.Fatalf("%v: the body is %s", test.err, reply.Body)
		}
		got := fmt.Sprintf("%d %s %s %v %s", reply.Code, body.Code, body.Message, body.Details, body.Reason)
		if body.NotBefore != nil {
			got += body.NotBefore.Format(time.DateOnly)
		}
		if strings.TrimSpace(got) != test.want || strings.Contains(reply.Body.String(), private) || strings.Contains(log.String(), private) != test.logged {
			t.Errorf("%v:\n got %s\nwant %s\n log %s", test.err, got, test.want, &log)
		}
	}
}
