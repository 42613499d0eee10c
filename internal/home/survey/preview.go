package survey

import (
	"cmp"
	"slices"

	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
)

// Preview is what a grant reaches, of all that the caller reads.
type Preview struct {
	// See and Control are entity ids. None is in both.
	See, Control []string
	Counts       []Count
	// Guarded are the guarded entities that it controls.
	Guarded []Flagged
	// Withheld are those that its control list matches but that it does not control.
	Withheld []Flagged
}

// Count is how many entities of one domain a grant reaches in one area, or in none.
type Count struct {
	Area, AreaName, Domain string
	See, Control           int
}

// Flagged is an entity that whoever writes a grant should think about.
type Flagged struct {
	ID, Name string
	// Rule is why control is withheld, if it is.
	Rule policy.Rule
}

// Preview tries an access on every entity that the caller reads.
func (s *Survey) Preview(access *policy.Access) Preview {
	var p Preview
	counts := map[[2]string]*Count{}
	for _, id := range s.ids {
		if !access.CanRead(s.house, id) {
			continue
		}
		key := [2]string{s.house.Entities[id].Area, policy.Domain(id)}
		count := counts[key]
		if count == nil {
			count = &Count{Domain: key[1]}
			if area := s.registries.Row(mirror.Areas, key[0]); area != nil {
				count.Area, count.AreaName = area.ID, area.Name
			}
			counts[key] = count
		}
		if access.CanControl(s.house, id) {
			p.Control, count.Control = append(p.Control, id), count.Control+1
			if s.house.Guarded(id) {
				p.Guarded = append(p.Guarded, Flagged{ID: id, Name: s.Name(id)})
			}
			continue
		}
		p.See, count.See = append(p.See, id), count.See+1
		if rule := access.Withholds(s.house, id); rule != "" {
			p.Withheld = append(p.Withheld, Flagged{id, s.Name(id), rule})
		}
	}
	for _, count := range counts {
		p.Counts = append(p.Counts, *count)
	}
	slices.SortFunc(p.Counts, func(a, b Count) int {
		return cmp.Or(cmp.Compare(a.AreaName, b.AreaName), cmp.Compare(a.Area, b.Area), cmp.Compare(a.Domain, b.Domain))
	})
	return p
}
