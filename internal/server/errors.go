package server

import (
	"fmt"
	"net/http"
	"time"

	"latchkey/internal/identity/session"
	"latchkey/internal/identity/token"
	"latchkey/internal/problem"
)

// CodeMissingCredential is the code for a request that has no credential at all.
const CodeMissingCredential = "missing_credential"

// codeQuotaFull is the code for a caller that holds too much at once.
const codeQuotaFull = "limit_reached"

// The server's own errors. A door gets them besides those of its handlers, and of tokens and their terms.
var (
	ErrNoRoute      = problem.New(problem.NotFound, "no_route", http.StatusText(http.StatusNotFound))
	ErrWrongMethod  = problem.New(problem.WrongMethod, "wrong_method", http.StatusText(http.StatusMethodNotAllowed))
	ErrBodyTooLarge = problem.New(problem.TooLarge, "body_too_large", fmt.Sprintf("A request body may be %d MiB.", MaxBodyBytes>>20))
	// ErrPanicked has been logged, with its stack.
	ErrPanicked = problem.New(problem.Internal, "panicked", http.StatusText(http.StatusInternalServerError))
	// ErrUnknownHAUser says that Core has no such user, or has deactivated them.
	ErrUnknownHAUser = Unauthenticated("unknown_ha_user", "Home Assistant does not know this user, or has deactivated them.")

	errNoCredential  = Unauthenticated(CodeMissingCredential, "This needs a token, sent as Authorization: Bearer <token>.")
	errNoAccount     = Unauthenticated(token.ErrSuspended.Code, "This account is disabled or gone.")
	errSignInExpired = Unauthenticated(token.ErrExpired.Code, "The sign-in has expired.")
	errSessionEnded  = Unauthenticated("session_ended", session.ErrEnded.Message)
)

// Unauthenticated returns the error for a credential that is missing or does not
// work. It may tell more than that only to someone who knew the secret.
func Unauthenticated(code, message string) *problem.Error {
	return problem.New(problem.Unauthenticated, code, message)
}

func rateLimited(wait time.Duration) error {
	message := fmt.Sprintf("The rate limit has been reached. Try again in %d s.", wholeSeconds(wait))
	return problem.New(problem.Limited, "rate_limited", message).RetryIn(wait)
}

// quotaFull guesses when to try again, since room is made by the caller's other work ending.
func quotaFull(format string, args ...any) error {
	return problem.New(problem.Limited, codeQuotaFull, fmt.Sprintf(format, args...)).RetryIn(5 * time.Second)
}

func wholeSeconds(d time.Duration) int { return int((d + time.Second - 1) / time.Second) }
