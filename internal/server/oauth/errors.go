package oauth

import (
	"errors"
	"fmt"
	"net/http"

	"latchkey/internal/identity/consent"
	"latchkey/internal/problem"
	"latchkey/internal/server"
)

type errorReply struct {
	Code        string `json:"error"`
	Description string `json:"error_description,omitempty"`
}

var errTooLarge = problem.New(problem.TooLarge, server.ErrBodyTooLarge.Code, fmt.Sprintf("A body may be %d KiB.", maxBodyBytes>>10))

func unreadable(err error) error {
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return errTooLarge
	}
	return &consent.Error{Code: consent.InvalidRequest, Description: "The body cannot be read."}
}

// renderError never says 400 or 403 for a fault of Latchkey's own, on which an app would drop its refresh token.
func (d door) renderError(w http.ResponseWriter, r *http.Request, err error) {
	p := problem.Of(err)
	status, reply := server.StatusOf(p.Kind), errorReply{consent.InvalidRequest, p.Message}
	switch refused, inOAuthTerms := errors.AsType[*consent.Error](err); {
	case inOAuthTerms:
		if reply.Code = refused.Code; refused.Code == consent.AccessDenied {
			status = http.StatusForbidden
		}
	case p.Kind == problem.Limited:
		reply.Code = "too_many_requests"
	case p == server.ErrNoRoute, p == server.ErrWrongMethod, p == consent.ErrOff, p.Kind == problem.TooLarge:
	default:
		status, reply = http.StatusInternalServerError, errorReply{"server_error", problem.InternalMessage}
		if r.Context().Err() == nil {
			d.Logger.Error("a request failed", "route", r.Pattern, "error", err)
		}
	}
	_ = server.SendJSON(w, r, status, reply)
}
