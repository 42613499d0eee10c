package mirror

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"latchkey/internal/hass"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// entriesPerRequest keeps a request for entries far below Core's frame limit.
const entriesPerRequest = 2000

// fetched is the part of a house that does not come with events.
type fetched struct {
	registries          Registries
	config, serviceList wire.Raw
	services            map[string]*policy.Service
	splits              map[string][]string
	groups              map[string]bool
}

// fetch returns what is held, with all that is stale replaced.
func fetch(ctx context.Context, socket *hass.Socket, held fetched, stale *staleness) (fetched, error) {
	ctx, cancel := context.WithTimeout(ctx, fetchTimeout)
	defer cancel()
	f := fetcher{ctx: ctx, socket: socket}
	held.registries = maps.Clone(held.registries)
	for kind := range stale.registries {
		held.registries[kind] = parseTable(kind, f.get(hass.Command{"type": kind.ListCommand()}))
	}
	if stale.registries[Devices] {
		held.splits = parseSplits(f.getIfOffered(hass.Command{"type": "config/device_registry/list_composite_splits"}))
	}
	ids := slices.Sorted(maps.Keys(stale.entities))
	if stale.everything {
		held.groups = groupsAmong(f.getIfOffered(hass.Command{"type": "entity/source"}))
		// Only a full entry has the device class that marks a garage door.
		for _, row := range held.registries[Entities].Rows {
			if policy.Domain(row.ID) == "cover" {
				ids = append(ids, row.ID)
			}
		}
	}
	for batch := range slices.Chunk(ids, entriesPerRequest) {
		entries := f.get(hass.Command{"type": "config/entity_registry/get_entries", "entity_ids": batch})
		held.registries[Entities] = held.registries[Entities].withEntries(entries)
	}
	if stale.services {
		held.serviceList = f.get(hass.Command{"type": "get_services"}).Clone()
		held.services = parseServices(held.serviceList)
	}
	if stale.config {
		held.config = f.get(hass.Command{"type": "get_config"}).Clone()
	}
	return held, f.err
}

// fetcher runs commands until the first one fails.
type fetcher struct {
	ctx    context.Context //nolint:containedctx // It lives for one call of fetch.
	socket *hass.Socket
	err    error
}

func (f *fetcher) get(command hass.Command) wire.Raw {
	if f.err != nil {
		return nil
	}
	result, err := f.socket.Command(f.ctx, command)
	if err != nil {
		f.err = fmt.Errorf("%s: %w", command["type"], err)
	}
	return result
}

// getIfOffered is get for a command that not every release of Core has.
func (f *fetcher) getIfOffered(command hass.Command) wire.Raw {
	if f.err != nil {
		return nil
	}
	result := f.get(command)
	if refused := (*hass.Error)(nil); errors.As(f.err, &refused) && refused.Code == "unknown_command" {
		f.err = nil
	}
	return result
}

func groupsAmong(sources wire.Raw) map[string]bool {
	groups := map[string]bool{}
	for id, source := range wire.Members(sources) {
		if wire.Text(wire.Member(source, "domain")) == "group" {
			groups[id] = true
		}
	}
	return groups
}
