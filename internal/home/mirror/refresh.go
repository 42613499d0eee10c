package mirror

import (
	"context"
	"fmt"
	"maps"
	"slices"
)

// A step is a stretch of the queue, and the registries by which all of it is judged.
type step struct {
	arrivals   []arrival
	registries Registries
}

// stepsOf cuts a queue before each edit that must not touch what came before
// it. start holds the registries from before the queue, and end those after it.
func stepsOf(queue []arrival, start, end Registries) []step {
	begins := []int{0}
	var told, removed bool
	for i, a := range queue {
		switch {
		case a.change != nil && a.change.New == nil:
			removed = true
		case a.edit == nil:
			told = true
		// An integration that is deleted takes each entry and then its state, which needs no step each.
		case a.edit.moves() && (told || removed && a.edit.action != "remove"):
			begins, told, removed = append(begins, i), false, false
		}
	}
	steps := make([]step, len(begins))
	for i, begin := range slices.Backward(begins) {
		steps[i] = step{queue[begin:], end}
		if i > 0 {
			end = maps.Clone(end)
			for kind, table := range end {
				end[kind] = historyOf(kind, start[kind], queue).rewind(table, len(historyOf(kind, nil, queue[:begin]).edits))
			}
		}
		queue = queue[:begin]
	}
	return steps
}

// refresh fetches what is stale, and passes on what has waited for it. The first
// refresh of a link connects the mirror. On an error the link is given up, since
// a house with registries that are out of date cannot be judged.
func (m *Mirror) refresh(ctx context.Context, l *link) error {
	m.mu.Lock()
	stale, queue, h := l.stale, l.queue, m.house
	if !stale.everything && !stale.any() {
		m.mu.Unlock()
		return nil
	}
	l.stale, l.fetching = nothingStale(), stale
	held := fetched{h.Registries, h.Splits, h.sources}
	m.mu.Unlock()

	timed, cancel := context.WithTimeout(ctx, fetchTimeout)
	defer cancel()
	f := fetcher{ctx: timed, mirror: m, link: l, cut: len(queue)}
	if !stale.everything {
		f.start = held.registries
	}
	now, err := f.fetch(held, stale)
	if err != nil {
		return err
	}
	steps := []step{{queue, now.registries}}
	if !stale.everything {
		steps = stepsOf(queue, held.registries, now.registries)
	}

	m.cataloguing.Lock()
	defer m.cataloguing.Unlock()
	for i, s := range steps {
		now.registries = s.registries
		if err := m.prepare(ctx, l, s.registries); err != nil {
			return err
		}
		m.mu.Lock()
		last := i == len(steps)-1
		if m.take(l, now, s.arrivals, last); last {
			m.finish(l, len(queue))
		}
		m.mu.Unlock()
	}
	return nil
}

// prepare has grants follow the renames in registries that are about to take effect.
// The old ids are hidden first: once grants have the new ones, they deny the old no more.
func (m *Mirror) prepare(ctx context.Context, l *link, registries Registries) error {
	h, config := m.house, m.house.Config
	switch {
	case l.fetching.everything:
		config = l.descriptions.first.config
	case maps.Equal(h.Registries, registries):
		return nil
	default:
		renames := h.Registries[Entities].renamedIn(registries[Entities])
		m.mu.Lock()
		h.vacate(renames)
		m.mu.Unlock()
	}
	if err := m.onCatalog(ctx, catalogOf(registries, config)); err != nil {
		return fmt.Errorf("keeping grants in step with renamed entities: %w", err)
	}
	return nil
}

// take brings one step's registries into force, and passes on its arrivals.
func (m *Mirror) take(l *link, now fetched, arrivals []arrival, last bool) {
	h, stale := m.house, l.fetching
	before, changed := h.snapshot(), !maps.Equal(h.Registries, now.registries)
	h.Registries, h.Splits, h.sources = now.registries, now.splits, now.sources
	h.Unsure = h.Registries[Areas].unsure || h.Registries[Devices].unsure

	update, named := Update{Resumed: stale.everything, wide: len(stale.registries) > 0}, map[string]bool{}
	for _, a := range arrivals {
		if e := a.edit; e != nil {
			if update.Notices = append(update.Notices, e.notice); e.kind == Entities {
				named[e.id], named[e.formerID] = true, true
				h.noteVacated(e)
			}
		}
	}
	for id := range named {
		h.setPlaced(id, h.hasEntry(id))
	}
	replay := func() {
		l.replaying = stale.entities
		for _, a := range arrivals {
			m.pass(l, a)
		}
		l.replaying = nil
	}
	if update.Resumed {
		replay()
		h.Version = l.socket.Version
		h.describe(l.descriptions.first)
		m.placeLookedUp(l)
		h.refreshAllFacts()
		update.Notices = missedNotices(before, h.snapshot())
		update.Before, m.link, m.beforeGap, m.lost = m.beforeGap, l, nil, nil
		close(m.connected)
		m.announce(update, named)
		return
	}
	if changed {
		update.Entities = h.refreshAllFacts()
	}
	if len(arrivals) > 0 {
		m.announce(update, named)
		replay()
		update = Update{}
	}
	if last && (m.placeLookedUp(l) || len(arrivals) == 0 || len(h.former) > 0) {
		m.announce(update, stale.entities)
	}
}

// placeLookedUp ends the doubt about new states whose entries have been fetched, and reports whether there are any.
func (m *Mirror) placeLookedUp(l *link) (some bool) {
	h := m.house
	h.forgetVacated()
	for id := range l.fetching.entities {
		if !l.stale.entities[id] {
			h.setPlaced(id, true)
		}
		some = h.refreshFacts(id) || some || h.slots[id] != nil
	}
	return some
}

// announce tells the listener of an update, with every entity whose facts have changed since the last.
func (m *Mirror) announce(update Update, fetched map[string]bool) {
	h := m.house
	h.reshape()
	update.Entities = slices.AppendSeq(update.Entities, maps.Keys(h.former))
	slices.Sort(update.Entities)
	update.Entities, update.touched = slices.Compact(update.Entities), h.takeTouched(fetched)
	m.listener.OnUpdate(h, update)
}

// finish drops the arrivals that have been taken, and passes on those that came meanwhile, up to the next edit.
func (m *Mirror) finish(l *link, taken int) {
	rest := l.queue[taken:]
	for ; len(rest) > 0 && rest[0].edit == nil; rest = rest[1:] {
		m.pass(l, rest[0])
	}
	l.queue = append([]arrival(nil), rest...)
	close(l.fetching.done)
	l.fetching = nil
}
