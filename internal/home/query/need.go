package query

import (
	"cmp"
	"crypto/rand"
	"slices"
	"strings"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// A Need is what a question needs in the grant. It is checked before Core is asked, and
// takes out what is hidden, so Core cannot answer for that otherwise than for what is missing.
type Need struct {
	check func(*asking) error
	// entityKey is the parameter that names the one entity which a subscription is about.
	entityKey string
}

// An Action names a kind of reading in the audit log's refusals.
type Action string

// The actions.
const (
	ReadCalendar Action = "read_calendar"
	ReadDetails  Action = "read_details"
	ReadForecast Action = "read_forecast"
	ReadHistory  Action = "read_history"
	ReadLogbook  Action = "read_logbook"
	ReadRegistry Action = "read_registry"
	// ReadStatistics is for whoever reads the entity of the same id. An external
	// statistic ("source:name") has no entity, so it needs the whole home.
	ReadStatistics Action = "read_statistics"
	ReadTodo       Action = "read_todo"
)

// NeedNothing is for a question that names nothing in the home.
var NeedNothing = Need{check: func(*asking) error { return nil }}

// NeedAll checks each need in turn.
func NeedAll(needs ...Need) Need {
	var entityKey string
	for _, need := range needs {
		entityKey = cmp.Or(entityKey, need.entityKey)
	}
	return Need{entityKey: entityKey, check: func(a *asking) error {
		for _, need := range needs {
			if err := need.check(a); err != nil || a.err != nil {
				return err
			}
		}
		return nil
	}}
}

// NeedEntity needs read of the entity under key, and is otherwise ErrNotFound.
func NeedEntity(key string) Need {
	return Need{entityKey: key, check: func(a *asking) error {
		id := a.given.text(key)
		if parsed, ok := policy.ParseEntityID(id); ok {
			id = parsed
		}
		if a.sent[key] = id; len(a.readable(ReadDetails, id)) == 0 {
			return homeerr.ErrNotFound
		}
		return nil
	}}
}

// NeedEntityOf is NeedEntity for an entity of one domain.
func NeedEntityOf(domain string, action Action, key string) Need {
	return Need{entityKey: key, check: func(a *asking) (err error) {
		a.sent[key], err = a.guard.EntityOf(a.caller, string(action), domain, a.given.text(key))
		return err
	}}
}

// NeedEntities leaves the readable ones of the ids under key, which holds one or a list.
func NeedEntities(action Action, key string) Need {
	return Need{check: func(a *asking) error {
		asked := a.askable(action, a.given.Texts(key))
		a.sent[key] = asked
		if _, one := a.given[key].(string); one {
			a.sent[key] = asked[0]
		}
		return nil
	}}
}

// NeedEntitiesIfAny is NeedEntities where naming none asks about all, and leaves them to the filter.
func NeedEntitiesIfAny(action Action, key string) Need {
	return Need{check: func(a *asking) error {
		delete(a.sent, key)
		if ids := a.given.Texts(key); len(ids) > 0 {
			a.sent[key] = a.askable(action, ids)
		}
		return nil
	}}
}

// NeedDevice needs the device under key to be one of Devices.
func NeedDevice(key string) Need {
	return Need{check: func(a *asking) error {
		if !a.knows(Devices)(a.given.text(key)) {
			return &homeerr.CoreError{Code: "not_found", Message: "Device not found."}
		}
		return nil
	}}
}

// NeedIntegrations leaves those under key that are among Integrations. Naming none asks
// about all. If some were named and none is left, the answer is empty.
func NeedIntegrations(key, empty string) Need {
	return Need{check: func(a *asking) error {
		named := a.given.Texts(key)
		if !a.keepKnown(Integrations, key) && len(named) > 0 {
			a.answer = wire.Raw(empty)
		}
		return nil
	}}
}

// NeedWholeHome refuses a caller from whom anything is hidden. why is a sentence.
func NeedWholeHome(why string) Need {
	return Need{check: func(a *asking) error {
		if a.readsAll() {
			return nil
		}
		refusal := policy.NotGranted(why)
		refusal.Missing = policy.Need{Kind: string(policy.Read), Value: policy.WholeHome}
		return a.guard.Refuse(a.caller, "command", a.name, refusal)
	}}
}

// NeedWholeHomeOr gives that caller the answer of a home that has nothing of the kind.
func NeedWholeHomeOr(empty string) Need {
	return Need{check: func(a *asking) error {
		if !a.readsAll() {
			a.answer = wire.Raw(empty)
		}
		return nil
	}}
}

// readable drops the ids that the caller may not read, and records that it asked.
func (a *asking) readable(action Action, ids ...string) (kept []string) {
	a.look(func(house *mirror.House) { kept = a.guard.KeepReadable(house, a.caller, string(action), ids) })
	return kept
}

// askable returns the ids to ask Core about. It is never empty, which would
// mean every entity to Core: an id that nothing has stands in, so that the
// reply for hidden entities is Core's own for missing ones.
func (a *asking) askable(action Action, ids []string) []string {
	if kept := a.readable(action, ids...); len(kept) > 0 {
		return kept
	}
	return []string{"latchkey." + strings.ToLower(rand.Text())}
}

// keepKnown sends those of the names under key that are known, and reports whether there is one.
func (a *asking) keepKnown(known *Known, key string) bool {
	test := a.knows(known)
	kept := slices.DeleteFunc(slices.Clone(a.given.Texts(key)), func(name string) bool { return !test(name) })
	if a.sent[key] = kept; len(kept) == 0 {
		delete(a.sent, key)
	}
	return len(kept) > 0
}
