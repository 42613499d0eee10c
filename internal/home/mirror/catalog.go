package mirror

import (
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Catalog is what is worth remembering of a home while Core is away.
type Catalog struct {
	TimeZone string
	// Places maps each kind of place to its ids and their names.
	Places map[policy.PlaceKind]map[string]string
	// Entities maps the lasting id of each registry entry to its entity id.
	Entities map[string]string
}

func catalogOf(registries Registries, config wire.Raw) Catalog {
	c := Catalog{
		TimeZone: wire.Text(wire.Member(config, "time_zone")),
		Places:   map[policy.PlaceKind]map[string]string{},
		Entities: map[string]string{},
	}
	for kind, table := range registries {
		if kind == Entities {
			for _, row := range table.Rows {
				c.Entities[row.entry] = row.ID
			}
			continue
		}
		names := map[string]string{}
		for _, row := range table.Rows {
			names[row.ID] = row.Name
		}
		c.Places[policy.PlaceKind(kind)] = names
	}
	return c
}
