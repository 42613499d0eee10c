package api

import (
	"math"
	"time"

	"latchkey/internal/etag"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/policy"
)

// seesEveryRecord is true for a caller from whom no stored change is hidden.
func seesEveryRecord(caller policy.Caller) bool {
	return caller.Source != policy.SourceToken && tenant.IsPlatformAdmin(caller)
}

// recordsTag sums up what the API would show the caller of Latchkey's own data, but for times of last use.
// It asks only for what the caller may have, so it leaves no refusal on record. due is
// the next start or end among those things, or zero.
func (h *handlers) recordsTag(r request) (tag string, due time.Time) {
	var shown []any
	// What cannot be read is left out, and so counts as a change when it can be again.
	add := func(part any, err error) {
		if err == nil {
			shown = append(shown, part)
		}
	}
	now := h.Tokens.Now()
	await := func(times ...time.Time) {
		for _, at := range times {
			if at.After(now) {
				due = policy.FirstEnd(due, at)
			}
		}
	}
	caller, all := r.caller, &Paging{Limit: math.MaxInt}

	add(h.whoami(r, nil))
	if caller.Source == policy.SourceToken {
		add(h.getOwnToken(r, nil))
	}
	if caller.IsPerson() {
		add(h.listSessions(r, all))
		add(h.listOwnIdentities(r, all))
	}
	if caller.IsPerson() || caller.Scopes.Has(policy.TokensWrite) {
		tokens, _ := h.Tokens.List(caller)
		for _, t := range tokens {
			shown = append(shown, t.KeyID, t.ETag(), t.Status, t.GraceEndsAt)
			await(t.Terms.NotBefore, t.Terms.ExpiresAt, t.GraceEndsAt)
		}
	}
	for _, st := range h.Tenants.List(caller) {
		shown = append(shown, h.showTenant(caller, st))
		if st.Manages {
			in := &tenantListInput{Paging: *all}
			in.Slug = st.Slug()
			add(h.listMembers(r, in))
			add(h.listInvitations(r, in))
		}
	}
	return etag.Of(shown...), due
}
