package oauth

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/labstack/echo/v4"

	"latchkey/internal/identity/consent"
	"latchkey/internal/server"
)

type errorReply struct {
	Code        string `json:"error"`
	Description string `json:"error_description,omitempty"`
}

func errOff() error {
	return echo.NewHTTPError(http.StatusNotFound, "Apps cannot ask for a key here: the setting oauth_server is off.")
}

func unreadable(err error) error {
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return echo.NewHTTPError(http.StatusRequestEntityTooLarge, fmt.Sprintf("A body may be %d KiB.", maxBodyBytes>>10))
	}
	return &consent.Error{Code: consent.InvalidRequest, Description: "The body cannot be read."}
}

// renderError never says 400 or 403 for a fault of Latchkey's own, on which an app would drop its refresh token.
func (d door) renderError(c echo.Context, err error) {
	status, reply := http.StatusInternalServerError, errorReply{"server_error", "Something went wrong. Latchkey's log has the cause."}
	if refused, ok := errors.AsType[*consent.Error](err); ok {
		if status, reply = http.StatusBadRequest, (errorReply{refused.Code, refused.Description}); refused.Code == consent.AccessDenied {
			status = http.StatusForbidden
		}
	} else if limited, ok := errors.AsType[*consent.Limited](err); ok {
		server.SetErrorHeaders(c.Response().Header(), &server.RateLimited{RetryAfter: limited.RetryAfter})
		status, reply = http.StatusTooManyRequests, errorReply{"too_many_requests", limited.Error()}
	} else if full, ok := errors.AsType[*server.RateLimited](err); ok {
		status, reply = http.StatusTooManyRequests, errorReply{"too_many_requests", full.Error()}
	} else if plain, ok := errors.AsType[*echo.HTTPError](err); ok && plain.Code < http.StatusInternalServerError {
		status, reply = plain.Code, errorReply{consent.InvalidRequest, fmt.Sprint(plain.Message)}
	} else if c.Request().Context().Err() == nil {
		d.Logger.Error("a request failed", "route", c.Path(), "error", err)
	}
	_ = c.JSON(status, reply)
}
