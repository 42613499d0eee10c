package oauth

import (
	"errors"
	"fmt"
	"net/http"

	"latchkey/internal/identity/consent"
	"latchkey/internal/server"
)

type errorReply struct {
	Code        string `json:"error"`
	Description string `json:"error_description,omitempty"`
}

func errOff() error {
	return &server.StatusError{Code: http.StatusNotFound, Message: "Apps cannot ask for a key here: the setting oauth_server is off."}
}

func unreadable(err error) error {
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return &server.StatusError{Code: http.StatusRequestEntityTooLarge, Message: fmt.Sprintf("A body may be %d KiB.", maxBodyBytes>>10)}
	}
	return &consent.Error{Code: consent.InvalidRequest, Description: "The body cannot be read."}
}

// renderError never says 400 or 403 for a fault of Latchkey's own, on which an app would drop its refresh token.
func (d door) renderError(w http.ResponseWriter, r *http.Request, err error) {
	status, reply := http.StatusInternalServerError, errorReply{"server_error", "Something went wrong. Latchkey's log has the cause."}
	if refused, ok := errors.AsType[*consent.Error](err); ok {
		if status, reply = http.StatusBadRequest, (errorReply{refused.Code, refused.Description}); refused.Code == consent.AccessDenied {
			status = http.StatusForbidden
		}
	} else if limited, ok := errors.AsType[*consent.Limited](err); ok {
		server.SetErrorHeaders(w.Header(), &server.RateLimited{RetryAfter: limited.RetryAfter})
		status, reply = http.StatusTooManyRequests, errorReply{"too_many_requests", limited.Error()}
	} else if full, ok := errors.AsType[*server.RateLimited](err); ok {
		status, reply = http.StatusTooManyRequests, errorReply{"too_many_requests", full.Error()}
	} else if plain, ok := errors.AsType[*server.StatusError](err); ok && plain.Code < http.StatusInternalServerError {
		status, reply = plain.Code, errorReply{consent.InvalidRequest, plain.Message}
	} else if r.Context().Err() == nil {
		d.Logger.Error("a request failed", "route", r.Pattern, "error", err)
	}
	_ = server.SendJSON(w, r, status, reply)
}
