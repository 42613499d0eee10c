package token

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
)

// Additions returns the needs, less the scopes that the token's would take on by following its grant.
func (s Spec) Additions(needs []policy.Need) []policy.Need {
	for _, need := range needs {
		if need.Kind != policy.NeedScopes {
			s.Grant = s.Grant.With(need)
		}
	}
	return slices.DeleteFunc(slices.Clone(needs), func(need policy.Need) bool {
		scopes, err := need.Scopes()
		return need.Kind == policy.NeedScopes && err == nil && s.HeldScopes().Has(scopes) && len(needs) > 1
	})
}

// Allow adds entries and scopes to a token as it then is, so that a change made meanwhile
// is kept, and returns those that it lacked. Places must be ids. The errors are those of [Store.Update].
func (s *Store) Allow(ctx context.Context, by policy.Caller, keyID string, needs ...policy.Need) (t Token, added []policy.Need, err error) {
	t, err = s.Update(ctx, by, keyID, func(spec *Spec) []policy.Fault {
		added = nil
		var wanted policy.Scopes
		for _, need := range needs {
			if need.Kind == policy.NeedScopes {
				scopes, err := need.Scopes()
				if err != nil {
					return []policy.Fault{{Field: "value", Reason: err.Error()}}
				}
				wanted |= scopes
			} else if !spec.Grant.Has(need) {
				spec.Grant, added = spec.Grant.With(need), append(added, need)
			}
		}
		if lacked := wanted &^ spec.HeldScopes(); lacked != 0 {
			spec.Scopes, added = spec.HeldScopes()|lacked, append(added, policy.Need{Kind: policy.NeedScopes, Value: lacked.String()})
		}
		grant, faults := spec.Grant.Normalize(func(_ policy.PlaceKind, id string) (string, error) { return id, nil })
		for i := range faults {
			faults[i].Field = "value"
		}
		spec.Grant = grant
		return faults
	})
	return t, added, err
}

// Dismiss hides one of a token's refusals until it happens again. The errors are those of [Store.Update].
func (s *Store) Dismiss(ctx context.Context, by policy.Caller, keyID, refusalID, reason string, upTo audit.Dismissal) error {
	return s.change(ctx, by, "token.dismiss", keyID, func(c *change) error {
		t, err := s.changeable(c.authority, keyID)
		if err != nil {
			return err
		}
		if !c.commands(t, t.Spec) {
			return c.notInCommand("dismiss only the refusals of")
		}
		entry := c.entry
		entry.Actor.Tenant, entry.Reason = t.TenantID, fmt.Sprintf("Dismissed a refusal of %q: %s", t.Name, reason)
		return s.audit.DismissTx(c.tx, entry, keyID, refusalID, upTo)
	})
}

// HasOutgrown reports whether a working token has got over what the gate once refused
// it for. It is also true of wrong secrets, which the token's holder did not send.
func (t Inspected) HasOutgrown(refusal audit.Row, zone *time.Location) bool {
	switch refusal.Code {
	case ErrUnknown.Code, ErrExpired.Code, ErrSuspended.Code, ErrNoTenant.Code, "unavailable":
		return true
	case policy.CodeNotYetValid:
		return t.Status != Pending
	case ErrRotated.Code:
		return t.LastUsedAt.After(refusal.LastTime) && t.GraceEndsAt.IsZero()
	}
	from, _ := netip.ParseAddr(refusal.Actor.Address)
	stillBars := map[string]func(policy.Terms) bool{
		policy.CodeWrongNetwork: func(terms policy.Terms) bool {
			return len(terms.Networks) > 0 && !policy.InNetworks(terms.Networks, from)
		},
		policy.CodeOffSchedule: func(terms policy.Terms) bool {
			return !terms.Schedule.Always() && (zone == nil || !terms.Schedule.OpenAt(refusal.LastTime.In(zone)))
		},
		"rate_limited": func(terms policy.Terms) bool { return terms.RateLimit > 0 },
	}[refusal.Code]
	if stillBars == nil {
		return false
	}
	for link := range t.state.chain {
		if stillBars(link.Terms) {
			return false
		}
	}
	return true
}
