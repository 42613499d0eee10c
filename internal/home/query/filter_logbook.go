package query

import (
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// NeedLogbookSubjects leaves those under entity_ids and device_ids that the caller may
// know of. Naming none asks about all.
var NeedLogbookSubjects = Need{check: func(a *asking) error {
	ids, devicesLeft := a.given.Texts("entity_ids"), a.keepKnown(Devices, "device_ids")
	delete(a.sent, "entity_ids")
	if len(ids) > 0 || len(a.given.Texts("device_ids")) > 0 && !devicesLeft {
		a.sent["entity_ids"] = a.askable(ReadLogbook, ids)
	}
	return nil
}}

// Logbook is for a list of the logbook's rows.
var Logbook = either(
	Each(forAll(func(row wire.Raw) wire.Raw { return withoutUser(wire.WithoutSecrets(row), "context_user_id") })),
	Rows("entity_id", Entities, filterFunc(func(a *asking) rewrite {
		readable, withoutCause, withCause := a.knows(Entities), logbookRow.bind(a), logbookRowWithCause.bind(a)
		return func(row wire.Raw) wire.Raw {
			if causeIsReadable(row, readable) {
				return withCause(row)
			}
			return withoutCause(row)
		}
	})),
)

var (
	logbookRow = Keep("when entity_id name domain icon context_id item_id run_id").
			And("state message source attributes", Concealed).And("context_user_id context_entity_id", null)
	logbookRowWithCause = logbookRow.And(`context_event_type context_domain context_service context_state context_name
		context_message context_source context_entity_id context_entity_id_name`, Concealed)
)

// causeIsReadable is true when a row was caused by a readable entity, or by a service that every home has.
func causeIsReadable(row wire.Raw, readable func(id string) bool) bool {
	text := func(key string) string { return wire.Text(wire.Member(row, key)) }
	if id := text("context_entity_id"); id != "" {
		return readable(id)
	}
	return policy.IsStandardService(text("context_domain") + "." + text("context_service"))
}

// LogbookEvents is Logbook for a subscription, which goes on after an outage from the last row that it passed.
var LogbookEvents Filter = filterFunc(func(a *asking) rewrite {
	s, filter := a.stream, Logbook.bind(a)
	// Core starts a later part at the last row before it, which may be a hidden one.
	firstStart := func(given wire.Raw) wire.Raw {
		if s.start == nil || a.readsAll() {
			s.start = given.Clone()
		}
		return s.start
	}
	noting := func(rows wire.Raw) wire.Raw {
		rows = filter(rows)
		for row := range wire.Items(rows) {
			s.at.pass(wire.Member(row, "when"))
		}
		return rows
	}
	return streamEvent("events", noting, redact.Keeping("partial").With("start_time", firstStart).With("end_time", s.at.pass))
})
