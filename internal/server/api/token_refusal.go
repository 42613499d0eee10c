package api

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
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
	ID           string    `json:"id" doc:"It changes with what is lacking, so that what is allowed is what was seen"`
	KeyID        string    `json:"key_id"`
	TokenName    string    `json:"token_name"`
	MissingKind  *string   `json:"missing_kind" doc:"The list of a grant, or scopes, that lacked the first entry. Null when none was named"`
	MissingValue *string   `json:"missing_value"`
	EntityName   *string   `json:"entity_name" doc:"The name of the entity that is missing, or else of the one that was asked for"`
	Guarded      bool      `json:"guarded" doc:"Whether the missing entity is guarded"`
	SharesDevice bool      `json:"shares_device" doc:"Whether that is because it is on the device of a lock or the like"`
	CanAllow     bool      `json:"can_allow" doc:"Whether the caller may add the needs, and nothing else stands in the way"`
	CanDismiss   bool      `json:"can_dismiss"`
	Needs        []Need    `json:"needs" nullable:"false" doc:"All that allowing it would add"`
	Obstacle     *string   `json:"obstacle" doc:"Why it cannot be allowed"`
	Partial      bool      `json:"partial" doc:"True when it was refused before all of it was read, so that it may need more"`
	Code         string    `json:"code"`
	Reason       string    `json:"reason"`
	Action       string    `json:"action" doc:"Of the latest request, as in the audit log"`
	Subject      string    `json:"subject"`
	Entities     []string  `json:"entities" nullable:"false"`
	Count        int       `json:"count"`
	FirstTime    time.Time `json:"first_time"`
	LastTime     time.Time `json:"last_time"`
}

// Need is an entry or a scope that a token lacks.
type Need struct {
	Kind    string  `json:"kind" enum:"read,control,set,services,events,fire,templates,endpoints,scopes"`
	Value   string  `json:"value" doc:"An exact entry, or for a place that was aimed at, a selector such as area:kitchen & light.*"`
	Name    *string `json:"name" doc:"Of the entity or the place"`
	Guarded bool    `json:"guarded"`
}

type refusalsInput struct {
	KeyID string    `query:"key_id" doc:"Only this token's"`
	Since time.Time `query:"since" doc:"Default: 30 days ago"`
	Paging
}

func (h *handlers) listRefusals(r request, in *refusalsInput) (*page[Refusal], error) {
	return paging(in.Paging, func(refusal Refusal) Refusal { return refusal })(h.refusals(r, in.KeyID, in.Since))
}

// refusals returns those that still stand and have not been dismissed, latest first.
func (h *handlers) refusals(r request, onlyKeyID string, since time.Time) ([]Refusal, error) {
	tokens, err := h.Tokens.List(r.caller)
	if err != nil {
		return nil, err
	}
	tokens = slices.DeleteFunc(tokens, func(t token.Token) bool {
		return t.Status != token.Active && t.Status != token.Pending || onlyKeyID != "" && t.KeyID != onlyKeyID
	})
	groups, err := h.Audit.GroupRefusals(r.ctx, keyIDs(tokens), cmp.Or(since, h.Tokens.Now().Add(-refusalsSpan)))
	if err != nil {
		return nil, err
	}
	dismissed, err := h.Audit.Dismissals(r.ctx, keyIDs(tokens))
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
		rows = slices.DeleteFunc(rows, func(row audit.Row) bool { return t.HasOutgrown(row, h.Zone()) })
		for _, unmet := range seen.Unmet(t.Standing(), rows) {
			if refusal := showRefusal(seen, t, unmet); !dismissed[refusal.ID].Covers(unmet.Row) {
				refusals = append(refusals, refusal)
			}
		}
	}
	slices.SortStableFunc(refusals, func(a, b Refusal) int { return cmp.Or(b.LastTime.Compare(a.LastTime), cmp.Compare(a.KeyID, b.KeyID)) })
	return refusals, nil
}

func keyIDs(tokens []token.Token) []string {
	return each(tokens, func(t token.Token) string { return t.KeyID })
}

func showRefusal(seen *survey.Survey, t token.Inspected, u survey.Unmet) Refusal {
	missing := seen.Describe(policy.Need{Kind: u.MissingKind, Value: u.MissingValue})
	if u.MissingKind == "" && len(u.Entities) == 1 {
		missing.Name = seen.Name(u.Entities[0])
	}
	id, obstacle := sha256.Sum256([]byte(t.KeyID+u.Key())), obstacleOf(t, u)
	needs := each(t.Additions(u.Needs), func(need policy.Need) Need {
		wanted := seen.Describe(need)
		return Need{need.Kind, need.Value, orNull(wanted.Name), wanted.Guarded}
	})
	return Refusal{
		ID: hex.EncodeToString(id[:12]), KeyID: t.KeyID, TokenName: t.Name, MissingKind: orNull(u.MissingKind), MissingValue: orNull(u.MissingValue),
		EntityName: orNull(missing.Name), Guarded: missing.Guarded, SharesDevice: missing.SharesDevice,
		CanAllow: obstacle == "", CanDismiss: t.Changeable, Needs: needs, Obstacle: orNull(obstacle),
		Partial: u.Code == policy.CodeMissingScope && u.Asked.IsZero() || u.Asked.Absent != "", Code: u.Code, Reason: u.Reason,
		Action: u.Action, Subject: u.Subject, Entities: orEmpty(u.Entities), Count: u.Count, FirstTime: u.Time, LastTime: u.LastTime,
	}
}

func obstacleOf(t token.Inspected, u survey.Unmet) string {
	switch {
	case u.Obstacle != "":
		return u.Obstacle
	case len(u.Needs) == 0:
		return u.Reason
	case !t.Changeable:
		return "You may not change this token."
	default:
		return ""
	}
}
