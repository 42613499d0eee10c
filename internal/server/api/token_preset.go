package api

import (
	"time"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/policy/preset"
)

// Preset is a starting point for a token.
type Preset struct {
	ID              string       `json:"id" example:"node-red"`
	Name            string       `json:"name"`
	Description     string       `json:"description"`
	Caution         *string      `json:"caution" doc:"What it gives beyond the entities that are picked"`
	Picks           policy.List  `json:"picks" enum:"read,control" doc:"The list that picked entities usually go in"`
	Grant           policy.Grant `json:"grant"`
	ReportAdmin     bool         `json:"report_admin"`
	RateLimit       *int         `json:"rate_limit"`
	LifetimeSeconds *int         `json:"lifetime_seconds" doc:"From its start to its expiry"`
}

func listPresets(_ request, in *Paging) (*page[Preset], error) {
	return pageOf(preset.All(), *in, func(p preset.Preset) Preset {
		return Preset{
			ID: p.ID, Name: p.Name, Description: p.Description, Caution: orNull(p.Caution), Picks: p.Picks, Grant: p.Grant,
			ReportAdmin: p.ReportAdmin, RateLimit: orNull(p.RateLimit), LifetimeSeconds: orNull(int(p.Lifetime / time.Second)),
		}
	}), nil
}

// start returns the spec that the other fields then change, and fills the preset's lists into the grant.
func (n *NewToken) start(now time.Time) (token.Spec, []policy.Fault) {
	if n.Preset == "" {
		return token.Spec{Name: n.Name}, nil
	}
	from, err := preset.Find(n.Preset)
	if err != nil {
		return token.Spec{Name: n.Name}, []policy.Fault{{Field: "preset", Reason: err.Error()}}
	}
	n.Grant = optional[policy.Grant]{given: true, value: from.Fill(n.Grant.value)}
	spec := token.SpecFrom(from, now, n.NotBefore.value)
	spec.Name = n.Name
	return spec, nil
}
