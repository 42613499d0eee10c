package api

import (
	"latchkey/internal/home/survey"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
)

// Place is a floor, an area, a label or a piece of hardware.
type Place struct {
	ID    string `json:"id"`
	Name  string `json:"name"`
	Floor string `json:"floor,omitempty" doc:"The id of an area's floor"`
}

// PlacedEntity is an entity and where it is.
type PlacedEntity struct {
	ID           string `json:"id"`
	Name         string `json:"name"`
	Area         string `json:"area,omitempty"`
	Guarded      bool   `json:"guarded,omitempty"`
	SharesDevice bool   `json:"shares_device,omitempty" doc:"Whether it is guarded as a part of a lock or the like, and so needs its exact id"`
}

// Places is all that a selector can name, as far as the caller may know of it.
type Places struct {
	Floors   []Place        `json:"floors" nullable:"false"`
	Areas    []Place        `json:"areas" nullable:"false"`
	Labels   []Place        `json:"labels" nullable:"false"`
	Devices  []Place        `json:"devices" nullable:"false" doc:"Hardware, as the selector device: names it"`
	Entities []PlacedEntity `json:"entities" nullable:"false"`
}

func (h *handlers) listPlaces(r request, _ *struct{}) (*reply[Places], error) {
	return showing(func(seen *survey.Survey) Places {
		p, show := seen.Places(), func(place survey.Place) Place { return Place(place) }
		return Places{
			each(p.Floors, show), each(p.Areas, show), each(p.Labels, show), each(p.Devices, show),
			each(p.Entities, func(e survey.PlacedEntity) PlacedEntity { return PlacedEntity(e) }),
		}
	})(h.Surveyor.Survey(r.caller))
}

// GrantDraft is a grant to try out.
type GrantDraft struct {
	Grant        policy.Grant `json:"grant"`
	KeyID        string       `json:"key_id,omitempty" doc:"Bound it as this token is. Default: as a new token of the caller's"`
	Tenant       string       `json:"tenant,omitempty" doc:"The slug of the tenant that the new token would be confined to"`
	ForTenant    string       `json:"for_tenant,omitempty" doc:"The slug of the tenant whose own grant this is to be"`
	ListEntities bool         `json:"list_entities,omitempty" doc:"Also give the id of each entity"`
}

// GrantPreview is what a grant reaches.
type GrantPreview struct {
	See      int             `json:"see" doc:"How many entities it may only read"`
	Control  int             `json:"control" doc:"How many it may also control"`
	Counts   []ReachCount    `json:"counts" nullable:"false"`
	Guarded  []FlaggedEntity `json:"guarded" nullable:"false" doc:"The guarded entities that it controls, scripts and scenes among them"`
	Withheld []FlaggedEntity `json:"withheld" nullable:"false" doc:"What its control list matches, but it does not control"`
	Exceeds  []Detail        `json:"exceeds" nullable:"false" doc:"The entries for which saving it would be refused"`
	Warnings []GrantWarning  `json:"warnings" nullable:"false"`
	// The lists can be long, so they come only when asked for.
	SeeIDs     []string `json:"see_ids,omitempty" nullable:"false"`
	ControlIDs []string `json:"control_ids,omitempty" nullable:"false"`
}

// ReachCount is how many entities of one domain a grant reaches in one area.
type ReachCount struct {
	Area     *string `json:"area"`
	AreaName *string `json:"area_name"`
	Domain   string  `json:"domain"`
	See      int     `json:"see"`
	Control  int     `json:"control"`
}

// FlaggedEntity is an entity that deserves a second look.
type FlaggedEntity struct {
	ID   string      `json:"id"`
	Name string      `json:"name"`
	Rule policy.Rule `json:"rule,omitempty" enum:"guarded,group_member,group_unknown" doc:"Why control is withheld"`
}

func (h *handlers) previewGrant(r request, in *struct{ Body GrantDraft }) (*reply[GrantPreview], error) {
	stored := h.Tokens.Stored(r.caller, in.Body.KeyID)
	if in.Body.ForTenant != "" {
		st, err := h.Tenants.Get(r.caller, in.Body.ForTenant)
		if err != nil {
			return nil, err
		}
		stored = h.Surveyor.RevealGrant(r.caller, st.Grant)
	}
	grant, err := resolveGrant(in.Body.Grant, stored.Keeping(h.Reader.Resolver(r.caller)))
	if err != nil {
		return nil, err
	}
	draft, err := h.Tokens.Try(r.caller, grant, in.Body.KeyID, in.Body.Tenant)
	if err != nil {
		return nil, err
	}
	return showing(func(seen *survey.Survey) GrantPreview {
		p, flagged := seen.Preview(draft.Access), func(e survey.Flagged) FlaggedEntity { return FlaggedEntity(e) }
		shown := GrantPreview{
			See: len(p.See), Control: len(p.Control), Guarded: each(p.Guarded, flagged), Withheld: each(p.Withheld, flagged),
			Counts: each(p.Counts, func(c survey.Count) ReachCount {
				return ReachCount{orNull(c.Area), orNull(c.AreaName), c.Domain, c.See, c.Control}
			}),
			Exceeds: showDetails(policy.Details(draft.Exceeds, problem.FieldExceeds)),
			Warnings: each(seen.Doubts(grant), func(d policy.Doubt) GrantWarning {
				return GrantWarning{"grant." + d.Field, d.Code, "This rule " + d.Verdict}
			}),
		}
		if in.Body.ListEntities {
			shown.SeeIDs, shown.ControlIDs = p.See, p.Control
		}
		return shown
	})(h.Surveyor.Survey(r.caller))
}
