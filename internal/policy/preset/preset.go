// Package preset holds the starting points for tokens: what each well-known
// client needs beyond the entities that its owner picks, and no more.
package preset

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"latchkey/internal/policy"
)

// Preset gives defaults for a new token. None opens an entity that exists.
type Preset struct {
	ID, Name, Description string
	// Caution says what the preset gives beyond the entities picked, if anything.
	Caution string
	// Picks is the list that picked entities usually go in.
	Picks       policy.List
	Grant       policy.Grant
	ReportAdmin bool
	RateLimit   int
	// Lifetime is zero for a token that does not expire.
	Lifetime time.Duration
}

// All returns the presets, in the order in which they are offered.
func All() []Preset {
	return []Preset{
		{
			ID: "wall-tablet", Name: "Wall tablet", Picks: policy.Control,
			Description: "A screen on the wall for one part of the home.",
		},
		{
			ID: "node-red", Name: "Node-RED", Picks: policy.Control, ReportAdmin: true,
			Description: "Flows that see and switch only what you pick.",
		},
		{
			ID: "appdaemon", Name: "AppDaemon", Picks: policy.Control,
			Description: "Python apps that see and switch only what you pick.",
		},
		{
			ID: "homepage", Name: "Homepage", Picks: policy.Read,
			Description: "The Home Assistant widget of the Homepage dashboard.",
			Caution:     "Its three templates count people at home, lights on and switches on across the whole home, whatever else you pick.",
			Grant: policy.Grant{Templates: []string{
				homepageCount("person", "home"), homepageCount("light", "on"), homepageCount("switch", "on"),
			}},
		},
		{
			ID: "sensor-push", Name: "Sensor push", Picks: policy.Read,
			Description: "A script or gadget that reports its own readings.",
			Caution:     "It may create and overwrite sensors whose id starts with sensor.push_.",
			Grant:       policy.Grant{Set: []string{"sensor.push_*"}},
		},
		{
			ID: "ai-agent", Name: "AI agent", Picks: policy.Control, RateLimit: 120,
			Description: "An assistant that connects over MCP, at up to 120 requests a minute.",
		},
		{
			ID: "guest", Name: "Guest", Picks: policy.Control, Lifetime: 3 * 24 * time.Hour,
			Description: "A link and a QR code for a visitor's phone, with a start and an end.",
		},
	}
}

// homepageCount is a template as Homepage's widget sends it, to the byte.
func homepageCount(domain, state string) string {
	return fmt.Sprintf("{{ states.%[1]s|selectattr('state','equalto','%[2]s')|list|length }} / {{ states.%[1]s|list|length }}", domain, state)
}

// Find returns the preset with an id, in any letter case.
func Find(id string) (Preset, error) {
	var ids []string
	for _, p := range All() {
		if strings.EqualFold(p.ID, strings.TrimSpace(id)) {
			return p, nil
		}
		ids = append(ids, p.ID)
	}
	return Preset{}, fmt.Errorf("%q is not a preset; the presets are %s", id, strings.Join(ids, ", "))
}

// Fill returns g with the preset's entries in each list that g leaves out. An
// empty list is not left out.
func (p Preset) Fill(g policy.Grant) policy.Grant {
	if g.Set == nil {
		g.Set = slices.Clone(p.Grant.Set)
	}
	if g.Templates == nil {
		g.Templates = slices.Clone(p.Grant.Templates)
	}
	return g
}
