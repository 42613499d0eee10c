package oidc

import (
	"errors"
	"fmt"

	"latchkey/internal/audit"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
)

// Why a provider or an identity cannot be changed.
var (
	ErrNoProvider = problem.New(problem.NotFound, "no_such_provider", "No identity provider has this slug.")
	ErrSlugTaken  = problem.New(problem.Conflict, "slug_taken",
		"Another identity provider has this slug.",
		problem.Detail{Field: "slug", Reason: "another identity provider has this slug", Code: problem.FieldTaken})
	ErrReadOnly  = problem.New(problem.Conflict, "read_only", "This identity provider comes from the oidc_ settings. Change it there.")
	ErrLastAdmin = problem.New(problem.Conflict, "last_admin",
		"Every admin has their account from this identity provider. Make another admin first.")
	ErrNoIdentity  = problem.New(problem.NotFound, "no_such_identity", "The account has no identity with this id.")
	ErrMadeAccount = problem.New(problem.Conflict, "made_account", "This identity made the account and sets its role, so it stays.")
	ErrLastWayIn   = problem.New(problem.Conflict, "last_way_in",
		"The account has no other way to sign in. Give it a password, or link another identity, first.")
)

// The codes of a [Failure].
const (
	CodeUnknownProvider = "unknown_provider"
	CodeUnavailable     = "provider_unavailable"
	CodeInvalidState    = "invalid_state"
	CodeWrongIssuer     = "wrong_issuer"
	CodeAccessDenied    = "access_denied"
	CodeProviderError   = "provider_error"
	CodeExchangeFailed  = "exchange_failed"
	CodeInvalidIDToken  = "invalid_id_token"
	CodeNoRole          = "no_role"
	CodeAccountDisabled = "account_disabled"
	CodeAlreadyLinked   = "already_linked"
	CodeSessionEnded    = "session_ended"
	CodeRateLimited     = "rate_limited"
	CodeInternal        = "internal_error"
)

// Failure is why a sign-in failed. The browser is told the code, and only the audit log the reason.
type Failure struct{ Code, Reason string }

func (f *Failure) Error() string { return f.Reason }

// Problem implements [problem.Teller].
func (*Failure) Problem() *problem.Error {
	return problem.New(problem.Upstream, CodeUnavailable, "The identity provider cannot be used now. The audit log has the cause.")
}

func failure(code, format string, args ...any) error {
	return &Failure{code, fmt.Sprintf(format, args...)}
}

// CodeOf returns the code for any error of [Service.Start] or [Service.Finish].
func CodeOf(err error) string {
	if failed, ok := errors.AsType[*Failure](err); ok {
		return failed.Code
	}
	if problem.Is(err, problem.Limited) {
		return CodeRateLimited
	}
	if errors.Is(err, ErrNoProvider) {
		return CodeUnknownProvider
	}
	return CodeInternal
}

// auditFailure records a sign-in or a link that did not come about.
func (s *Service) auditFailure(by policy.Caller, action, slug string, err error) {
	if err == nil {
		return
	}
	entry := audit.EntryFor(by, action, slug, err.Error())
	switch entry.Code = CodeOf(err); entry.Code {
	case CodeRateLimited:
		return // The limit has recorded it.
	case CodeUnknownProvider:
		entry.Subject, entry.Reason = "", "No identity provider that is turned on has this slug."
	case CodeInternal:
		entry.Reason = problem.InternalMessage
		s.opts.Logger.Error("a sign-in through an identity provider failed", "error", err)
	}
	s.opts.Audit.Refuse(entry)
}

// mayManage asks for the whole home, since a provider can make admins. It audits a refusal.
func (s *Service) mayManage(by policy.Caller, action, subject string) error {
	err := by.Need(policy.UsersWrite)
	if err == nil && !tenant.IsPlatformAdmin(by) {
		err = &policy.Refusal{
			Code: policy.CodeNeedsWholeHome, Message: "Managing identity providers needs a grant that controls the whole home.",
			Missing: policy.Need{Kind: "control", Value: policy.WholeHome},
		}
	}
	if refusal, refused := errors.AsType[*policy.Refusal](err); refused {
		s.opts.Audit.Refuse(audit.EntryFor(by, action, subject, "").Refusing(refusal))
	}
	return err
}
