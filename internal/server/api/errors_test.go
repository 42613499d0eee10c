package api

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/signin"
	"latchkey/internal/server"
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
