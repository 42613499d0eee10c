package demo

import "time"

// journalBudget is roughly the memory that the past may take.
const journalBudget = 16 << 20

// change is one line of the journal: a change of state, or a logbook note.
type change struct {
	id        string
	old, next *state
	note      []byte
	at        time.Time
	origin    *origin
}

func (c change) cost() int {
	const overhead = 400
	return overhead + len(c.old.orNull()) + len(c.next.orNull()) + len(c.note)
}

// journal holds the latest changes, oldest first. History, the logbook and
// statistics are all read from it.
type journal struct {
	changes []change
	cost    int
}

func (j *journal) add(c change) {
	j.changes = append(j.changes, c)
	j.cost += c.cost()
	for j.cost > journalBudget {
		j.cost -= j.changes[0].cost()
		j.changes[0] = change{}
		j.changes = j.changes[1:]
	}
}

// pasts returns the known states of each entity, oldest first. A removal shows
// as an empty state, as it does in Core's history.
func (h *Home) pasts(ids []string) map[string][]*state {
	pasts := make(map[string][]*state, len(ids))
	for _, id := range ids {
		pasts[id] = nil
	}
	for _, c := range h.journal.changes {
		past, wanted := pasts[c.id]
		if !wanted || c.note != nil {
			continue
		}
		if len(past) == 0 && c.old != nil {
			past = append(past, c.old)
		}
		if c.next == nil {
			c.next = newState(c.id, "", []byte("{}"), c.at, c.at, c.origin)
		}
		pasts[c.id] = append(past, c.next)
	}
	for id, past := range pasts {
		if current := h.states.get(id); len(past) == 0 && current != nil {
			pasts[id] = []*state{current}
		}
	}
	return pasts
}
