package mirror

import (
	"slices"

	"latchkey/internal/policy"
)

// groupIntegrations make entities that pass their commands on, and do not always show to whom.
var groupIntegrations = []string{"group", "universal"}

// groupDomains are those in which such an entity takes commands.
var groupDomains = []string{"button", "cover", "fan", "light", "lock", "media_player", "notify", "switch", "valve"}

// needSources reports whether only entity/source can tell if one of these entities is a group.
func needSources(ids []string, registered *Table) bool {
	return slices.ContainsFunc(ids, func(id string) bool {
		return registered.byID[id] == nil && slices.Contains(groupDomains, policy.Domain(id))
	})
}
