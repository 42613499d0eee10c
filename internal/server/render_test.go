package server_test

import (
	"errors"
	"net/http"
	"strings"
	"testing"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server"
	"latchkey/internal/server/stream"
)

func TestHowAPlainErrorIsTold(t *testing.T) {
	const private = "/data/latchkey.db"
	for _, test := range []struct {
		err               error
		want, closeReason string
	}{
		{errors.New("open " + private), `500 {"message":"Internal Server Error"}`, "Something went wrong. Latchkey's log has the cause."},
		{token.ErrRevoked, `401 {"message":"The token has been revoked."}`, "The token has been revoked."},
		{&policy.Refusal{Message: "No.", Cause: private}, `403 {"message":"No."}`, "No."},
		{server.ErrNoRoute, `404 {"message":"Not Found"}`, "Not Found"},
	} {
		f := newFixture(t)
		f.Door("plain", server.RenderPlainError).Handle(http.MethodGet, "/fails", server.Unguarded,
			func(http.ResponseWriter, *http.Request, policy.Caller) error { return test.err })
		reply := f.get("/fails")
		if answer(reply) != test.want || strings.Contains(f.log.String(), private) != (reply.Code == http.StatusInternalServerError) {
			t.Errorf("%v: got %s, and the log %q", test.err, answer(reply), f.log.String())
		}
		if got := stream.Dismissed(test.err).Reason; got != test.closeReason {
			t.Errorf("%v: a stream closes with %q", test.err, got)
		}
	}
}
