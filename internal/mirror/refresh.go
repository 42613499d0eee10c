package mirror

import (
	"context"
	"fmt"
	"maps"
	"slices"
)

// refresh fetches what is stale and applies it in one step. The first refresh
// of a link connects the mirror. On an error the link is given up, since a
// house with registries that are out of date cannot be judged.
func (m *Mirror) refresh(ctx context.Context, l *link) error {
	m.mu.Lock()
	stale, h := l.stale, m.house
	l.stale, l.fetching = nothingStale(), stale
	held := fetched{h.Registries, h.Config, h.ServiceList, h.Services, h.Splits, h.groups}
	m.mu.Unlock()

	now, err := fetch(ctx, l.socket, held, stale)
	if err != nil {
		return err
	}
	registriesChanged := !maps.Equal(held.registries, now.registries)
	if registriesChanged && !stale.everything {
		m.hideFormerIDs(stale, held.registries[Entities].renamedIn(now.registries[Entities]))
	}
	if (registriesChanged || stale.config) && m.onCatalog != nil {
		if err := m.onCatalog(ctx, catalogOf(now.registries, now.config)); err != nil {
			return fmt.Errorf("keeping grants in step with renamed entities: %w", err)
		}
	}

	m.mu.Lock()
	defer m.mu.Unlock()
	defer close(stale.done)
	l.fetching = nil
	h.Registries, h.Config, h.ServiceList = now.registries, now.config, now.serviceList
	h.Services, h.Splits, h.groups, h.Version = now.services, now.splits, now.groups, l.socket.Version

	update := Update{Resumed: stale.everything, Notices: stale.notices}
	for id := range stale.entities {
		if !l.stale.entities[id] {
			delete(h.unplaced, id)
		}
		if h.refreshFacts(id) {
			update.Entities = append(update.Entities, id)
		}
	}
	if registriesChanged {
		update.Entities = append(update.Entities, h.refreshAllFacts()...)
	}
	h.reshape()
	update.Entities = slices.AppendSeq(update.Entities, maps.Keys(h.former))
	update.touched, update.wide = h.takeTouched(stale.entities), stale.services || stale.config || len(stale.registries) > 0
	if update.Resumed {
		update.Notices, update.Before = missedNotices(held, now), m.beforeGap
		m.link, m.beforeGap = l, nil
		close(m.connected)
	}
	m.listener.OnUpdate(h, update)
	return nil
}

// hideFormerIDs keeps the old ids of renamed entities from narrow callers until
// this refresh ends. Grants take the new ids first, and then deny the old no more.
func (m *Mirror) hideFormerIDs(stale *staleness, ids []string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, id := range ids {
		stale.entities[id], m.house.unplaced[id] = true, true
		m.house.refreshFacts(id)
		m.house.reshape()
	}
}
