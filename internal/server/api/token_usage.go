package api

import (
	"cmp"
	"time"

	"latchkey/internal/audit"
)

// Usage is the use of tokens by day.
type Usage struct {
	Days   []string   `json:"days" nullable:"false" doc:"Dates in the home's time zone. The last is today"`
	Tokens []TokenUse `json:"tokens" nullable:"false" doc:"Those that were used in that time"`
}

// TokenUse has a number for each day.
type TokenUse struct {
	KeyID    string  `json:"key_id"`
	Reads    []int64 `json:"reads" nullable:"false"`
	Changes  []int64 `json:"changes" nullable:"false" doc:"Those that failed count too"`
	Refusals []int64 `json:"refusals" nullable:"false"`
}

type usageInput struct {
	Days int `query:"days" minimum:"1" maximum:"90" default:"14"`
}

func (h *handlers) getUsage(r request, in *usageInput) (*reply[Usage], error) {
	tokens, err := h.Tokens.List(r.caller)
	if err != nil {
		return nil, err
	}
	now, days := h.Tokens.Now().In(cmp.Or(h.Zone(), time.UTC)), make([]time.Time, in.Days)
	for i := range days {
		days[i] = time.Date(now.Year(), now.Month(), now.Day()+i+1-len(days), 0, 0, 0, 0, now.Location())
	}
	uses, err := h.Audit.UseByDay(r.ctx, keyIDs(tokens), days)
	usage := Usage{Days: each(days, func(day time.Time) string { return day.Format(time.DateOnly) }), Tokens: []TokenUse{}}
	for _, t := range tokens {
		if use := uses[t.KeyID]; use != nil {
			usage.Tokens = append(usage.Tokens, TokenUse{
				KeyID:    t.KeyID,
				Reads:    each(use, func(u audit.Use) int64 { return u.Reads }),
				Changes:  each(use, func(u audit.Use) int64 { return u.Allowed + u.Failed }),
				Refusals: each(use, func(u audit.Use) int64 { return u.Refused }),
			})
		}
	}
	return &reply[Usage]{usage}, err
}
