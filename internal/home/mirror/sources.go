package mirror

import (
	"slices"
	"unique"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// groupIntegrations make entities that pass their commands on, and do not always show to whom.
var groupIntegrations = []string{"group", "universal"}

// sourcedDomains are those in which such an entity takes commands, and those whose attributes a template reads by their source.
var sourcedDomains = []string{"button", "cover", "fan", "light", "lock", "media_player", "notify", "switch", "valve", "automation", "group"}

// needSources reports whether only entity/source can tell what one of these entities is.
func needSources(ids []string, registered *Table) bool {
	return slices.ContainsFunc(ids, func(id string) bool {
		return registered.byID[id] == nil && slices.Contains(sourcedDomains, policy.Domain(id))
	})
}

// parseSources reads the reply to entity/source.
func parseSources(reply wire.Raw) map[string]string {
	sources := map[string]string{}
	for id, source := range wire.Members(reply) {
		sources[id] = unique.Make(wire.Text(wire.Member(source, "domain"))).Value()
	}
	return sources
}

// Sources tells which integration provides each entity. It never changes, and may be kept.
type Sources struct {
	listed     map[string]string
	registered *Table
}

// Sources returns them as they are now.
func (h *House) Sources() Sources { return Sources{h.sources, h.Registries[Entities]} }

// Of returns "" for a state that was only written over the API.
func (s Sources) Of(id string) string {
	if row := s.registered.byID[id]; row != nil {
		return row.platform
	}
	return s.listed[id]
}
