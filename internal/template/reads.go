package template

import (
	"maps"
	"slices"
	"strings"
)

// Reads is what a render read, counted as Core counts it. Registries is our own addition.
type Reads struct {
	Entities map[string]bool
	// Domains and All were walked. CountedDomains and CountedAll were only counted.
	Domains, CountedDomains map[string]bool
	All, CountedAll         bool
	Registries, Time        bool
}

func note(set *map[string]bool, key string) {
	if *set == nil {
		*set = map[string]bool{}
	}
	(*set)[key] = true
}

// Follows reports whether a change of an entity calls for a new render.
func (r *Reads) Follows(entityID string, addedOrRemoved bool) bool {
	domain, _, _ := strings.Cut(entityID, ".")
	return r.All || r.Entities[entityID] || r.Domains[domain] || addedOrRemoved && (r.CountedAll || r.CountedDomains[domain])
}

// Listeners is the member of that name in an event of render_template.
type Listeners struct {
	All      bool     `json:"all"`
	Entities []string `json:"entities"`
	Domains  []string `json:"domains"`
	Time     bool     `json:"time"`
}

// Listeners returns the reads as Core reports them, but sorted.
func (r *Reads) Listeners() Listeners {
	l := Listeners{All: r.All || r.CountedAll, Entities: []string{}, Domains: []string{}, Time: r.Time}
	if !l.All {
		l.Entities = slices.AppendSeq(l.Entities, maps.Keys(r.Entities))
		l.Domains = slices.AppendSeq(slices.AppendSeq(l.Domains, maps.Keys(r.Domains)), maps.Keys(r.CountedDomains))
		slices.Sort(l.Entities)
		slices.Sort(l.Domains)
		l.Domains = slices.Compact(l.Domains)
	}
	return l
}
