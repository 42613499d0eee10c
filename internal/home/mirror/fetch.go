package mirror

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"latchkey/internal/home/internal/hass"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// entriesPerRequest keeps a request for entries far below Core's frame limit.
const entriesPerRequest = 2000

// staleness is what one fetch has to get.
type staleness struct {
	everything bool
	// edited is true when Core has told of an edit, and not only of a new state.
	edited     bool
	registries map[Kind]bool
	entities   map[string]bool
	done       chan struct{}
}

func nothingStale() *staleness {
	return &staleness{registries: map[Kind]bool{}, entities: map[string]bool{}, done: make(chan struct{})}
}

func everythingStale() *staleness {
	s := nothingStale()
	s.everything = true
	for _, kind := range Kinds() {
		s.registries[kind] = true
	}
	return s
}

func (s *staleness) any() bool { return s.edited || len(s.entities) > 0 }

// fetched is what says where entities are, and which of them act on others.
type fetched struct {
	registries Registries
	splits     map[string][]string
	sources    map[string]string
}

// fetcher gets the registries as they were when its fetch began. It runs commands until the first one fails.
type fetcher struct {
	ctx    context.Context //nolint:containedctx // It lives for one fetch.
	mirror *Mirror
	link   *link
	// start holds the registries from before the queue, and is nil after a gap.
	start Registries
	// cut is how long the queue was when the fetch began.
	cut int
	err error
}

// fetch returns what is held, with all that is stale replaced.
func (f *fetcher) fetch(held fetched, stale *staleness) (fetched, error) {
	held.registries = maps.Clone(held.registries)
	for kind := range stale.registries {
		if kind != Entities {
			list, queue := f.get(hass.Command{"type": kind.ListCommand()})
			held.registries[kind] = f.atCut(kind, parseTable(kind, list), queue)
		}
	}
	if stale.registries[Devices] {
		held.splits = parseSplits(f.getIfOffered("config/device_registry/list_composite_splits"))
	}
	ids := slices.Sorted(maps.Keys(stale.entities))
	if stale.everything || len(ids) > 0 {
		table := f.someEntities(ids, stale)
		if table == nil {
			table = f.allEntities(stale)
		}
		held.registries[Entities] = table
	}
	if stale.everything || needSources(ids, held.registries[Entities]) {
		held.sources = parseSources(f.getIfOffered("entity/source"))
	}
	return held, f.err
}

// atCut undoes, in a table that Core gave after all of queue, the edits that came during the fetch.
func (f *fetcher) atCut(kind Kind, t *Table, queue []arrival) *Table {
	if f.err != nil {
		return t
	}
	return historyOf(kind, f.start[kind], queue).rewind(t, len(historyOf(kind, nil, queue[:f.cut]).edits))
}

// someEntities returns nil if it takes the whole list to know these entities.
func (f *fetcher) someEntities(ids []string, stale *staleness) *Table {
	if f.err != nil || stale.everything || len(ids) > entriesPerRequest {
		return nil
	}
	entries, queue := f.get(entriesCommand(ids))
	if f.forgive("") || f.err != nil {
		return nil
	}
	asked := slices.Clone(queue[:f.cut])
	for _, a := range queue[f.cut:] {
		if e := a.edit; e != nil && e.kind == Entities && (stale.entities[e.id] || stale.entities[e.formerID]) {
			if e.vacates() {
				return nil
			}
			asked = append(asked, a)
		}
	}
	return f.atCut(Entities, f.start[Entities].withEntries(entries), asked)
}

func (f *fetcher) allEntities(stale *staleness) *Table {
	list, queue := f.get(hass.Command{"type": Entities.ListCommand()})
	table := parseTable(Entities, list)
	// Only a full entry has the device class that marks a garage door.
	barriers := map[string]bool{}
	if held := f.start[Entities]; held != nil {
		for _, row := range held.Rows {
			if !stale.entities[row.ID] {
				barriers[row.entry] = row.barrier
			}
		}
	}
	covers := slices.DeleteFunc(slices.Clone(table.Rows), func(row *Row) bool { return policy.Domain(row.ID) != "cover" })
	var unknown []string
	for _, row := range covers {
		if _, known := barriers[row.entry]; !known {
			unknown = append(unknown, row.ID)
		}
	}
	for batch := range slices.Chunk(unknown, entriesPerRequest) {
		f.findBarriers(barriers, batch)
	}
	for _, row := range covers {
		barrier, known := barriers[row.entry]
		row.barrier = barrier || !known
	}
	return f.atCut(Entities, table, queue)
}

// findBarriers goes round an entry that Core cannot encode, which fails every request that names it.
func (f *fetcher) findBarriers(byEntry map[string]bool, ids []string) {
	if f.err != nil {
		return
	}
	entries, _ := f.get(entriesCommand(ids))
	if f.forgive("") && len(ids) > 1 {
		f.findBarriers(byEntry, ids[:len(ids)/2])
		f.findBarriers(byEntry, ids[len(ids)/2:])
	}
	for _, raw := range wire.Members(entries) {
		if raw.Kind() == '{' {
			row := parseRow(Entities, raw)
			byEntry[row.entry] = row.barrier
		}
	}
}

func entriesCommand(ids []string) hass.Command {
	return hass.Command{"type": "config/entity_registry/get_entries", "entity_ids": ids}
}

// get returns a command's result, and the queue as it was when that came.
func (f *fetcher) get(command hass.Command) (wire.Raw, []arrival) {
	if f.err != nil {
		return nil, nil
	}
	var queue []arrival
	result, err := f.link.socket.Send(command, hass.Handlers{OnResult: func(wire.Raw) {
		f.mirror.mu.RLock()
		defer f.mirror.mu.RUnlock()
		queue = f.link.queue
	}}).Wait(f.ctx)
	if err != nil {
		f.err = fmt.Errorf("%s: %w", command["type"], err)
		return nil, nil
	}
	return result, queue
}

// getIfOffered is get for a command that not every release of Core has.
func (f *fetcher) getIfOffered(command string) wire.Raw {
	if f.err != nil {
		return nil
	}
	result, _ := f.get(hass.Command{"type": command})
	f.forgive("unknown_command")
	return result
}

// forgive reports whether Core has refused a command, with that code unless it is empty, and if so goes on.
func (f *fetcher) forgive(code string) bool {
	refused, ok := errors.AsType[*hass.Error](f.err)
	if ok = ok && (code == "" || refused.Code == code); ok {
		f.err = nil
	}
	return ok
}
