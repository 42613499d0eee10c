package audit

import "time"

// The action and code of a row that counts refusals beyond the ration.
const (
	floodAction = "flood"
	floodCode   = "too_many_refusals"
)

// Limits on the refusals held in memory, which matter when they are large or
// the disk fails. Past the first, only a party's first refusal gets a row.
const (
	unstoredSoftBytes = 2 << 20
	unstoredHardBytes = 8 << 20
)

// ration decides, minute by minute, which new refusals get a row of their own.
// Strangers draw on a separate pool, so no number of addresses can crowd out a
// known actor.
type ration struct {
	minute           time.Time
	known, strangers pool
}

// pool gives each of its first maxParties parties one row for certain. Further
// rows, up to maxEach for a party, come from maxExtra that all of them share.
type pool struct {
	maxParties, maxEach, maxExtra int

	rows  map[party]int
	extra int
}

// party is a known actor, or else an address. Key ids are public, so anyone can
// fail to authenticate as one; that must not spend its real holder's ration.
type party struct {
	id, address    string
	authenticating bool
}

// spend takes a row from the ration. When there is none, it returns the entry
// under which to count this refusal instead.
func (r *ration) spend(entry Entry, now time.Time, unstored int) (summary Entry, over bool) {
	if minute := now.Truncate(time.Minute); !minute.Equal(r.minute) || r.known.rows == nil {
		*r = ration{
			minute:    minute,
			known:     pool{maxParties: 250, maxEach: 100, maxExtra: 500, rows: map[party]int{}},
			strangers: pool{maxParties: 30, maxEach: 20, maxExtra: 100, rows: map[party]int{}},
		}
	}
	from, who := &r.known, party{id: entry.Actor.ID, authenticating: entry.Action == "authenticate"}
	if entry.Actor.ID == "" {
		from, who = &r.strangers, party{address: entry.Actor.Address}
	}

	rows := from.rows[who]
	switch {
	case unstored >= unstoredHardBytes, rows == 0 && len(from.rows) >= from.maxParties:
		return floodEntry(Actor{}, "Too many callers were refused to list each. This row counts the rest."), true
	case rows == 0:
	case rows < from.maxEach && from.extra < from.maxExtra && unstored < unstoredSoftBytes:
		from.extra++
	default:
		return floodEntry(Actor{ID: who.id, Address: who.address},
			"This caller was refused in too many different ways to list each. This row counts the rest."), true
	}
	from.rows[who]++
	return Entry{}, false
}

func floodEntry(actor Actor, reason string) Entry {
	return Entry{Actor: actor, Action: floodAction, Entities: []string{}, Outcome: Refused, Code: floodCode, Reason: reason}
}
