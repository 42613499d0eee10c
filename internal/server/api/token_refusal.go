package api

import (
	"cmp"
	"slices"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/home/survey"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
)

const refusalsSpan = 30 * 24 * time.Hour

// Refusal is something that a token asked for, and would still be refused.
type Refusal struct {
	KeyID        string    `json:"key_id"`
	TokenName    string    `json:"token_name"`
	MissingKind  *string   `json:"missing_kind" doc:"The list of a grant, or scopes, that lacks an entry. Null when no entry would help"`
	MissingValue *string   `json:"missing_value"`
	EntityName   *string   `json:"entity_name" doc:"The name of the entity that is missing, or else of the one that was asked for"`
	Guarded      bool      `json:"guarded" doc:"Whether the missing entity is guarded"`
	SharesDevice bool      `json:"shares_device" doc:"Whether that is because it is on the device of a lock or the like"`
	CanAllow     bool      `json:"can_allow" doc:"Whether the caller may add the entry, and no deny list, maker, owner or tenant would make that idle"`
	Code         string    `json:"code"`
	Reason       string    `json:"reason"`
	Action       string    `json:"action" doc:"Of the latest request, as in the audit log"`
	Subject      string    `json:"subject"`
	Entities     []string  `json:"entities" nullable:"false"`
	Count        int       `json:"count"`
	FirstTime    time.Time `json:"first_time"`
	LastTime     time.Time `json:"last_time"`
}

type refusalsInput struct {
	KeyID string    `query:"key_id" doc:"Only this token's"`
	Since time.Time `query:"since" doc:"Default: 30 days ago"`
	Paging
}

func (h *handlers) listRefusals(r request, in *refusalsInput) (*page[Refusal], error) {
	tokens, err := h.Tokens.List(r.caller)
	if err != nil {
		return nil, err
	}
	tokens = slices.DeleteFunc(tokens, func(t token.Token) bool {
		return t.Status != token.Active && t.Status != token.Pending || in.KeyID != "" && t.KeyID != in.KeyID
	})
	groups, err := h.Audit.GroupRefusals(r.ctx, keyIDs(tokens), cmp.Or(in.Since, h.Tokens.Now().Add(-refusalsSpan)))
	if err != nil {
		return nil, err
	}
	seen, err := h.Surveyor.Survey(r.caller)
	if err != nil {
		return nil, err
	}
	byToken := map[string][]audit.Row{}
	for _, row := range groups {
		byToken[row.Actor.ID] = append(byToken[row.Actor.ID], row)
	}
	var refusals []Refusal
	for keyID, rows := range byToken {
		t, err := h.Tokens.Inspect(r.caller, keyID)
		if err != nil {
			return nil, err
		}
		rows = slices.DeleteFunc(rows, func(row audit.Row) bool { return isBygone(row.Code, t.Status) })
		for _, unmet := range seen.Unmet(t.Standing(), rows) {
			refusals = append(refusals, showRefusal(seen, t, unmet))
		}
	}
	slices.SortStableFunc(refusals, func(a, b Refusal) int { return cmp.Or(b.LastTime.Compare(a.LastTime), cmp.Compare(a.KeyID, b.KeyID)) })
	return pageOf(refusals, in.Paging, func(refusal Refusal) Refusal { return refusal }), nil
}

func keyIDs(tokens []token.Token) []string {
	return each(tokens, func(t token.Token) string { return t.KeyID })
}

// isBygone is true of what a working token has got over, and of wrong secrets, which its holder did not send.
func isBygone(code string, status token.Status) bool {
	return code == policy.CodeNotYetValid && status != token.Pending ||
		slices.Contains([]string{token.ErrUnknown.Code, token.ErrExpired.Code, token.ErrSuspended.Code, "unavailable"}, code)
}

func showRefusal(seen *survey.Survey, t token.Inspected, u survey.Unmet) Refusal {
	name := seen.Name(u.MissingValue)
	if u.MissingKind == "" && len(u.Entities) == 1 {
		name = seen.Name(u.Entities[0])
	}
	return Refusal{
		KeyID: t.KeyID, TokenName: t.Name, MissingKind: orNull(u.MissingKind), MissingValue: orNull(u.MissingValue),
		EntityName: orNull(name), Guarded: u.Guarded, SharesDevice: u.SharesDevice, CanAllow: u.Gains && t.Changeable, Code: u.Code, Reason: u.Reason,
		Action: u.Action, Subject: u.Subject, Entities: orEmpty(u.Entities), Count: u.Count, FirstTime: u.Time, LastTime: u.LastTime,
	}
}

// Allowance is one thing to add to a token.
type Allowance struct {
	Kind  string `json:"kind" enum:"read,control,set,services,events,fire,templates,endpoints,scopes" doc:"A refusal's missing_kind"`
	Value string `json:"value" minLength:"1" doc:"Its missing_value: an exact entity id, name or text"`
}

type allowInput struct {
	TokenPath
	Body Allowance
}

func (h *handlers) allowEntry(r request, in *allowInput) (*reply[Token], error) {
	return showing(ShowToken)(h.Tokens.Allow(r.ctx, r.caller, in.KeyID, policy.Need(in.Body)))
}
